import { entryPointsOf, isText, KINDS, optionsOf } from '../../notebook/kinds.ts';
import type { Cell } from '../../notebook/model.ts';

const DECLARATION = /^(?:const|let|var|fn|function|class|struct)\s+(\w+)/m;

/**
 * A short name for a cell. Cells have no numbers, so it is the cell's `name=`, or else what it
 * declares.
 */
export function describeCell(cell: Cell): string {
  const kind = `${KINDS[cell.language].title} cell`;
  if (isText(cell)) return kind;
  const solved = optionsOf(cell).solution;
  if (solved !== undefined) return `Solution to “${solved}”`;
  const name = optionsOf(cell).name ?? entryPointsOf(cell)[0] ?? DECLARATION.exec(cell.source)?.[1];
  return name ? `${kind} “${name}”` : kind;
}
