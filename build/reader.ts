import { fileURLToPath } from 'node:url';
import type { Plugin, Rolldown } from 'vite';
import { innerBuild } from './inner-build.ts';
import { sandboxWorker } from './sandbox-worker.ts';

const MODULE = 'virtual:reader';
const FOLDER = fileURLToPath(new URL('../src/app/export/reader/', import.meta.url));

/** Provides the page of an exported HTML file, as one script and one style sheet with its fonts. */
export function reader(): Plugin {
  return {
    name: 'reader',
    resolveId: (id) => (id === MODULE ? `\0${MODULE}` : undefined),
    async load(id) {
      if (id !== `\0${MODULE}`) return undefined;
      const output = await innerBuild({
        plugins: [fewerFonts(), sandboxWorker()],
        resolve: {
          alias: [
            { find: /^.*\/kb-code-editor\.ts$/, replacement: `${FOLDER}kb-code-listing.ts` },
            { find: 'virtual:sandbox-worker', replacement: `${FOLDER}sandbox-code.ts` },
          ],
        },
        build: {
          target: 'esnext',
          lib: { entry: `${FOLDER}main.ts`, formats: ['iife'], name: 'reader' },
        },
      });
      const [script, style] = output as [Rolldown.OutputChunk, Rolldown.OutputAsset];
      for (const file of script.moduleIds) if (file.includes('/src/')) this.addWatchFile(file);
      return `export const script = ${JSON.stringify(script.code)};
        export const style = ${JSON.stringify(String(style.source))};`;
    },
  };
}

/** Every font is carried whole, so there is one format, and other scripts use the system's fonts. */
function fewerFonts(): Plugin {
  return {
    name: 'fewer-fonts',
    enforce: 'pre',
    transform: {
      filter: { id: /node_modules\/(@fontsource|katex).*\.css$/ },
      handler: (css) =>
        css
          .replace(/,\s*url\([^)]*\.(woff|ttf)\) format\([^)]*\)/g, '')
          .replace(/@font-face\s*\{[^}]*\}/g, (face) =>
            /KaTeX|-latin-wght/.test(face) ? face : '',
          ),
    },
  };
}
