// Finds the header of a CSV file, below any titles and settings.

import { isMissing, isNumber, marksOf, POINT, toNumber } from './numbers.ts';
import { lineError, usualWidth, type Row } from './rows.ts';
import type { CsvOptions } from './csv.ts';
import { quote } from '../file.ts';

/** What people call a column of labels. */
const LABEL = /^(?:name|id|label|sample|index|key|item|class|category|date|time|wavelength)s?$/i;

/** The first row of the table, past any titles, and whether it names the columns. */
export function findTop(sample: Row[], options: CsvOptions): { top: Row; isHeader: boolean } {
  const { header, skipLines } = options;
  const rows = sample.slice(pastTitles(sample));
  const later = skipLines ? -1 : laterHeader(rows);
  if (later > 0) {
    const above = sample.filter(({ line }) => line < rows[later]!.line);
    if (areSettings(above, rows.slice(later))) return findTop(rows.slice(later), options);
    throw laterHeaderError(rows[later]!);
  }
  const [top, second] = rows as [Row, Row?];
  if (header !== undefined) return { top, isHeader: header };

  const isHeader = namesColumns(rows);
  if (!isHeader && numbersMayBeNames(rows)) {
    throw lineError(
      top.line,
      `${quote(top.cells.filter(isNumber).join(', '))} may be names of columns or values. Pass { header: true } or { header: false }.`,
    );
  }
  if (isHeader && second && !second.cells.some(isNumber) && textOverNumbers(rows.slice(1))) {
    throw lineError(
      second.line,
      `${quote(second.cells.join(', '))} is a second row of text above numbers. Pass { skipLines: [${top.line}] } if line ${top.line} is a title, { skipLines: [${second.line}] } if this one holds units, or { header: true } if it is data.`,
    );
  }
  return { top, isHeader };
}

/** How many rows come before the table. */
export function pastTitles(sample: Row[]): number {
  const { width } = usualWidth(sample);
  const used = Math.min(width, Math.max(...sample.map(filledIn)));
  const isNumbered = (at: number): boolean => isNumberedHeader(sample.slice(at, at + 2));
  const start = sample.findIndex((row, at) => filledIn(row) > used / 2 || isNumbered(at));
  if (start >= 0 && namesColumns(sample.slice(start))) return start;
  // Sparse rows above data are data too, unless they are a lone piece of text.
  return sample.findIndex(({ cells }) => width === 1 || cells.length > 1 || isNumber(cells[0]!));
}

export function namesColumns(rows: Row[]): boolean {
  const { cells } = rows[0]!;
  const isText = !cells.some(isNumber) && !cells.every(isMissing);
  return isText || textOverNumbers(rows) || isNumberedHeader(rows);
}

export function textOverNumbers([first, ...rest]: Row[]): boolean {
  return first!.cells.some((cell, at) => !marksOf(cell) && holdsNumbers(rest, at));
}

export function holdsNumbers(rows: Row[], column: number): boolean {
  const cells = rows.map(({ cells }) => cells[column] ?? '');
  return cells.every(marksOf) && cells.some(isNumber);
}

/** `,0,1,2` above labelled rows, as pandas writes a table whose columns have no names. */
function isNumberedHeader([first, ...rest]: Row[]): boolean {
  const [corner, ...names] = first!.cells;
  const isLabelled = rest.length > 0 && rest.every(({ cells }) => cells[0]);
  return corner === '' && isLabelled && names.length > 0 && countsFrom(0, names);
}

function countsFrom(start: number, cells: string[]): boolean {
  return cells.every((cell, at) => cell === String(start + at));
}

/** Whether the numbers of the first row look less like values than like years, wavelengths or counts. */
function numbersMayBeNames([top, ...rest]: Row[]): boolean {
  const { cells } = top!;
  const columns = cells.flatMap((cell, at) => (isNumber(cell) ? at : []));
  const valueOf = (cell: string): number => toNumber(cell, marksOf(cell) & POINT ? '.' : ',');
  const values = columns.map((at) => valueOf(cells[at]!));
  const ascends = values.length > 1 && values.every((n, at) => at === 0 || n > values[at - 1]!);
  if (ascends && values.every((n) => Number.isInteger(n) && n >= 1800 && n <= 2200)) return true;
  if (rest.length === 0 || columns.length === 0) return false;
  if (LABEL.test(cells[0]!)) return true;
  if (!ascends) return false;

  const below = (at: number): string[] => rest.map((row) => row.cells[at] ?? '').filter(isNumber);
  const isWhole = (cell: string): boolean => /^\d+$/.test(cell);
  const isSpeltOtherwise = columns.every((at) => isWhole(cells[at]!) && !below(at).some(isWhole));
  const standsOut = columns.every((at, index) =>
    below(at).every((cell) => 10 * Math.abs(valueOf(cell)) < Math.abs(values[index]!)),
  );
  if (countsFrom(0, cells)) {
    return isSpeltOtherwise || (cells.length > 2 && !countsFrom(cells.length, rest[0]!.cells));
  }
  const hasEmptyCorner = cells[0] === '' && rest.every((row) => row.cells[0]);
  return (
    hasEmptyCorner || standsOut || (isSpeltOtherwise && (columns[0]! > 0 || values.length > 2))
  );
}

/** The index of a row of names that stands below other rows, or -1. */
function laterHeader(rows: Row[]): number {
  return rows.findIndex((row, at) => {
    const names = row.cells.filter(Boolean);
    if (at === 0 || names.some(marksOf) || at === rows.length - 1) return false;
    const isSetApart = followsGap(rows, at) && !followsGap(rows, at + 1);
    // The row of units under a header has a message of its own.
    if (at === 1 && !isSetApart && namesColumns(rows)) return false;
    const table = rows.slice(at);
    return isSetApart
      ? textOverNumbers(table)
      : names.length > 1 && holdsNumbers(table.slice(1), 0);
  });
}

function followsGap(rows: Row[], at: number): boolean {
  const { line, cells } = rows[at - 1]!;
  return rows[at]!.line > line + cells.join('').split('\n').length;
}

/** Lines such as `Rate,1000` that an instrument writes, and that cannot be rows of the table. */
function areSettings(above: Row[], table: Row[]): boolean {
  const isSetting = (row: Row): boolean => !marksOf(row.cells[0]!) && filledIn(row) <= 2;
  const isNarrower = filledIn(table[0]!) > 2;
  const mayBeTable = textOverNumbers(above) || !holdsNumbers(table.slice(1), 0);
  const isSetApart = followsGap([above.at(-1)!, table[0]!], 1);
  return above.every(isSetting) && isSetApart && (isNarrower || !mayBeTable);
}

function laterHeaderError({ line, cells }: Row): Error {
  const above =
    line <= 10
      ? `[${Array.from({ length: line - 1 }, (_, at) => at + 1).join(', ')}]`
      : `Array.from({ length: ${line - 1} }, (_, i) => i + 1)`;
  return lineError(
    line,
    `${quote(cells.join(', '))} looks like a header, but has rows above it. Pass { skipLines: ${above} } to start here, { skipLines: [${line}] } to leave it out, or { skipLines: [] } if it is data.`,
  );
}

function filledIn({ cells }: Row): number {
  return cells.filter(Boolean).length;
}
