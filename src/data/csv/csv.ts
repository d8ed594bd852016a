import { decodeText } from '../../base/decode-text.ts';
import { rejectUnknownOptions } from '../../base/options.ts';
import { describeValue, suggest } from '../../base/wording.ts';
import { ARRAYS, convertColumns, type TextColumn } from './columns.ts';
import { dialectOf } from './dialect.ts';
import { lineError, type Row } from './rows.ts';
import { DataFileError, quote, requireFile } from '../file.ts';

export type Column = Float32Array | Float64Array | Int32Array | Uint32Array | string[];
export type ColumnType = 'f32' | 'f64' | 'i32' | 'u32' | 'text';

export interface Table {
  /** By name. Numbers are a `Float32Array`, with NaN where one is missing. */
  columns: Record<string, Column>;
  /** In the file's order. Without a header they are `column1`, `column2` and so on. */
  names: string[];
  /** The number of rows. */
  length: number;
}

/** What is left out is found from the file. */
export interface CsvOptions {
  /** The character between cells. A space stands for any run of spaces and tabs. */
  delimiter?: string;
  /** The decimal mark. The other one may then part thousands. */
  decimal?: '.' | ',';
  /** Whether the first row of the table names the columns. */
  header?: boolean;
  /** Lines to leave out, such as units or totals, counted from 1. */
  skipLines?: readonly number[];
  /** The types of some columns, by name. */
  types?: Readonly<Record<string, ColumnType>>;
}

const MOST_MEBIBYTES = 128;
const TOTAL = /^(?:(?:grand )?totals?|sum|summe|gesamt):?$/i;

/** Reads a CSV or TSV file into columns. Rejects with a `DataFileError` rather than guess. */
export async function readCsv(file: Blob, options: CsvOptions = {}): Promise<Table> {
  requireFile('readCsv', file, MOST_MEBIBYTES);
  checkOptions(options);
  const { rows, delimiter, top, isHeader } = dialectOf(await textOf(file), options);
  const { cells, lines } = collect(rows, top, isHeader);
  const columns = nameColumns(cells, isHeader ? top.cells : []);
  if (!options.skipLines) refuseTotal(columns, lines);
  const names = columns.map(({ name }) => name);
  for (const [name, type] of Object.entries(options.types ?? {})) {
    const column = columns[names.indexOf(name)];
    if (!column)
      throw new TypeError(`readCsv: there is no column '${name}'. ${suggest(name, names)}`);
    column.type = type;
  }
  const converted = convertColumns(columns, lines, delimiter, options.decimal);
  const byName = Object.fromEntries(names.map((name, index) => [name, converted[index]!]));
  return { columns: byName, names, length: lines.length };
}

async function textOf(file: Blob): Promise<string> {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const text = decodeText(bytes);
  if (text.includes('\0')) {
    throw new DataFileError('readCsv: the file is not text. From a spreadsheet, save it as CSV.');
  }
  if (/[Â-ô]/.test(text) && !text.includes('\ufffd')) refuseDamagedUtf8(bytes);
  // DOS ended a file with Ctrl+Z, and some exports still do.
  const body = text.endsWith('\x1a') ? text.slice(0, -1) : text;
  return body.replace(/^\ufeff+/, '').replace(/\r\r?\n|\r/g, '\n');
}

/** Refuses UTF-8 with a stray byte, which would be read as Windows-1252 with every accent garbled. */
function refuseDamagedUtf8(bytes: Uint8Array): void {
  const text = new TextDecoder().decode(bytes);
  const stray = text.indexOf('\ufffd');
  if (stray < 0 || text.includes('\0')) return;
  let balance = 0;
  for (const [character] of text.matchAll(/\P{ASCII}/gu))
    balance += character === '\ufffd' ? -1 : 1;
  if (balance <= 0) return;
  const line = text.slice(0, stray).split(/\r\n?|\n/).length;
  throw lineError(
    line,
    'a byte here is not UTF-8, though the rest is. Save the file again as UTF-8.',
  );
}

/** Refuses a table that ends in a row of totals, which would pass for one more measurement. */
function refuseTotal(columns: TextColumn[], lines: number[]): void {
  const cells = columns[0]?.cells ?? [];
  const row = cells.findIndex((cell) => TOTAL.test(cell));
  if (row < 1 || row < cells.length - 1) return;
  throw lineError(
    lines[row]!,
    `${quote(cells[row]!)} looks like a row of sums. Pass { skipLines: [${lines[row]}] } to leave it out, or { skipLines: [] } to keep it.`,
  );
}

/** The cells of each column. Rows may differ in length only by empty cells at their ends. */
function collect(
  rows: Iterable<Row>,
  top: Row,
  isHeader: boolean,
): { cells: string[][]; lines: number[] } {
  const lengthOf = ({ cells }: Row): number => cells.findLastIndex(Boolean) + 1;
  const cells = top.cells.map((): string[] => []);
  const lines: number[] = [];
  const needed = lengthOf(top);
  for (const row of rows) {
    if (row.isMisquoted) {
      throw lineError(row.line, 'a quoted cell does not end. Inside one, write a quote as "".');
    }
    if (row.line < top.line || (isHeader && row.line === top.line)) continue;
    if (cells.length > 1 && lengthOf(row) === 0) continue;
    if (row.cells.length < needed || lengthOf(row) > cells.length) {
      const count = row.cells.length;
      throw lineError(
        row.line,
        `${quote(row.cells.join(', '))} has ${count} ${count === 1 ? 'cell' : 'cells'}, but line ${top.line} has ${needed}. Correct it, or pass { skipLines: [${row.line}] } or another delimiter.`,
      );
    }
    cells.forEach((column, index) => column.push(row.cells[index] ?? ''));
    lines.push(row.line);
  }
  return { cells, lines };
}

/** Drops what has neither a name nor a value, and numbers the repeats of a name. */
function nameColumns(all: string[][], header: string[]): TextColumn[] {
  const taken = new Set(header);
  const repeats = new Map<string, number>();
  return all
    .map((cells, index) => ({ cells, given: header[index] }))
    .filter(({ cells, given }) => given || cells.some(Boolean))
    .map(({ cells, given }, index) => {
      const base = given || `column${index + 1}`;
      let [name, count] = [base, repeats.get(base) ?? 1];
      if (!given || repeats.has(base)) while (taken.has(name)) name = `${base}_${++count}`;
      repeats.set(base, count);
      taken.add(name);
      return { name, cells };
    });
}

function checkOptions(options: CsvOptions): void {
  rejectUnknownOptions('readCsv', options, [
    'delimiter',
    'decimal',
    'header',
    'skipLines',
    'types',
  ]);
  const { delimiter = ',', decimal = '.', header = true, skipLines = [], types = {} } = options;
  const check = (isValid: boolean, rule: string, value: unknown): void => {
    if (!isValid) throw new TypeError(`readCsv: ${rule}, got ${describeValue(value)}.`);
  };
  const isCharacter = typeof delimiter === 'string' && /^[^"\r\n]$/.test(delimiter);
  check(isCharacter, 'a delimiter is one character', delimiter);
  check(decimal === '.' || decimal === ',', "decimal is '.' or ','", decimal);
  check(typeof header === 'boolean', 'header is true or false', header);
  const isList = Array.isArray(skipLines) && skipLines.every(Number.isInteger);
  check(isList, 'skipLines is an array of line numbers', skipLines);
  for (const type of Object.values(types)) {
    const isKnown = type === 'text' || Object.hasOwn(ARRAYS, type);
    check(isKnown, "a column's type is 'f32', 'f64', 'i32', 'u32' or 'text'", type);
  }
}
