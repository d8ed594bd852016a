import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, posix } from 'node:path';
import type { Plugin } from 'vite';
import type { Declarations } from '../src/editor/typescript/protocol.ts';
import { readCache, writeCache } from './cache.ts';
import { libraryNames, ROOT } from './sources.ts';

const MODULE = 'virtual:cell-declarations';
const GLOBALS = '/src/sandbox/worker/globals/globals.ts';
const LIBS = ['es2024', 'webworker', 'webworker.iterable', 'webworker.asynciterable'];

/** Types that are exact for a library, but in a notebook would ask for casts. */
const LOOSENED = {
  BufferValues: 'any',
  Value: 'any',
  Texels: 'any',
  Column: 'any',
  NpyData: 'any',
  TextureSize: 'readonly number[]',
  Color: 'readonly number[]',
};

const require = createRequire(import.meta.url);
const read = (path: string): string => readFileSync(path, 'utf8');

/** Provides all that a TypeScript cell can name, as declaration files made from the source. */
export function cellDeclarations(): Plugin {
  return {
    name: 'cell-declarations',
    resolveId: (id) => (id === MODULE ? `\0${MODULE}` : undefined),
    load(id) {
      if (id !== `\0${MODULE}`) return undefined;
      const json = JSON.stringify(collectDeclarations((path) => this.addWatchFile(path)));
      return `export default JSON.parse(${JSON.stringify(json)});`;
    },
  };
}

export function collectDeclarations(onSource?: (path: string) => void): Declarations {
  const modules: Record<string, string> = {
    kernelbook: '/src/runtime/index.ts',
    'kernelbook/data': '/src/data/index.ts',
  };
  for (const name of libraryNames())
    modules[`kernelbook/${name}`] = `/src/kernels/${name}/index.ts`;

  const files: Record<string, string> = {};
  const addSource = (path: string): void => {
    const name = path.replace(/\.ts$/, '.d.ts');
    if (name in files) return;
    onSource?.(join(ROOT, path));
    files[name] = declare(read(join(ROOT, path)));
    for (const [, relative] of files[name].matchAll(/(?:from |import\()['"](\.[^'"]*\.ts)['"]/g)) {
      addSource(posix.join(posix.dirname(path), relative!));
    }
  };
  const addLib = (lib: string): void => {
    const name = `/lib/lib.${lib}.d.ts`;
    if (name in files) return;
    const text = read(join(dirname(require.resolve('typescript')), `lib.${lib}.d.ts`));
    files[name] = text.replace(/^\/\/\/ <reference lib=.*/gm, '');
    for (const [, other] of text.matchAll(/^\/\/\/ <reference lib="(.*?)"/gm)) addLib(other!);
  };
  [GLOBALS, ...Object.values(modules)].forEach(addSource);
  LIBS.forEach(addLib);
  const webgpu = read(require.resolve('@webgpu/types/dist/index.d.ts'));
  files['/lib/webgpu.d.ts'] = webgpu.replace(/^\/\/\/ <reference .*/gm, '');
  return { files, modules, globals: GLOBALS };
}

/** A source's declarations. They are cached, so that most builds never load the compiler. */
function declare(source: string): string {
  const key = [require('typescript/package.json').version, JSON.stringify(LOOSENED), source];
  const file = `${createHash('sha256').update(key.join()).digest('hex')}.d.ts`;
  const cached = readCache(file);
  if (cached !== undefined) return cached;

  const ts = require('typescript') as typeof import('typescript');
  const compilerOptions = { stripInternal: true, target: ts.ScriptTarget.ESNext };
  let text = ts.transpileDeclaration(source, { compilerOptions }).outputText;
  const { statements } = ts.createSourceFile('declared.d.ts', text, ts.ScriptTarget.ESNext, true);
  for (const { name, type } of statements.filter(ts.isTypeAliasDeclaration).reverse()) {
    const loose = LOOSENED[name.text as keyof typeof LOOSENED];
    if (loose) text = text.slice(0, type.getStart()) + loose + text.slice(type.end);
  }
  return writeCache(file, text);
}
