import { exercisesOf, type Exercise } from '../../notebook/exercises.ts';
import { wordValue, type Cell } from '../../notebook/model.ts';
import type { CellResult } from '../../sandbox/result.ts';
import type { Workbench } from '../workbench.ts';

/** What is known of one exercise, apart from the notebook's text. */
export interface ExerciseNotes {
  starter?: string;
  /** Absent while the cell holds the starter, so that a corrected starter reaches the learner. */
  answer?: string;
  passed?: boolean;
  /** How many are open. */
  hints?: number;
}

export interface ExerciseMemory {
  read(id: string): ExerciseNotes;
  write(id: string, change: ExerciseNotes): void;
}

const found = new WeakMap<readonly Cell[], Exercise[]>();

/** Cheap enough to ask at every key. */
export function exercisesIn({ document: { cells } }: Workbench): Exercise[] {
  if (!found.has(cells)) found.set(cells, exercisesOf(cells));
  return found.get(cells)!;
}

export function isSolution(cell: Cell): boolean {
  return wordValue(cell, 'solution') !== undefined;
}

export function isCheck(cell: Cell): boolean {
  return cell.language === 'ts' && !!wordValue(cell, 'check');
}

/** Whether the present text passes. Undefined until its checks have run on it. */
export function verdictOf({ session }: Workbench, { cell, checks }: Exercise): boolean | undefined {
  if (checks.length === 0 || [cell, ...checks].some((it) => session.isEdited(it))) return undefined;
  const results = [cell, ...checks].map(({ id }) => session.result(id));
  if ([cell, ...checks].some(({ id }) => session.needsGpu(id))) return undefined;
  // Beside a broken cell, a result is still what a fresh run gives, and so what would be graded.
  const isOutdated = ({ state, staleFrom }: CellResult): boolean =>
    state === 'running' || (!!staleFrom && session.result(staleFrom).state !== 'failed');
  if (results.some(isOutdated)) return undefined;
  if (results.some(({ state }) => ['failed', 'waiting', 'stopped'].includes(state))) return false;
  return results.every(({ state }) => state === 'done') || undefined;
}

export function isAttempted(bench: Workbench, id: string): boolean {
  const exercise = exercisesIn(bench).find((other) => other.id === id);
  return !!exercise && exercise.cell.source !== bench.memory?.read(id).starter;
}
