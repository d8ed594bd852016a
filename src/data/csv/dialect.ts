// Works out the dialect of a CSV file: its comments, its delimiter, and where its table starts.

import { withoutComments, withoutLeadingComments, type Comment } from './comments.ts';
import { findDelimiter, spacesIn } from './delimiter.ts';
import { findTop, holdsNumbers, namesColumns, pastTitles, textOverNumbers } from './header.ts';
import { isNumber, marksOf } from './numbers.ts';
import { lineError, rowsOf, sampleOf, SPACES, usualWidth, type Row } from './rows.ts';
import type { CsvOptions } from './csv.ts';
import { DataFileError } from '../file.ts';

const MOST_COLUMNS = 16_384;

export interface Dialect {
  rows: Iterable<Row>;
  delimiter: string;
  /** The table's first row. Those above it are titles. */
  top: Row;
  isHeader: boolean;
}

export function dialectOf(whole: string, options: CsvOptions): Dialect {
  const declared = /^"?sep=([^"\n])"?[,;\t]*$/im.exec(whole.slice(0, 64).split('\n')[0]!)?.[1];
  const skipped = new Set([...(options.skipLines ?? []), ...(declared ? [1] : [])]);
  const given = options.delimiter ?? declared;
  const read = (text: string): { text: string; delimiter: string; sample: Row[] } => {
    const delimiter =
      given === ' '
        ? spacesIn(text, skipped)
        : (given ?? findDelimiter(text, skipped, options.decimal));
    return { text, delimiter, sample: sampleOf(text, delimiter, skipped) };
  };

  const leading = withoutLeadingComments(whole, skipped);
  // Further down, `# 1` may be a label. It is a comment only among numbers.
  const bare = withoutComments(leading.text);
  const tried = bare === undefined ? undefined : read(bare);
  const isAmongNumbers = tried && holdsNumbers(tried.sample.slice(pastTitles(tried.sample) + 1), 0);
  const { text, delimiter, sample: all } = isAmongNumbers ? tried : read(leading.text);
  if (all.length === 0) throw new DataFileError('readCsv: the file has no rows.');
  all.forEach(checkWidth);

  const filled = all.filter(({ cells }) => cells.some(Boolean));
  const sample = filled.length > 0 ? filled.slice(tightComments(filled)) : all;
  const rows = rowsOf(text, delimiter, skipped);
  const names = options.header !== false && namesIn(leading.last, delimiter, sample);
  const { top, isHeader } = names ? { top: names, isHeader: true } : findTop(sample, options);
  // A lone column without a name may start with missing values.
  const startsEmpty = !isHeader && top === filled[0] && top.cells.length === 1;
  return { rows, delimiter, top: startsEmpty ? all[0]! : top, isHeader };
}

/** How many rows such as `#gain=3`, with no space, stand above a header or are of another width. */
function tightComments(sample: Row[]): number {
  const count = sample.findIndex(({ cells }) => !/^#/.test(cells[0]!) || marksOf(cells[0]!));
  if (count <= 0) return 0;
  const table = sample.slice(count);
  if (textOverNumbers(table) && !table[0]!.cells.some(isNumber)) return count;
  const { width } = usualWidth(table);
  return sample.slice(0, count).findLastIndex(({ cells }) => cells.length !== width) + 1;
}

/** NumPy writes a header as a comment: `# x y`. */
function namesIn(comment: Comment | undefined, delimiter: string, sample: Row[]): Row | undefined {
  if (!comment || namesColumns(sample.slice(pastTitles(sample)))) return undefined;
  const { width } = usualWidth(sample);
  for (const between of width === 1 ? [SPACES] : [delimiter, ',', SPACES]) {
    const [{ cells = [] } = {}] = sampleOf(comment.text, between, new Set());
    if (cells.length === width && !cells.some(isNumber))
      return { line: comment.line, cells, isMisquoted: false };
  }
  return undefined;
}

function checkWidth({ line, cells }: Row): void {
  if (cells.length <= MOST_COLUMNS) return;
  throw lineError(line, `${cells.length} cells are over the limit of ${MOST_COLUMNS} columns.`);
}
