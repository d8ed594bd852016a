// Finds the character that separates the cells of a CSV file.

import { marksOf, isNumber, type Decimal } from './numbers.ts';
import { lineError, NO_DELIMITER, sampleOf, SPACES, usualWidth, type Row } from './rows.ts';
import { quote } from '../file.ts';

/** Rarest in ordinary text first, since that one wins a tie: `1,5;2,5` has two cells. */
const DELIMITERS = ['\t', ';', '|', ','];

export function findDelimiter(text: string, skipped: Set<number>, decimal?: Decimal): string {
  const lines = sampleOf(text, NO_DELIMITER, skipped);
  const delimiter = commonestDelimiter(text, skipped);
  if (isPartedBySpaces(text, skipped, delimiter, lines, decimal)) return SPACES;
  if (delimiter !== ',') return delimiter;

  // If commas stand only inside what could be one number, they may be decimal marks and not
  // delimiters.
  const [first, ...rest] = lines.map(({ cells, line }) => ({ cell: cells[0]!, line }));
  if (!first || lines.some((row) => row.isMisquoted)) return ',';
  const hasName = !first.cell.includes(',');
  if (!(hasName ? rest : [first, ...rest]).every(({ cell }) => marksOf(cell))) return ',';
  if (decimal) return hasName || decimal === ',' ? NO_DELIMITER : ',';
  const example = rest.find(({ cell }) => cell.includes(','));
  if (!hasName || !example) return ',';
  throw lineError(
    example.line,
    `${quote(example.cell)} may be one number or several. Pass { decimal: ',' } or { decimal: '.' } for one, or { delimiter: ',' }.`,
  );
}

/** What `{ delimiter: ' ' }` means: runs of spaces align columns, unless they stand for empty cells. */
export function spacesIn(text: string, skipped: Set<number>): string {
  const isEven = (delimiter: string): boolean => {
    const rows = sampleOf(text, delimiter, skipped);
    return usualWidth(rows).count === rows.length;
  };
  return !isEven(SPACES) && isEven(' ') ? ' ' : SPACES;
}

/** The one that splits most rows alike. */
function commonestDelimiter(text: string, skipped: Set<number>): string {
  let best = { delimiter: NO_DELIMITER, share: 0 };
  for (const delimiter of DELIMITERS) {
    const rows = sampleOf(text, delimiter, skipped);
    const split = rows.filter(({ cells, isMisquoted }) => cells.length > 1 && !isMisquoted);
    const share = usualWidth(split).count / rows.length;
    const isCommon = split.length >= rows.length / 2 || split[0] === rows[0];
    if (isCommon && share > best.share) best = { delimiter, share };
  }
  return best.delimiter;
}

/**
 * Whether spaces separate the cells. They also occur in names and between thousands, so there must
 * be numbers on both sides.
 */
function isPartedBySpaces(
  text: string,
  skipped: Set<number>,
  rival: string,
  lines: Row[],
  decimal?: Decimal,
): boolean {
  const rows = sampleOf(text, SPACES, skipped);
  const isValue = (cell: string): boolean => marksOf(cell) !== 0 && !/^,|,$/.test(cell);
  const start = rows.findLastIndex(({ cells }) => !cells.every(isValue)) + 1;
  const numeric = rows.slice(start);
  const example = numeric.find(({ cells }) => cells.filter(isNumber).length > 1);
  const doubt = ({ line, cells }: Row, other: string): never => {
    throw lineError(
      line,
      `spaces may part the cells of ${quote(cells.join(' '))}. Pass { delimiter: ' ' } if they do, or { delimiter: '${other}' } if not.`,
    );
  };

  if (example && (numeric.length > 1 || start <= 1)) {
    const below = (all: Row[]): Row[] => all.filter(({ line }) => line >= numeric[0]!.line);
    const parted = below(sampleOf(text, rival, skipped));
    const hasCommas = parted.some(({ cells }) => cells.length > 1) && rival === ',';
    if (!parted.every(({ cells }) => cells.every(marksOf))) {
      return hasCommas && !decimal ? doubt(example, ',') : true;
    }
    // Each line reads as one number too, such as 1 234.
    const { width, count } = usualWidth(rows);
    const isEven = width > 1 && count === rows.length;
    return isEven && below(lines).every(({ cells }) => isNumber(cells[0]!)) && doubt(example, ';');
  }

  const { width, count } = usualWidth(rows);
  if (rival !== NO_DELIMITER || width === 1 || count < rows.length || count < 2) return false;
  const [first, ...rest] = rows as [Row, ...Row[]];
  const numbered = first.cells.filter((_, at) => {
    const column = rest.map(({ cells }) => cells[at]!);
    return column.every(isValue) && column.some(isNumber);
  });
  if (numbered.length === 0 || lines.every(({ cells }) => marksOf(cells[0]!))) return false;
  return numbered.length > 1 && !first.cells.some(isNumber) ? true : doubt(rest[0]!, ',');
}
