import { blankComments } from './comments.ts';

/** The names that a WGSL text offers and needs. */
interface WgslOutline {
  entryPoints: string[];
  structs: string[];
  /** The modules named after `package::`, in imports and in inline paths. */
  imports: string[];
}

const ENTRY_POINT = /@\s*(?:compute|vertex|fragment)\b[^{};]*?\bfn\s+(\p{XIDC}+)/gu;
const STRUCT = /(?<!\p{XIDC})struct\s+(\p{XIDC}+)/gu;
const PATH = /(?<!\p{XIDC})(?:package|super)\s*::\s*(\p{XIDC}+|\{[^;]*)/gu;

/**
 * Finds the names by scanning. A parser would drop a declaration with a typo in its body, and the
 * cells that call it must still know which cell to wait for. Never throws.
 */
export function outlineWgsl(source: string): WgslOutline {
  const code = blankComments(source);
  const find = (pattern: RegExp): string[] => [
    ...new Set(Array.from(code.matchAll(pattern), (match) => match[1]!)),
  ];
  return {
    entryPoints: find(ENTRY_POINT),
    structs: find(STRUCT),
    imports: [...new Set(find(PATH).flatMap(firstSegments))],
  };
}

/** The modules that `source` imports, directly or not, as far as `find` knows them. */
export function followImports<Module extends { source: string }>(
  source: string,
  find: (name: string) => Module | undefined,
): Map<string, Module> {
  const found = new Map<string, Module>();
  const visit = (text: string): void => {
    for (const name of outlineWgsl(text).imports) {
      const module = find(name);
      if (!module || found.has(name)) continue;
      found.set(name, module);
      visit(module.source);
    }
  };
  visit(source);
  return found;
}

/** `noise` gives itself; `{noise::{a, b}, color::c}` gives `noise` and `color`. */
function firstSegments(path: string): string[] {
  if (!path.startsWith('{')) return [path];
  const names: string[] = [];
  let depth = 0;
  for (const [, mark, name] of path.matchAll(/([{},])\s*(\p{XIDC}*)/gu)) {
    if (mark === '{') depth++;
    if (mark === '}' && --depth === 0) break;
    if (depth === 1 && name) names.push(name);
  }
  return names;
}
