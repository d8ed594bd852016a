import { defineConfig } from 'vite';
import manifest from './package.json' with { type: 'json' };

export default defineConfig({
  publicDir: false,
  // The app's libraries are development dependencies, so the command carries the ones it shares.
  ssr: { noExternal: true, external: Object.keys(manifest.dependencies) },
  build: {
    ssr: 'src/cli/main.ts',
    outDir: 'dist/cli',
    assetsDir: '',
    target: 'node20',
    rolldownOptions: { checks: { pluginTimings: false } },
  },
});
