// The author's commands: turn a cell into an exercise, and rename one.

import { hasRole, ROLES } from '../../notebook/course/exercises.ts';
import { entryPointsOf, isScript, optionsOf } from '../../notebook/kinds.ts';
import { createCell, isRunnable, type Cell } from '../../notebook/model.ts';
import { titleOf } from '../../notebook/file/parse.ts';
import type { Workbench } from '../notebook/workbench.ts';

const CHECK_TEMPLATE = `// Hint: Each line like this one is a hint. Learners open them one at a time.
// Call the learner's code here, and compare its result with expectClose(actual, expected).
throw new Error('This check is still to be written.');`;

const COMMENT = /\/\/.*|\/\*[^]*?\*\//g;
const JUDGES = /\bthrow\b|\b(?:expect|assert)\w*\s*\(/;

/** Whether it is code that runs, and has no part in an exercise yet. */
export function isFreeCode(cell: Cell | undefined): cell is Cell {
  return !!cell && isRunnable(cell) && !hasRole(cell);
}

/**
 * The selected cell becomes the learner's, and its text the solution. TypeScript below it becomes the
 * check, if it judges something.
 */
export function makeExercise(workbench: Workbench): void {
  const { document, selected: cell, selectedIndex: index } = workbench;
  if (!isFreeCode(cell)) return;
  const id = freshId(cell, document.cells);
  const below = document.cells[index + 1];
  const isCheck =
    isFreeCode(below) && isScript(below) && JUDGES.test(below.source.replace(COMMENT, ''));
  document.asOneStep(() => {
    document.setWord(cell.id, 'exercise', id);
    if (isCheck) document.setWord(below.id, 'check', id);
    else document.insert(createCell('ts', CHECK_TEMPLATE, [`check=${id}`]), index + 1);
    document.insert(createCell(cell.language, cell.source, [`solution=${id}`]), index + 2);
  });
  workbench.memory?.write(id, {
    isAuthored: true,
    hasStarter: false,
    starter: cell.source,
    answer: undefined,
    hints: 0,
  });
  workbench.select(cell.id, 'cell');
  if (workbench.canRun) void workbench.session.run(document.cells, document.cells[index + 1]!.id);
}

/** Opens the field for the ID, in the bar of the selected exercise. */
export function askForId({ selected }: Workbench): void {
  for (const bar of document.querySelectorAll('kb-exercise'))
    if (bar.cell === selected?.id) bar.isRenaming = true;
}

/** Why an exercise cannot take this ID, if it cannot. */
export function objectionTo(id: string, cells: readonly Cell[]): string | undefined {
  if (!/^[\p{L}\p{N}_.-]+$/u.test(id)) return 'An ID has letters, digits, - and _, and no spaces.';
  return idsIn(cells).has(id) ? `Another exercise here has the ID “${id}”.` : undefined;
}

/** Renames an exercise with its checks and solution. Where an ID is used twice, each has those below it. */
export function renameExercise({ document, memory }: Workbench, cell: Cell, id: string): void {
  const old = optionsOf(cell).exercise!;
  const notes = memory?.read(old);
  const { cells } = document;
  const first = cells.find((other) => optionsOf(other).exercise === old);
  let owner = first;
  document.asOneStep(() => {
    for (const other of cells) {
      if (optionsOf(other).exercise === old) owner = other;
      const role = ROLES.find((key) => optionsOf(other)[key] === old);
      if (role && owner?.id === cell.id) document.setWord(other.id, role, id);
    }
  });
  if (notes && first?.id === cell.id) memory?.write(id, notes);
  else memory?.write(id, { isAuthored: notes?.isAuthored, hasStarter: true });
}

function freshId(cell: Cell, cells: readonly Cell[]): string {
  const taken = idsIn(cells);
  let stem = optionsOf(cell).name || (entryPointsOf(cell)[0] ?? 'exercise');
  // Such a common name would give exercises in other lessons the same ID.
  if (/^(?:main|exercise)$/.test(stem)) {
    const words =
      titleOf(cells)
        ?.toLowerCase()
        .match(/[\p{L}\p{N}]+/gu) ?? [];
    stem = [...words.filter((word) => word !== 'untitled').slice(0, 4), stem].join('-');
  }
  let id = stem;
  for (let count = 2; taken.has(id); count++) id = `${stem}-${count}`;
  return id;
}

function idsIn(cells: readonly Cell[]): Set<string | undefined> {
  return new Set(cells.flatMap((cell) => ROLES.map((role) => optionsOf(cell)[role])));
}
