// `kernelbook grade`: runs each hand-in against its lesson's checks, and writes the marks.

import { existsSync } from 'node:fs';
import { mkdir, open, writeFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { answersOf, cellsThrough } from '../../notebook/course/exercises.ts';
import type { Cell } from '../../notebook/model.ts';
import type { CellReport } from '../../notebook/report.ts';
import { readAttachment } from '../run/attachments.ts';
import { courseTitle } from '../publish/course.ts';
import { causeOf } from '../errors.ts';
import { withWorkOf } from './answers.ts';
import { findHandIns, handInsAt, type HandIn } from './hand-ins.ts';
import { lessonsAnswered, readLessons, type Lesson } from './lessons.ts';
import { markOf, PRINTED_COLUMNS, printedRows, sheetOf, toCsv, type Result } from './marks.ts';
import { reportPage } from './report-page.ts';
import { HeadlessBrowser } from '../run/headless-browser.ts';
import { bar, plain, Progress } from '../terminal.ts';

export interface GradeOptions {
  timeout: number;
  out?: string;
  report?: string;
}

type RunLesson = (lesson: Lesson, cells: Cell[]) => Promise<CellReport[]>;

/** Prints each hand-in's rows as soon as they are known. Returns whether anything was marked. */
export async function grade(
  course: string,
  paths: string[],
  { timeout, out, report }: GradeOptions,
): Promise<boolean> {
  const lessons = await readLessons(course);
  const outputs = [out, report].filter((file) => file !== undefined);
  if (out && /\.(xlsx?|ods|numbers)$/i.test(out))
    throw new Error(`--out writes CSV, which a spreadsheet opens. Name it .csv, not ${out}.`);
  if (out && report && resolve(out) === resolve(report))
    throw new Error('Give --out and --report a file each.');
  for (const file of outputs) await requireWritable(file);
  const handIns = await findHandIns(paths, [...outputs, ...lessons.map(({ file }) => file)]);
  const progress = new Progress(process.stderr);
  const hasWork = handIns.some(({ problem }) => problem === undefined);
  let browser = hasWork ? await HeadlessBrowser.start(progress) : undefined;

  const run: RunLesson = async ({ file, attachments }, cells) => {
    const used = (browser ??= await HeadlessBrowser.launch());
    const options = { pictures: false, timeoutSeconds: timeout, frames: 1 };
    const host = {
      readAttachment: (path: string) => readAttachment(file, attachments, path),
      async printLogs() {},
      async cellStarted() {},
    };
    let reports: CellReport[] | undefined;
    try {
      return (reports = await used.run(cells, options, host));
    } finally {
      // A kernel that is still running would hold up the next hand-in.
      if (!reports || reports.some(({ state }) => state === 'stopped')) {
        browser = undefined;
        await used.close();
      }
    }
  };
  const results: Result[] = [];
  const markAll = async (): Promise<void> => {
    for (const [index, handIn] of handIns.entries()) {
      progress.describe(`${bar(index / handIns.length)} ${index} of ${handIns.length}`);
      const own = await resultsOf(handIn, lessons, run);
      progress.erase();
      console.log(toCsv(own.flatMap(printedRows)));
      results.push(...own);
    }
  };
  console.log(toCsv([PRINTED_COLUMNS]));
  await progress
    .during(`${bar(0)} 0 of ${handIns.length}`, markAll())
    .finally(() => browser?.close());

  const unmarked = results.filter(({ problem }) => problem !== undefined);
  for (const { place, problem } of unmarked)
    console.error(plain(`${place}: not marked: ${problem}`));
  console.error(`${results.length - unmarked.length} marked, ${unmarked.length} not marked.`);
  // A mistyped path must not wipe out the marks of an earlier run.
  if (unmarked.length === results.length) return false;
  const answered = lessons.filter((lesson) => results.some((result) => result.lesson === lesson));
  const title = answered.length === 1 ? answered[0]!.title : await courseTitle(course);
  if (out) await writeFile(out, sheetOf(results));
  if (report) await writeFile(report, reportPage(title, answered, results));
  return true;
}

/** Fails early if the output cannot be written, since marking a class takes minutes. */
async function requireWritable(file: string): Promise<void> {
  if ((await handInsAt(file)).some(({ problem }) => problem === undefined))
    throw new Error(`${file} holds a lesson or hand-ins. Write the marks to another file.`);
  try {
    await mkdir(dirname(file), { recursive: true });
    if (existsSync(file)) await (await open(file, 'r+')).close();
  } catch (error) {
    throw new Error(`Cannot write ${file}: ${causeOf(error)}.`, { cause: error });
  }
}

/** One for each lesson that the hand-in answers. */
async function resultsOf(handIn: HandIn, lessons: Lesson[], run: RunLesson): Promise<Result[]> {
  const { place, learner, cells, problem } = handIn;
  const blank = { place, learner, marks: [] };
  if (problem !== undefined) return [{ ...blank, problem }];
  const answers = answersOf(cells);
  const results: Result[] = [];
  try {
    for (const lesson of lessonsAnswered(cells, lessons)) {
      const { exercises } = lesson;
      const reports = await run(lesson, withWorkOf(cells, cellsThrough(lesson.cells, exercises)));
      const marks = exercises.map((each) => markOf(each, answers.get(each.id), reports, lesson));
      results.push({ ...blank, lesson, marks });
    }
  } catch (error) {
    results.push({ ...blank, problem: causeOf(error) });
  }
  return results;
}
