// Which files of a course's folder are not for its learners.

import { readFile, stat } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { COURSE_FOLDER, COURSE_INDEX } from '../../notebook/course/course.ts';
import { exercisesOf } from '../../notebook/course/exercises.ts';
import { coverOf } from '../../notebook/course/hand-in.ts';
import { optionsOf } from '../../notebook/kinds.ts';
import { isRunnable, type Notebook } from '../../notebook/model.ts';
import { titleOf } from '../../notebook/file/parse.ts';
import { handInsAt } from '../grading/hand-ins.ts';

/** Why each is left out, by path. A folder's path ends in a slash. */
export type Reasons = Map<string, string>;

const HAND_IN_FOLDER = /^(?:.*[-_ ])?(?:hand(?:ed)?[-_ ]?ins?|submissions)(?:[-_ ]?\d.*)?$/i;
const ANSWER_WORD = /answers?(?:[-_ ]?key)?|solutions?|solved/i;
const FILLER = /lesson|week|exercises?|model|teachers?|all|to|for|the|[\P{L}]/giu;
/** How the marks and the report of `grade` begin. */
const MARKS = /^\W*(?:name,)?file,(?:lesson,)?exercise,passed,|content="kernelbook grade"/;
const MAY_HOLD_LINKS = /\.(?:md|markdown|txt|[ct]sv|html?|eml|json|zip|xlsx|docx|od[st])$/i;
const LARGEST_LIST = 2 ** 26;

export function reasonFor(path: string, reasons: Reasons): string | undefined {
  return [...foldersOf(path), path].map((part) => reasons.get(part)).find(Boolean);
}

/** Earlier builds, hand-ins and marks, which no site has and which are no lessons. */
export async function findClassFiles(root: string, paths: readonly string[]): Promise<Reasons> {
  const reasons: Reasons = new Map();
  for (const folder of new Set(paths.flatMap(foldersOf))) {
    if (reasonFor(folder, reasons)) continue;
    if (paths.includes(folder + COURSE_FOLDER + COURSE_INDEX))
      reasons.set(folder, 'an earlier build');
    else if (HAND_IN_FOLDER.test(posix.basename(folder))) reasons.set(folder, 'hand-ins');
  }
  for (const path of paths) {
    const file = join(root, path);
    if (reasonFor(path, reasons) || !MAY_HOLD_LINKS.test(path)) continue;
    if ((await stat(file)).size > LARGEST_LIST) continue;
    const found = (await handInsAt(file)).filter(({ cells }) => coverOf(cells));
    if (found.length > 0) reasons.set(path, found[0]!.place === file ? 'a hand-in' : 'hand-ins');
    else if (MARKS.test((await readFile(file)).toString('utf8', 0, 300)))
      reasons.set(path, 'marks');
  }
  return reasons;
}

/** The folders and notebooks that hold answers, by their names or by what is in them. */
export function findAnswers(
  paths: readonly string[],
  notebooks: ReadonlyMap<string, Notebook>,
): Reasons {
  const reasons: Reasons = new Map();
  const stems = [...notebooks.keys()].map((path) => posix.parse(path).name);
  for (const folder of new Set(paths.flatMap(foldersOf)))
    if (namesAnswers(posix.basename(folder), stems)) reasons.set(folder, 'named as answers');
  for (const [path, notebook] of notebooks) {
    if (publishSetting(notebook) || reasonFor(path, reasons)) continue;
    const { cells } = notebook;
    const hasOnlySolutions =
      !cells.some(isRunnable) && cells.some((cell) => optionsOf(cell).solution);
    if (namesAnswers(posix.parse(path).name, stems)) reasons.set(path, 'named as answers');
    else if (hasOnlySolutions) reasons.set(path, 'only solutions');
  }
  const kept = [...notebooks].filter(([path]) => !reasonFor(path, reasons));
  for (const [path, notebook] of kept) {
    const original = kept.find(([otherPath, other]) => {
      const deeperBy = foldersOf(path).length - foldersOf(otherPath).length;
      const isAnswered = isAnsweredCopy(notebook, other, deeperBy > 0);
      // If each looks like a copy of the other, the one further up is the lesson.
      return isAnswered && !(deeperBy < 0 && isAnsweredCopy(other, notebook, true));
    });
    if (original && !publishSetting(notebook))
      reasons.set(path, `an answered copy of ${original[0]}`);
  }
  return reasons;
}

/** What `publish:` in the front matter says, if anything. */
export function publishSetting({ spelling }: Notebook): boolean | undefined {
  const value = /^publish\s*:\s*["']?(\w+)/im.exec(spelling?.head ?? '')?.[1];
  return value === undefined ? undefined : /^(?:true|yes)$/i.test(value);
}

/** As in `.gitignore`: `*` stays within a name, and a pattern without a slash fits at any depth. */
export function matches(pattern: string, path: string): boolean {
  const bare = pattern.replaceAll('\\', '/').replace(/\/$/, '');
  const wild: Record<string, string> = { '**/': '(?:.*/)?', '**': '.*', '*': '[^/]*', '?': '[^/]' };
  const body = bare
    .replace(/^\.?\//, '')
    .replace(/\*\*\/?|[*?.+^${}()|[\]]/g, (sign) => wild[sign] ?? `\\${sign}`);
  return new RegExp(`${bare.includes('/') ? '^' : '(?:^|/)'}${body}(?:/|$)`).test(path);
}

/**
 * Whether a name says that it holds answers. `answers`, `week-2-solutions` and `blur-answers`
 * beside `blur` do; `numerical-solutions` does not.
 */
function namesAnswers(name: string, stems: string[]): boolean {
  if (!ANSWER_WORD.test(name)) return false;
  const essence = (text: string): string => text.replace(FILLER, '').toLowerCase();
  const rest = essence(name.replace(ANSWER_WORD, ''));
  return rest === '' || stems.some((stem) => essence(stem) === rest);
}

/**
 * Whether `copy` is `original` with its exercises filled in, by the solutions or by other text. If
 * the two differ only there, the copy is the one without solution cells, or the one in a subfolder.
 */
function isAnsweredCopy(copy: Notebook, original: Notebook, isDeeper: boolean): boolean {
  const theirs = new Map(exercisesOf(original.cells).map((exercise) => [exercise.id, exercise]));
  const isSameLesson = titleOf(copy.cells) === titleOf(original.cells);
  return exercisesOf(copy.cells).some(({ id, cell, solution, checks }) => {
    const other = theirs.get(id);
    if (!other?.solution || other.cell.source === cell.source) return false;
    // A later lesson may start from an earlier one's solution, but then has another of its own.
    if (solution && solution.source !== other.solution.source) return false;
    if (!isSameLesson && checks[0] && checks[0].source !== other.checks[0]?.source) return false;
    const isSameCheck = isSameLesson && checks[0]?.source === other.checks[0]?.source;
    return (
      cell.source.trim() === other.solution.source.trim() ||
      (isSameCheck && (!solution || isDeeper))
    );
  });
}

function foldersOf(path: string): string[] {
  return Array.from(path.matchAll(/\//g), ({ index }) => path.slice(0, index + 1));
}
