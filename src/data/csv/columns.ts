// From columns of cells to columns of numbers.

import { COMMA, EITHER, isNumber, marksOf, POINT, toNumber, type Decimal } from './numbers.ts';
import { lineError, NO_DELIMITER, SPACES } from './rows.ts';
import type { Column, ColumnType } from './csv.ts';
import { quote } from '../file.ts';

export interface TextColumn {
  name: string;
  cells: string[];
  type?: ColumnType;
}

export const ARRAYS = { f32: Float32Array, f64: Float64Array, i32: Int32Array, u32: Uint32Array };

/** `f32` tells apart all numbers of this many digits, down to its smallest normal one. */
const SAFE_DIGITS = 6;
const SMALLEST_NORMAL = 2 ** -126;
/** Numbers from here up may be Unix times in seconds, which `f32` would move by up to a minute. */
const LEAST_TIMESTAMP = 1e9;
const MANY = 1000;
/** A difference is negligible below this share of the column's interquartile range. */
const NEGLIGIBLE = 1e-6;

/** `lines` has the line of each row. */
export function convertColumns(
  columns: TextColumn[],
  lines: number[],
  delimiter: string,
  decimal?: Decimal,
): Column[] {
  const allowed = decimal ? (decimal === '.' ? POINT : COMMA) : EITHER;
  const marks = columns.map((column) => marksOfColumn(column, lines, allowed));
  // A column that suits either mark follows the others, if they agree.
  const shared = marks.reduce((all, own) => all & (own || EITHER), EITHER) || EITHER;
  // Where commas part the cells, a point is decimal.
  const doubtful = [',', NO_DELIMITER, SPACES].includes(delimiter) ? /,/ : /[.,]/;

  return columns.map((column, index) => {
    if (marks[index] === 0) return column.cells;
    const mark = marks[index] === EITHER ? shared : marks[index];
    const row = mark === EITHER ? column.cells.findIndex((cell) => doubtful.test(cell)) : -1;
    if (row < 0) return toArray(column, lines, mark === COMMA ? ',' : '.');
    const cell = column.cells[row]!;
    throw lineError(
      lines[row]!,
      `${quote(cell)} in column ${quote(column.name)} is ambiguous. Pass { decimal: '.' } to read ${toNumber(cell, '.')}, or { decimal: ',' } to read ${toNumber(cell, ',')}.`,
    );
  });
}

/** The decimal marks that suit every cell; 0 for a column of text. */
function marksOfColumn({ name, cells, type }: TextColumn, lines: number[], marks: number): number {
  if (type === 'text') return 0;
  if (!type && mixesCurrencies(cells)) return 0;
  let misfit: number | undefined;
  for (let row = 0; row < cells.length; row++) {
    const own = marksOf(cells[row]!);
    if (own === 0 && !type) return 0;
    if (own & marks) marks &= own;
    else misfit ??= row;
  }
  if (misfit === undefined) return type || !cells.some(Boolean) || cells.some(isNumber) ? marks : 0;
  const cell = cells[misfit]!;
  const problem = marksOf(cell)
    ? `does not fit the column's decimal ${marks === POINT ? 'point' : 'comma'}`
    : 'is not a number';
  throw lineError(
    lines[misfit]!,
    `${quote(cell)} in column ${quote(name)} ${problem}. Correct it, or pass { types: { ${quote(name)}: 'text' } }.`,
  );
}

function mixesCurrencies(cells: string[]): boolean {
  let first: string | undefined;
  return cells.some((cell) => {
    const sign = /\p{Sc}/u.exec(cell)?.[0];
    return sign !== undefined && sign !== (first ??= sign);
  });
}

function toArray({ name, cells, type }: TextColumn, lines: number[], decimal: Decimal): Column {
  const values = new Float64Array(cells.length);
  for (let row = 0; row < cells.length; row++) values[row] = toNumber(cells[row]!, decimal);
  if (!type) refuseMergedDigits(name, cells, values, lines);
  const chosen = (type ?? (fitsFloat32(values, cells) ? 'f32' : 'f64')) as keyof typeof ARRAYS;
  const array = new ARRAYS[chosen](values);
  const row = chosen[0] === 'f' ? -1 : values.findIndex((value, at) => value !== array[at]);
  if (row < 0) return array;
  throw lineError(lines[row]!, `${quote(cells[row]!)} in column ${quote(name)} is no ${chosen}.`);
}

/**
 * Whether a column can be stored as `f32`. Measurements may be rounded, but identifiers and
 * timestamps may not. No value may overflow, and values that differ must still differ.
 */
function fitsFloat32(values: Float64Array, cells: string[]): boolean {
  const isWhole = values.every((value) => Number.isSafeInteger(value) || Number.isNaN(value));
  let mayMerge = false;
  for (let row = 0; row < values.length; row++) {
    const [value, rounded] = [values[row]!, Math.fround(values[row]!)];
    if (rounded === value || Number.isNaN(value)) continue;
    if (isWhole || rounded === 0 || !Number.isFinite(rounded)) return false;
    if (Math.abs(value) >= LEAST_TIMESTAMP && !/e/i.test(cells[row]!)) return false;
    mayMerge ||= cells[row]!.length > SAFE_DIGITS || Math.abs(value) < SMALLEST_NORMAL;
  }
  if (!mayMerge) return true;
  const sorted = values.filter(Number.isFinite).sort();
  return widestMerge(sorted) <= (mergesByChance(cells) ? spreadOf(sorted) * NEGLIGIBLE : 0);
}

/**
 * Whether two values may round to one `f32` by chance, as among thousands of measurements written
 * out in full.
 */
function mergesByChance(cells: string[]): boolean {
  const long = cells.filter(({ length }) => length > SAFE_DIGITS + 2).length;
  return long >= MANY && long > cells.length / 2;
}

function spreadOf(sorted: Float64Array): number {
  return sorted[(3 * sorted.length) >> 2]! - sorted[sorted.length >> 2]!;
}

/** The greatest difference between two values that `f32` makes equal. */
function widestMerge(sorted: Float64Array): number {
  return sorted.reduce((widest, value, at) => {
    const isMerged = at > 0 && Math.fround(value) === Math.fround(sorted[at - 1]!);
    return isMerged ? Math.max(widest, value - sorted[at - 1]!) : widest;
  }, 0);
}

/** Long identifiers, and times in nanoseconds, can differ by less than even `f64` holds. */
function refuseMergedDigits(
  name: string,
  cells: string[],
  values: Float64Array,
  lines: number[],
): void {
  const seen = new Map<number, string>();
  values.forEach((value, row) => {
    const cell = cells[row]!;
    if (Math.abs(value) <= Number.MAX_SAFE_INTEGER || !/^-?[1-9]\d*$/.test(cell)) return;
    if ((seen.get(value) ?? cell) === cell) return void seen.set(value, cell);
    throw lineError(
      lines[row]!,
      `${quote(cell)} in column ${quote(name)} would become equal to ${quote(seen.get(value)!)}. Pass { types: { ${quote(name)}: 'text' } } to keep every digit, or 'f64' to round.`,
    );
  });
}
