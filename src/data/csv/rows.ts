// From the text of a CSV file to rows of trimmed cells.

import Papa from 'papaparse';
import { DataFileError } from '../file.ts';

export interface Row {
  /** Where it starts in the file, from 1. */
  line: number;
  cells: string[];
  /** Whether a quoted cell in it does not end as it should. */
  isMisquoted: boolean;
}

/** Papa Parse searches ahead without bound, so it gets the text in pieces of about this length. */
const PIECE = 2 ** 14;
const LONGEST_ROW = 2 ** 22;

const SAMPLE = { rows: 200, characters: 2 ** 20 };

/** The delimiter of a file of one column. */
export const NO_DELIMITER = '\x1f';
/** As a delimiter, any run of spaces and tabs. */
export const SPACES = '\x1e';

export function lineError(line: number, problem: string): DataFileError {
  return new DataFileError(`readCsv: line ${line}: ${problem}`);
}

/** The rows that hold anything. Lines must end in `\n`. */
export function* rowsOf(text: string, delimiter: string, skipped: Set<number>): Generator<Row> {
  let line = 1;
  /** How many lines into the piece a quote is still open. */
  let openAfter = 0;
  for (let start = 0, reach = PIECE; start < text.length;) {
    const lineEnd = text.indexOf('\n', start + reach);
    const end = lineEnd < 0 ? text.length : lineEnd;
    if (end - start > 2 * LONGEST_ROW) {
      throw lineError(
        line + openAfter,
        'a row here is over the limit of 4 MiB. Is a closing quote missing?',
      );
    }
    const slice = text.slice(start, end);
    const hasQuotes = slice.includes('"');
    const piece =
      delimiter === SPACES ? partAtSpaces(slice) : hasQuotes ? unpad(slice, delimiter) : slice;
    const { data, errors } = Papa.parse<string[]>(piece, { delimiter, newline: '\n' });
    if (end < text.length && errors.at(-1)?.code === 'MissingQuotes') {
      reach = 2 * slice.length;
      openAfter = piece.slice(0, errors.at(-1)!.index).split('\n').length - 1;
      continue;
    }
    const misquoted = new Set(errors.map(({ row }) => row));
    const [firstLine, lines] = [line, piece.includes('""') ? piece.split('\n') : []];
    for (const [index, raw] of data.entries()) {
      const row = {
        line,
        cells: raw.map((cell) => cell.trim()),
        isMisquoted: misquoted.has(index),
      };
      // A missing value in a table of one column is written `""`, to tell it from a blank line.
      const isKept = row.isMisquoted || row.cells.some(Boolean) || lines[line - firstLine] === '""';
      if (isKept && !skipped.has(line)) yield row;
      line += hasQuotes ? raw.join('').split('\n').length : 1;
    }
    [start, reach, openAfter] = [end + 1, PIECE, 0];
  }
}

/**
 * Removes the spaces before an opening quote, which Papa Parse recognises only at the very start of
 * a cell.
 */
function unpad(piece: string, delimiter: string): string {
  if (delimiter === ' ') return piece;
  const edge = `\\n\\u{${delimiter.charCodeAt(0).toString(16)}}`;
  const pad = `[^\\S${edge}]*`;
  const quoted = new RegExp(`(^|[${edge}])${pad}("[^"]*(?:""[^"]*)*")${pad}`, 'gu');
  return piece.replace(quoted, '$1$2');
}

function partAtSpaces(piece: string): string {
  return piece.replace(/(?<!\S)"[^"]*(?:""[^"]*)*"|[ \t]+/g, (found, at: number) => {
    if (found.startsWith('"')) return found;
    const isAtEdge = [piece[at - 1], piece[at + found.length]].some(
      (next) => !next || next === '\n',
    );
    return isAtEdge ? '' : SPACES;
  });
}

/** The first rows, from which the dialect of a file is judged. */
export function sampleOf(text: string, delimiter: string, skipped: Set<number>): Row[] {
  const rows: Row[] = [];
  for (const row of rowsOf(text.slice(0, SAMPLE.characters), delimiter, skipped)) {
    if (rows.push(row) === SAMPLE.rows) break;
  }
  return rows;
}

export function usualWidth(rows: Row[]): { width: number; count: number } {
  const counts = new Map<number, number>();
  let usual = { width: 1, count: 0 };
  for (const width of rows.map(({ cells }) => cells.length)) {
    const count = (counts.get(width) ?? 0) + 1;
    counts.set(width, count);
    if (count >= usual.count) usual = { width, count };
  }
  return usual;
}
