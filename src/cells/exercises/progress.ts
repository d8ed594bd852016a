// A learner's progress: what is stored about each exercise, and whether it has passed.

import { checkDigest, exercisesOf, type Exercise } from '../../notebook/course/exercises.ts';
import { optionsOf } from '../../notebook/kinds.ts';
import type { Cell } from '../../notebook/model.ts';
import type { CellResult } from '../../sandbox/client/result.ts';
import type { Workbench } from '../notebook/workbench.ts';

/** What is known of one exercise, apart from the notebook's text. */
export interface ExerciseNotes {
  starter?: string;
  /** Absent while the cell holds the starter, so that a corrected starter reaches the learner. */
  answer?: string;
  /** Absent until the answer as it stands has been checked. */
  passed?: boolean;
  /** The `checkDigest` of the checks that decided `passed`. Notes from older versions have none. */
  check?: string;
  /** Whether the exercise was made in this browser, so that its starter is the reader's to choose. */
  isAuthored?: boolean;
  /** Whether its author has chosen the starter. */
  hasStarter?: boolean;
  /** How many hints the learner has opened. */
  hints?: number;
}

export interface ExerciseMemory {
  /** Whether the notebook is a file in the served folder, where the cell's text is what is published. */
  readonly isFile: boolean;
  /** Whether it is someone's published lesson, or a copy of one, whose starters are theirs. */
  readonly isPublished: boolean;
  read(id: string): ExerciseNotes;
  write(id: string, change: ExerciseNotes): void;
}

const found = new WeakMap<readonly Cell[], Exercise[]>();

/** The notebook's exercises. This is cheap enough to call at every keystroke. */
export function exercisesIn({ document: { cells } }: Workbench): Exercise[] {
  if (!found.has(cells)) found.set(cells, exercisesOf(cells));
  return found.get(cells)!;
}

export function isExercise(cell: Cell | undefined): boolean {
  return !!cell && !!optionsOf(cell).exercise;
}

export function isSolution(cell: Cell): boolean {
  return optionsOf(cell).solution !== undefined;
}

export function isCheck(cell: Cell): boolean {
  return !!optionsOf(cell).check;
}

/** Whether the present text passes. Undefined until its checks have run on it. */
export function verdictOf({ session }: Workbench, { cell, checks }: Exercise): boolean | undefined {
  if (checks.length === 0 || [cell, ...checks].some((it) => session.isEdited(it))) return undefined;
  const results = [cell, ...checks].map(({ id }) => session.result(id));
  if ([cell, ...checks].some(({ id }) => session.needsGpu(id))) return undefined;
  // A result that is stale only because another cell is broken still counts: grading would give the
  // same.
  const isOutdated = ({ state, staleFrom }: CellResult): boolean =>
    state === 'running' || (!!staleFrom && session.result(staleFrom).state !== 'failed');
  if (results.some(isOutdated)) return undefined;
  if (results.some(({ state }) => ['failed', 'waiting', 'stopped'].includes(state))) return false;
  return results.every(({ state }) => state === 'done') || undefined;
}

/** Whether the notes hold a pass that still counts under this check. */
export function holdsPass({ passed, check }: ExerciseNotes, digest: string | undefined): boolean {
  return !!passed && (!check || !digest || check === digest);
}

/** Until its checks have run, an exercise counts if this very answer passed these very checks. */
export function isPassed(workbench: Workbench, exercise: Exercise): boolean {
  const notes = workbench.memory?.read(exercise.id) ?? {};
  return (
    verdictOf(workbench, exercise) ??
    (!!notes.passed &&
      exercise.cell.source === (notes.answer ?? notes.starter) &&
      holdsPass(notes, checkDigest(workbench.document.cells, exercise)))
  );
}

/** Whether the author has yet to write a starter, so that learners would be given the solution. */
export function lacksStarter({ memory }: Workbench, { id, solution }: Exercise): boolean {
  const { starter, isAuthored, hasStarter } = memory?.read(id) ?? {};
  if (memory?.isPublished && !isAuthored) return false;
  return (!!isAuthored && !hasStarter) || (!!solution && starter === solution.source);
}

export function keepAsStarter({ memory }: Workbench, { id, cell }: Exercise): void {
  memory?.write(id, {
    starter: cell.source,
    answer: undefined,
    isAuthored: true,
    hasStarter: true,
  });
}

export function isAttempted(workbench: Workbench, id: string): boolean {
  const exercise = exercisesIn(workbench).find((other) => other.id === id);
  return !!exercise && exercise.cell.source !== workbench.memory?.read(id).starter;
}
