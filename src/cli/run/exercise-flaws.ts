import {
  cellsThrough,
  exercisesOf,
  repeatedExercises,
  withAnswers,
} from '../../notebook/course/exercises.ts';
import { optionsOf } from '../../notebook/kinds.ts';
import type { Cell } from '../../notebook/model.ts';
import type { CellReport } from '../../notebook/report.ts';

export interface Flaw {
  cell: Cell;
  message: string;
}

/**
 * Finds the mistakes in exercises that running their solutions cannot show: an ID used twice, and a
 * check that accepts the starter.
 */
export async function flawsOf(
  cells: readonly Cell[],
  run: (cells: readonly Cell[]) => Promise<CellReport[]>,
): Promise<Flaw[]> {
  const flaws = repeatedExercises(cells).map((cell) => ({
    cell,
    message: `An exercise above has the ID ${optionsOf(cell).exercise} too, so this one does not count.`,
  }));
  const exercises = exercisesOf(cells);
  for (const exercise of exercises) {
    const { id, cell, checks } = exercise;
    // The other exercises get their solutions. Otherwise one of their starters could be what fails
    // this check.
    const others = exercises.filter((other) => other !== exercise);
    const solved = new Map(others.map((other) => [other.id, other.solution!.source]));
    const reports = await run(cellsThrough(withAnswers(cells, solved), [exercise]));
    const done = new Set(reports.filter(({ state }) => state === 'done').map((it) => it.cell));
    if (![cell, ...checks].every((part) => done.has(part.id))) continue;
    const message = `The check of exercise ${id} passes its starter. A check must reject the starter.`;
    flaws.push({ cell: checks[0]!, message });
  }
  return flaws;
}
