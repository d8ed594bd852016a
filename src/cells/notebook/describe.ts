import { wordValue, type Cell, type Language } from '../../notebook/model.ts';

export const LANGUAGE_NAMES: Record<Language, string> = {
  prose: 'Text',
  wgsl: 'WGSL',
  ts: 'TypeScript',
};

const ENTRY_POINT = /@(?:compute|vertex|fragment)[^{;]*?\bfn\s+([\p{L}\d_]+)/gu;
const COMMENT = /\/\/.*|\/\*[^]*?\*\//g;
const DECLARATION = /^(?:const|let|var|fn|function|class|struct)\s+(\w+)/m;

/** Cells have no numbers, so one is known by its `name=`, or else by what it declares. */
export function describeCell(cell: Cell): string {
  const kind = `${LANGUAGE_NAMES[cell.language]} cell`;
  if (cell.language === 'prose') return kind;
  const solved = wordValue(cell, 'solution');
  if (solved !== undefined) return `Solution to “${solved}”`;
  const name =
    wordValue(cell, 'name') ?? entryPointsOf(cell)[0] ?? DECLARATION.exec(cell.source)?.[1];
  return name ? `${kind} “${name}”` : kind;
}

/** Found by their look, so that code which does not parse still has its names. */
export function entryPointsOf({ language, source }: Cell): string[] {
  if (language !== 'wgsl') return [];
  return Array.from(source.replace(COMMENT, '').matchAll(ENTRY_POINT), (match) => match[1]!);
}
