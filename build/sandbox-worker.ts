import { join } from 'node:path';
import type { LibraryFormats, Plugin, Rolldown } from 'vite';
import { innerBuild } from './inner-build.ts';
import { withContinuations } from '../src/notebook/schedule/continuations.ts';
import { unedited } from '../src/notebook/typescript/edits.ts';
import { libraryNames, SOURCE } from './sources.ts';

const WORKER = 'virtual:sandbox-worker';
const LIBRARIES = 'virtual:sandbox-libraries';

/**
 * Provides the sandbox's worker as one string of JavaScript, and each kernel library as another. The
 * worker has no network, so it cannot load modules: the page hands it its code, in development as in
 * a build.
 */
export function sandboxWorker(): Plugin {
  return {
    name: 'sandbox-worker',
    resolveId: (id) => (id === WORKER || id.startsWith(LIBRARIES) ? `\0${id}` : undefined),
    async load(id) {
      if (id === `\0${LIBRARIES}`) {
        const loaders = libraryNames().map(
          (name) => `'kernelbook/${name}': () => import('${LIBRARIES}/${name}')`,
        );
        return `export default { ${loaders.join(', ')} };`;
      }
      const library = id.startsWith(`\0${LIBRARIES}/`) && id.split('/')[1];
      if (id !== `\0${WORKER}` && !library) return undefined;
      const chunk = await (library
        ? bundle(`kernels/${library}/index.ts`, 'cjs', /\/runtime\/toolkit\.ts$/)
        : bundle('sandbox/worker/main.ts', 'iife'));
      for (const file of chunk.moduleIds)
        if (file.includes('/src/')) this.addWatchFile(file.split('?')[0]!);
      // What the runtime or a library does after an `await` is still the work of the cell that called it.
      return `export default ${JSON.stringify(withContinuations(unedited(chunk.code)).code)};`;
    },
  };
}

async function bundle(
  entry: string,
  format: LibraryFormats,
  external?: RegExp,
): Promise<Rolldown.OutputChunk> {
  const output = await innerBuild({
    build: {
      lib: { entry: join(SOURCE, entry), formats: [format], name: 'sandbox' },
      // Users see class names in displayed values and in errors.
      rolldownOptions: { external, output: { keepNames: true } },
    },
  });
  return output[0];
}
