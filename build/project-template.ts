import { readdirSync, readFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Plugin } from 'vite';

const MODULE = 'virtual:project-template';
const FOLDER = fileURLToPath(new URL('project-template', import.meta.url));

/** Provides the files that every exported Vite project starts from, as texts by their paths. */
export function projectTemplate(): Plugin {
  return {
    name: 'project-template',
    resolveId: (id) => (id === MODULE ? `\0${MODULE}` : undefined),
    load(id) {
      if (id !== `\0${MODULE}`) return undefined;
      const files = readdirSync(FOLDER, { recursive: true, withFileTypes: true })
        .filter((entry) => entry.isFile())
        .map((entry) => join(entry.parentPath, entry.name))
        .map((file) => [
          relative(FOLDER, file)
            .replaceAll(sep, '/')
            .replace(/\.template$/, ''),
          // The template imports the runtime's source, so that it is type-checked against it.
          readFileSync(file, 'utf8').replace(/'[./]+\/src\/runtime\/index\.ts'/g, "'kernelbook'"),
        ]);
      return `export default ${JSON.stringify(Object.fromEntries(files))};`;
    },
  };
}
