// Turns the reports of a run into marks, and the marks into CSV.

import Papa from 'papaparse';
import type { Exercise } from '../../notebook/course/exercises.ts';
import type { CellReport } from '../../notebook/report.ts';
import { plain } from '../terminal.ts';
import type { Lesson } from './lessons.ts';

export interface Mark {
  exercise: string;
  passed: boolean;
  /** Whether there is an answer, other than the starter. */
  isAttempted: boolean;
  message: string;
}

/** What came of one hand-in for one lesson: its marks, or why there are none. */
export interface Result {
  place: string;
  learner: string;
  lesson?: Lesson;
  marks: Mark[];
  problem?: string;
}

export const PRINTED_COLUMNS = ['file', 'exercise', 'passed', 'message'];
const SHEET_COLUMNS = ['name', 'file', 'lesson', 'exercise', 'passed', 'message'];

const LONGEST_MESSAGE = 500;
/** What a spreadsheet would take for a formula. */
const FORMULA = /^\s*[=+\-@＝＋－＠]/;

export function markOf(
  { id, cell, checks }: Exercise,
  answer: string | undefined,
  reports: CellReport[],
  lesson: Lesson,
): Mark {
  const isAttempted = answer !== undefined && answer.trim() !== cell.source.trim();
  const mark = { exercise: id, passed: false, isAttempted };
  if (answer === undefined) return { ...mark, message: 'No answer.' };
  const own = [cell, ...checks].map((part) => reports.find((report) => report.cell === part.id));
  if (own.every((report) => report?.state === 'done'))
    return { ...mark, passed: true, message: '' };
  // A check that never ran was held up by a timeout, or by a cell above.
  const stopped = reports.filter(({ state }) => state === 'stopped');
  const allChecks = new Set(lesson.exercises.flatMap((it) => it.checks.map((check) => check.id)));
  const rest = reports.filter((report) => !allChecks.has(report.cell));
  const problems = [...own, ...stopped, ...rest, ...reports].flatMap(
    (report) => report?.problems ?? [],
  );
  const cause = problems.find(({ severity }) => severity === 'error');
  const place = cause?.cell === cell.id ? `Line ${cause.line}: ` : '';
  const message = (cause?.message ?? 'Its check did not run.').slice(0, LONGEST_MESSAGE);
  return { ...mark, message: place + message };
}

/** In `PRINTED_COLUMNS`. What could not be marked has neither an exercise nor a mark. */
export function printedRows({ place, marks, problem }: Result): string[][] {
  if (problem !== undefined) return [[place, '', '', `Not marked: ${problem}`]];
  return marks.map(({ exercise, passed, message }) => [place, exercise, `${passed}`, message]);
}

/** The marks as a CSV file. It has a byte-order mark, without which Excel garbles accented names. */
export function sheetOf(results: readonly Result[]): string {
  const rows = results.flatMap((result) =>
    printedRows(result).map(([place, ...rest]) => [
      result.learner,
      place!,
      result.lesson?.path ?? '',
      ...rest,
    ]),
  );
  return `\uFEFF${toCsv([SHEET_COLUMNS, ...rows], '\r\n')}\r\n`;
}

export function toCsv(rows: string[][], newline = '\n'): string {
  const lines = rows.map((row) => row.map((field) => plain(field.replace(/\s+/g, ' '))));
  // Where the list separator is a semicolon, one in a field starts a new cell unless the whole line
  // is quoted, so what follows it is guarded too.
  const guarded = lines.map((row) => row.map((field) => field.replace(/;(?=[ "]*[=+\-@])/g, ";'")));
  const quotes = (field: string): boolean => field.includes(';');
  return Papa.unparse(guarded, { escapeFormulae: FORMULA, quotes, newline });
}
