// Resolves a cell's `import`: the runtime is built in, and the libraries come from the page.

import * as toolkit from '../../../runtime/toolkit.ts';
import type { Page } from './context.ts';
import { withCallerStack } from './problems.ts';

/** What cells can import without asking the page for its code. */
const BUILT_IN = new Map<string, () => Promise<object>>([
  ['kernelbook', () => import('../../../runtime/index.ts')],
  ['kernelbook/data', () => import('../../../data/index.ts')],
]);

const libraries = new Map<string, Promise<object>>();

export function importModule(page: Page, specifier: string, names: string[]): Promise<object> {
  const loading = BUILT_IN.get(specifier)?.() ?? loadLibrary(page, specifier);
  return withCallerStack(
    loading.then((module) => {
      const missing = names.find((name) => !(name in module));
      if (!missing) return module;
      const hint = toolkit.suggest(missing, Object.keys(module));
      throw new Error(
        `"${specifier}" exports no value "${missing}". ${hint} A type needs "import type".`,
      );
    }),
  );
}

function loadLibrary(page: Page, specifier: string): Promise<object> {
  if (!libraries.has(specifier)) {
    const loading = page.call('library', specifier).then((code) => {
      const exports = {};
      new Function('exports', 'require', code)(exports, () => toolkit);
      return exports;
    });
    libraries.set(specifier, loading);
    loading.catch(() => libraries.delete(specifier));
  }
  return libraries.get(specifier)!;
}
