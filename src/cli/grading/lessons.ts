// Reads the teacher's lessons, and works out which of them a hand-in answers.

import { basename, relative, sep } from 'node:path';
import { answersOf, exercisesOf, type Exercise } from '../../notebook/course/exercises.ts';
import { coverOf } from '../../notebook/course/hand-in.ts';
import { isText } from '../../notebook/kinds.ts';
import type { Attachments, Cell } from '../../notebook/model.ts';
import { titleOf } from '../../notebook/file/parse.ts';
import { lessonFiles, readNotebook } from '../publish/course.ts';

export interface Lesson {
  file: string;
  /** Its path within the course's folder. */
  path: string;
  title: string;
  cells: readonly Cell[];
  attachments?: Attachments;
  exercises: Exercise[];
}

/** The lessons of a file or a folder that have exercises. */
export async function readLessons(course: string): Promise<Lesson[]> {
  const lessons: Lesson[] = [];
  for (const file of await lessonFiles(course)) {
    const { cells, attachments } = await readNotebook(file);
    const exercises = exercisesOf(cells);
    for (const { id, checks } of exercises)
      if (checks.length === 0) throw new Error(`${file}: exercise ${id} has no check=${id} cell.`);
    const path = relative(course, file).replaceAll(sep, '/') || basename(file);
    const title = titleOf(cells) ?? path;
    if (exercises.length > 0) lessons.push({ file, path, title, cells, attachments, exercises });
  }
  if (lessons.length === 0) throw new Error(`${course} has no cell marked exercise=ID.`);
  return lessons;
}

/**
 * The lessons that a hand-in answers. An ID that several lessons have goes to the one that the hand-in
 * names, or else to the one that it is most like. Throws if there is none, or no telling.
 */
export function lessonsAnswered(cells: readonly Cell[], lessons: readonly Lesson[]): Lesson[] {
  const named = coverOf(cells)?.lesson;
  const ids = [...answersOf(cells).keys()];
  const chosen = new Set<Lesson>();
  for (const id of ids) {
    const [best, second] = lessons
      .filter(({ exercises }) => exercises.some((exercise) => exercise.id === id))
      .map((lesson) => ({ lesson, score: likeness(cells, named, lesson) }))
      .sort((a, b) => b.score - a.score);
    if (!best || (named && best.score < 1)) continue;
    if (best.score === second?.score) {
      throw new Error(
        `It could be for ${best.lesson.path} or ${second.lesson.path}, which both have an exercise ${id}. Grade it with that one lesson.`,
      );
    }
    chosen.add(best.lesson);
  }
  if (chosen.size > 0) return lessons.filter((lesson) => chosen.has(lesson));
  throw new Error(
    named && !lessons.some(({ path }) => path === named)
      ? `It is for another lesson, ${named}.`
      : 'It has no answer to any of these exercises.',
  );
}

/**
 * How like a lesson the hand-in is; below 1 if they share only exercise IDs. The file name alone
 * does not decide, since a teacher may grade with a renamed copy.
 */
function likeness(cells: readonly Cell[], named: string | undefined, lesson: Lesson): number {
  const texts = new Set(cells.map(({ source }) => source.trim()));
  const answers = answersOf(cells);
  const own = [...lesson.cells.filter(isText), ...lesson.exercises.flatMap(({ checks }) => checks)];
  const sharedIds = lesson.exercises.filter(({ id }) => answers.has(id)).length;
  return (
    1e6 * Number(named === lesson.path) +
    1e5 * Number(!!named && basename(named) === basename(lesson.path)) +
    1e4 * Number(titleOf(cells) === lesson.title) +
    own.filter(({ source }) => texts.has(source.trim())).length +
    sharedIds / (lesson.exercises.length + 1)
  );
}
