import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Plugin } from 'vite';
import { innerBuild } from './inner-build.ts';
import manifest from '../package.json' with { type: 'json' };
import { declarationsOf } from './package-types.ts';
import { libraryNames, ROOT, SOURCE } from './sources.ts';

const MODULE = 'virtual:package';
const OUT = 'dist/lib';

/** Texts by their paths. */
type Files = Record<string, string>;

/**
 * Builds what `import … from 'kernelbook'` gives. It goes to `dist/lib`, and into the app as a
 * package of its own, which an exported project takes along.
 */
export function packageFiles(): Plugin {
  let files: Promise<Files> | undefined;
  return {
    name: 'library',
    resolveId: (id) => (id === MODULE ? `\0${MODULE}` : undefined),
    async load(id) {
      if (id !== `\0${MODULE}`) return undefined;
      const copy = asPackage(await (files ??= buildLibrary()));
      return `export default JSON.parse(${JSON.stringify(JSON.stringify(copy))});`;
    },
    async writeBundle() {
      rmSync(join(ROOT, OUT), { recursive: true, force: true });
      for (const [path, text] of Object.entries(await (files ??= buildLibrary()))) {
        mkdirSync(dirname(join(ROOT, OUT, path)), { recursive: true });
        writeFileSync(join(ROOT, OUT, path), text);
      }
    },
  };
}

/** Each entry's source, from `src`, by its name in the package. */
function findEntries(): Record<string, string> {
  const libraries = libraryNames().map((name) => [name, `kernels/${name}/index.ts`]);
  return { index: 'runtime/index.ts', data: 'data/index.ts', ...Object.fromEntries(libraries) };
}

async function buildLibrary(): Promise<Files> {
  const entries = Object.entries(findEntries());
  const entry = Object.fromEntries(entries.map(([name, path]) => [name, join(SOURCE, path)]));
  // One build for all entries, so that they share one copy of the runtime.
  const output = await innerBuild({
    build: {
      minify: false,
      license: { fileName: 'LICENSES.md' },
      lib: { entry, formats: ['es'] },
      rolldownOptions: { output: { chunkFileNames: 'chunks/[name].js' } },
    },
  });

  const files: Files = {};
  for (const file of output) {
    files[file.fileName] = file.type === 'chunk' ? file.code : String(file.source);
  }
  const types = declarationsOf(
    SOURCE,
    entries.map(([, path]) => path),
  );
  for (const [path, text] of Object.entries(types)) files[`types/${path}`] = text;
  for (const [name, path] of entries) {
    const types = `export * from './types/${path.replace(/\.ts$/, '.js')}';\n`;
    files[`${name}.d.ts`] = types;
    // From TypeScript 6 on, the DOM's types include WebGPU's, and clash with this package.
    files[`${name}.ts5.d.ts`] = `/// <reference types="@webgpu/types" />\n${types}`;
  }
  return files;
}

function asPackage(files: Files): Files {
  const { name, version, license, type, exports } = manifest;
  const dependencies = { '@webgpu/types': manifest.dependencies['@webgpu/types'] };
  const own = { name, version, license, type, exports, dependencies };
  return {
    ...Object.fromEntries(Object.entries(files).map(([path, text]) => [`${OUT}/${path}`, text])),
    'package.json': `${JSON.stringify(own, null, 2)}\n`,
    LICENSE: readFileSync(join(ROOT, 'LICENSE'), 'utf8'),
  };
}
