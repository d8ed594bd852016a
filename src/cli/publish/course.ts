// Reads a course's folder, and decides which of its files the site holds.

import { readdir, readFile, stat } from 'node:fs/promises';
import { basename, extname, join, relative, resolve } from 'node:path';
import { COURSE_INDEX, type Course, type Lesson } from '../../notebook/course/course.ts';
import {
  checkDigest,
  editionOf,
  exercisesOf,
  repeatedExercises,
  hasSolutionInText,
  withoutSolutions,
} from '../../notebook/course/exercises.ts';
import { optionsOf } from '../../notebook/kinds.ts';
import type { Cell, Notebook } from '../../notebook/model.ts';
import { openNotebook, titleOf } from '../../notebook/file/parse.ts';
import { serializeNotebook } from '../../notebook/file/serialize.ts';
import { causeOf } from '../errors.ts';
import { isNotebookPath, listFiles } from '../folder.ts';
import { byNumber } from '../order.ts';
import {
  findAnswers,
  findClassFiles,
  matches,
  publishSetting,
  reasonFor,
  type Reasons,
} from './private-files.ts';

const INTRODUCTION = /^(readme|index)\.(md|markdown)$/i;

interface Choice {
  solutions?: boolean;
  /** The folder being written. */
  except?: string;
  /** Patterns of paths to leave out. */
  exclude?: string[];
}

export interface Site {
  course: Course;
  /** By path, the index included. */
  files: Map<string, string | Uint8Array>;
  /** The paths that were taken for the introduction. */
  introductions: string[];
  leftOut: Reasons;
  warnings: string[];
}

export async function readNotebook(file: string): Promise<Notebook> {
  try {
    return openNotebook(basename(file), await readFile(file));
  } catch (error) {
    throw new Error(`${file}: ${causeOf(error)}`, { cause: error });
  }
}

/** The lessons of a folder in order, or the file itself. */
export async function lessonFiles(path: string): Promise<string[]> {
  if (!(await stat(path).catch(() => undefined))?.isDirectory()) return [path];
  const { paths } = await sortOut(path, { solutions: false }, () => false);
  return paths.filter(isLesson).map((it) => join(path, it));
}

/** The title of the folder's introduction, or else the folder's name. */
export async function courseTitle(folder: string): Promise<string> {
  const path = (await readdir(folder)).find((name) => INTRODUCTION.test(name));
  const cells = path ? (await readNotebook(join(folder, path))).cells : [];
  return titleOf(cells) ?? basename(resolve(folder));
}

/** What a site holds of the course in `folder`. */
export async function siteOf(folder: string, choice: Choice = {}): Promise<Site> {
  const { solutions = true } = choice;
  const isWithheld = (notebook: Notebook): boolean => publishSetting(notebook) === false;
  const { paths, notebooks, leftOut } = await sortOut(folder, choice, isWithheld);
  const files: Site['files'] = new Map();
  const [lessons, introductions, warnings] = [[] as Lesson[], [] as string[], [] as string[]];
  let [title, introduction] = [basename(resolve(folder)), ''];
  for (const path of paths.filter(isNotebookPath)) {
    const notebook = notebooks.get(path)!;
    if (!solutions) requireRemovableSolutions(join(folder, path), notebook.cells);
    const cells = solutions ? notebook.cells : withoutSolutions(notebook.cells);
    if (isLesson(path)) {
      files.set(path, serializeNotebook({ ...notebook, cells }));
      warnings.push(...warningsOf(notebook.cells, lessons).map((text) => `${path}: ${text}`));
      lessons.push(describeLesson(path, openNotebook(path, Buffer.from(files.get(path)!)).cells));
    } else {
      introductions.push(path);
      title = titleOf(cells) ?? title;
      introduction = serializeNotebook({ cells }).replace(/^# .*\n+/, '');
    }
  }
  if (lessons.length === 0) {
    const others = [...leftOut].map(([path, reason]) => ` ${path} is left out: ${reason}.`);
    throw new Error(`${folder} has no lessons: they are its .md files.${others.join('')}`);
  }

  const texts = [introduction, ...files.values()].join('\n');
  // A call such as file(`frame${i}.png`) names only the ending of its files.
  const computesPaths = /\bfile\((?!\s*(['"`])[^'"`$]*\1\s*\))/.test(texts);
  for (const path of paths.filter((path) => !isNotebookPath(path))) {
    if (path === COURSE_INDEX)
      throw new Error(`The site needs the name ${path}. Rename that file.`);
    // A file that no lesson names may be a backup or an answer key.
    const isNamed = [basename(path), encodeURI(basename(path))].some((name) =>
      texts.includes(name),
    );
    const mayBeComputed = computesPaths && !!extname(path) && texts.includes(extname(path));
    if (solutions || isNamed || mayBeComputed) files.set(path, await readFile(join(folder, path)));
    else leftOut.set(path, 'no lesson names it');
  }
  const course: Course = { title, introduction, lessons, files: [...files.keys()] };
  files.set(COURSE_INDEX, JSON.stringify(course));
  return { course, files, introductions, leftOut, warnings };
}

/** The paths that belong to the course, in order, and why the others do not. */
async function sortOut(
  folder: string,
  { solutions = true, except, exclude = [] }: Choice,
  isWithheld: (notebook: Notebook) => boolean,
): Promise<{ paths: string[]; notebooks: Map<string, Notebook>; leftOut: Reasons }> {
  let paths = (await listFiles(folder, except)).sort(byNumber);
  const leftOut: Reasons = new Map();
  const leaveOut = (reasons: Iterable<[string, string]>): void => {
    for (const [path, reason] of reasons) leftOut.set(path, reason);
    paths = paths.filter((path) => !reasonFor(path, leftOut));
  };
  const excluded = exclude.flatMap((pattern) => {
    // A pattern may also be a path from the current folder, as the shell's completion writes it.
    const spellings = [pattern, `/${relative(folder, pattern)}`];
    const found = paths.filter((path) => spellings.some((it) => matches(it, path)));
    if (found.length === 0) throw new Error(`--exclude ${pattern} fits no file in ${folder}.`);
    return found;
  });
  leaveOut(excluded.map((path) => [path, '--exclude']));
  leaveOut(await findClassFiles(folder, paths));
  const notebooks = new Map<string, Notebook>();
  for (const path of paths.filter(isNotebookPath)) {
    const notebook = await readNotebook(join(folder, path));
    if (isWithheld(notebook)) leaveOut([[path, 'publish: false']]);
    else notebooks.set(path, notebook);
  }
  if (!solutions) leaveOut(findAnswers(paths, notebooks));
  return { paths, notebooks, leftOut };
}

function requireRemovableSolutions(file: string, cells: readonly Cell[]): void {
  if (hasSolutionInText(withoutSolutions(cells))) {
    throw new Error(
      `${file} has a solution inside a list, a quote or another block, where it cannot be taken out. Move it to the top level.`,
    );
  }
  const solved = exercisesOf(cells).find(isSolvedAlready);
  if (solved) {
    throw new Error(
      `${file}: exercise ${solved.id} holds its solution. Cut it down to a starter, or leave the file out with --exclude.`,
    );
  }
}

function isSolvedAlready({ cell, solution }: { cell: Cell; solution?: Cell }): boolean {
  return cell.source.trim() === solution?.source.trim();
}

function warningsOf(cells: readonly Cell[], earlier: readonly Lesson[]): string[] {
  const repeated = repeatedExercises(cells).map(
    (cell) => `two exercises have the ID ${optionsOf(cell).exercise}, and only the first counts.`,
  );
  return exercisesOf(cells)
    .flatMap((exercise) => {
      const { id, checks } = exercise;
      const other = earlier.find(({ exercises }) => exercises.includes(id));
      return [
        other ? `${other.path} has an exercise ${id} too. Rename one before learners begin.` : [],
        checks.length === 0 ? `exercise ${id} has no check=${id} cell.` : [],
        isSolvedAlready(exercise) ? `exercise ${id} holds its solution, not a starter.` : [],
      ].flat();
    })
    .concat(repeated);
}

function describeLesson(path: string, cells: readonly Cell[]): Lesson {
  const exercises = exercisesOf(cells);
  return {
    path,
    title: titleOf(cells) ?? path,
    exercises: exercises.map(({ id }) => id),
    checks: exercises.map((exercise) => checkDigest(cells, exercise)),
    edition: editionOf(cells),
  };
}

function isLesson(path: string): boolean {
  return isNotebookPath(path) && !INTRODUCTION.test(path);
}
