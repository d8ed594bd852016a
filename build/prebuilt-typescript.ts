import { createRequire } from 'node:module';
import type { Plugin } from 'vite';
import { innerBuild } from './inner-build.ts';
import { readCache, writeCache } from './cache.ts';

const require = createRequire(import.meta.url);
const FILE = `typescript-${require('typescript/package.json').version}.js`;

/** For a worker's build: leaves the TypeScript compiler out, and imports it from beside the worker. */
export function externalTypescript(): Plugin {
  return {
    name: 'external-typescript',
    apply: 'build',
    enforce: 'pre',
    resolveId: (id) => (id === 'typescript' ? { id: `./${FILE}`, external: true } : undefined),
  };
}

/** Puts the compiler there. Bundling it takes as long as the whole app, so that is done once. */
export function prebuiltTypescript(): Plugin {
  return {
    name: 'prebuilt-typescript',
    apply: 'build',
    async generateBundle() {
      const source = readCache(FILE) ?? writeCache(FILE, await bundle());
      this.emitFile({ type: 'asset', fileName: `assets/${FILE}`, source });
    },
  };
}

async function bundle(): Promise<string> {
  const output = await innerBuild({
    logLevel: 'error',
    build: {
      lib: { entry: require.resolve('typescript'), formats: ['es'] },
      rolldownOptions: { output: { minify: true } },
    },
  });
  return output[0].code;
}
