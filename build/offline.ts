import type { Plugin } from 'vite';
import { VitePWA } from 'vite-plugin-pwa';

/** Builds the service worker, with the list of the app's files. `src/app/shell/offline.ts` registers it. */
export function offline(): Plugin[] {
  return VitePWA({
    strategies: 'injectManifest',
    srcDir: 'build',
    filename: 'service-worker.ts',
    injectRegister: false,
    manifest: false,
    // The plug-in starts a build of its own, which would list its steps.
    integration: { configureCustomSWViteBuild: (config) => void (config.logLevel = 'warn') },
    injectManifest: {
      rollupFormat: 'iife',
      globPatterns: ['**/*'],
      // A browser with WebGPU takes the first of KaTeX's three font formats. Only one example loads the digits.
      globIgnores: ['headless.html', 'course/**', '**/KaTeX_*.{ttf,woff}', 'assets/mnist-*'],
      maximumFileSizeToCacheInBytes: 64 * 2 ** 20,
    },
  });
}
