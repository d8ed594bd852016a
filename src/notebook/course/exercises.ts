import CRC32 from 'crc-32';
import { optionsOf } from '../kinds.ts';
import type { Cell } from '../model.ts';

/** An exercise: the learner's cell, its solution and its checks, which share an ID. */
export interface Exercise {
  id: string;
  /** The cell in which the learner answers. */
  cell: Cell;
  solution?: Cell;
  checks: Cell[];
  hints: string[];
}

const HINT = /^[ \t]*\/\/ Hint: *(.+)$/gm;

/** In the order of their cells. Of two cells with one ID, the first is the exercise. */
export function exercisesOf(cells: readonly Cell[]): Exercise[] {
  const by = (key: (typeof ROLES)[number]): Map<string, Cell[]> => {
    const groups = new Map<string, Cell[]>();
    for (const cell of cells) {
      const id = optionsOf(cell)[key];
      if (id) groups.set(id, [...(groups.get(id) ?? []), cell]);
    }
    return groups;
  };
  const [solutions, allChecks] = [by('solution'), by('check')];
  return [...by('exercise')].map(([id, [cell]]) => {
    const checks = allChecks.get(id) ?? [];
    // Hints are comments in the check. There they survive when solutions are left out, and stay out
    // of the learner's cell.
    const hints = checks.flatMap(({ source }) =>
      [...source.matchAll(HINT)].map(([, hint]) => hint!),
    );
    return { id, cell: cell!, solution: solutions.get(id)?.[0], checks, hints };
  });
}

/** The text of each exercise cell, by ID. */
export function answersOf(cells: readonly Cell[]): Map<string, string> {
  return new Map(exercisesOf(cells).map(({ id, cell }) => [id, cell.source]));
}

/** The cells, with these texts in the exercises of these IDs. */
export function withAnswers(cells: readonly Cell[], answers: ReadonlyMap<string, string>): Cell[] {
  const texts = new Map(exercisesOf(cells).map(({ id, cell }) => [cell, answers.get(id)]));
  return cells.map((cell) => {
    const source = texts.get(cell);
    return source === undefined ? cell : { ...cell, source };
  });
}

export function withoutSolutions(cells: readonly Cell[]): Cell[] {
  return cells.filter((cell) => optionsOf(cell).solution === undefined);
}

/** Whether a solution stands inside a list, a quote or another block, where it cannot be taken out. */
export function hasSolutionInText(cells: readonly Cell[]): boolean {
  return cells.some(({ source }) => /^.*(?:```|~~~).*\ssolution=\S/m.test(source));
}

export const ROLES = ['exercise', 'solution', 'check'] as const;

export function hasRole(cell: Cell): boolean {
  return ROLES.some((role) => optionsOf(cell)[role] !== undefined);
}

/** The exercise cells that do not count, because one above has their ID. */
export function repeatedExercises(cells: readonly Cell[]): Cell[] {
  const counted = new Set(exercisesOf(cells).map(({ cell }) => cell));
  return cells.filter((cell) => optionsOf(cell).exercise && !counted.has(cell));
}

/** The cells down to the last one that these exercises need. */
export function cellsThrough(cells: readonly Cell[], exercises: readonly Exercise[]): Cell[] {
  const parts = new Set(exercises.flatMap(({ cell, checks }) => [cell, ...checks]).map(idOf));
  return cells.slice(0, cells.findLastIndex(({ id }) => parts.has(id)) + 1);
}

/** A hash that changes with an exercise's checks, or with the hidden cells above that they may use. */
export function checkDigest(cells: readonly Cell[], exercise: Exercise): string {
  const helpers = cellsThrough(cells, [exercise]).filter(
    (cell) => optionsOf(cell).hidden && !hasRole(cell),
  );
  const code = [...helpers, ...exercise.checks].map(({ source }) => source.replace(HINT, ''));
  return digest(code.join('\n').replace(/\s+/g, ' ').trim());
}

/** A hash that changes with the lesson. Publishing its solutions makes a new edition too. */
export function editionOf(cells: readonly Cell[]): string {
  return digest(JSON.stringify(cells.map(({ source, words }) => [source.trim(), words])));
}

function digest(text: string): string {
  return (CRC32.str(text) >>> 0).toString(36);
}

function idOf({ id }: Cell): string {
  return id;
}
