import { entryPointsOf, isText, optionsOf } from '../../notebook/kinds.ts';
import type { Cell } from '../../notebook/model.ts';
import { describeCell } from '../notebook/describe.ts';
import { isCheck, isSolution } from '../exercises/progress.ts';
import { HEADINGS, headingsOf } from '../prose/markdown.ts';
import type { Workbench } from '../notebook/workbench.ts';

/** An entry of the table of contents: a heading, or a code cell. */
export interface Landmark {
  cell: string;
  /** Which of the cell's headings it is. Absent for code. */
  heading?: number;
  text: string;
  /** How far it is indented, from 0. */
  depth: number;
  failed: boolean;
}

type Label = { text: string; level?: number };

const labels = new WeakMap<Cell, Label[]>();

/** Headings, cells that have a name or kernels, and any other cell that has failed. */
export function outlineOf({ document, session }: Workbench): Landmark[] {
  // Sections are not indented under the title, since nearly everything would be.
  let codeDepth = 0;
  return document.cells.flatMap((cell) => {
    if (isSolution(cell)) return [];
    const failed = session.result(cell.id).state === 'failed' && !isCheck(cell);
    if (!labels.has(cell)) labels.set(cell, labelsOf(cell));
    const own = labels.get(cell)!;
    const shown: Label[] = own.length === 0 && failed ? [{ text: describeCell(cell) }] : own;
    return shown.map(({ text, level }, heading): Landmark => {
      if (!level) return { cell: cell.id, text, depth: codeDepth, failed };
      const depth = Math.min(Math.max(level - 2, 0), 2);
      codeDepth = depth + 1;
      return { cell: cell.id, heading, text, depth, failed };
    });
  });
}

function labelsOf(cell: Cell): Label[] {
  if (isText(cell)) return headingsOf(cell.source);
  const names = new Set([optionsOf(cell).name ?? [], entryPointsOf(cell)].flat());
  return names.size > 0 ? [{ text: [...names].join(', ') }] : [];
}

export function cellElement(id: string): HTMLElementTagNameMap['kb-cell'] | null {
  return document.querySelector(`kb-cell[data-id="${id}"]`);
}

export function elementOf({ cell, heading }: Landmark): Element | null {
  const element = cellElement(cell);
  return heading === undefined
    ? element
    : (element?.querySelectorAll(HEADINGS)[heading] ?? element);
}

export function goTo(landmark: Landmark, workbench: Workbench): void {
  workbench.select(landmark.cell, 'cell');
  elementOf(landmark)?.scrollIntoView({ block: 'start' });
}
