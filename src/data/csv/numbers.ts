// Numbers as people and spreadsheets spell them.

export type Decimal = '.' | ',';

/** The decimal marks under which a cell is a number, as bits. */
export const POINT = 1;
export const COMMA = 2;
export const EITHER = POINT | COMMA;

const MISSING =
  /^(?:|na|n\/a|#n\/a|#nv|#(?:div\/0|value|num|ref|null)!|#name\?|[+-]?nan|null|none|[-–—?])$/i;
const INFINITE = /^[+−-]?(?:inf|infinity|∞)$/i;
const WHOLE = /^[+-]?\d+$/;
const DECORATION = /[\p{Sc}＋-９]|[)-]$/u;
const LONGEST_DECORATED = 64;
const SPACERS = " \u00a0\u2009\u202f'’";

function spelling(decimal: string, thousands: string): RegExp {
  const grouped = `[1-9]\\d{0,2}(?:[${thousands}${SPACERS}]\\d{3}){1,9}`;
  const lakhs = `[1-9]\\d?(?:[${thousands}]\\d\\d){1,9}[${thousands}]\\d{3}`;
  const digits = `(?:\\d+|${grouped}|${lakhs})(?:[${decimal}]\\d*)?|[${decimal}]\\d+`;
  return new RegExp(`^[+−-]?(?:${digits})(?:e[+−-]?\\d+)?$`, 'i');
}
const [WITH_POINT, WITH_COMMA] = [spelling('.', ','), spelling(',', '.')];

export function isMissing(cell: string): boolean {
  return MISSING.test(cell);
}

/** 0 for text. A missing value suits either mark. */
export function marksOf(cell: string): number {
  if (WHOLE.test(cell)) return EITHER;
  const plain = undecorated(cell);
  const marks = (WITH_POINT.test(plain) ? POINT : 0) | (WITH_COMMA.test(plain) ? COMMA : 0);
  return marks || (isMissing(cell) || INFINITE.test(cell) ? EITHER : 0);
}

export function isNumber(cell: string): boolean {
  return marksOf(cell) !== 0 && !isMissing(cell);
}

/** The value of a cell that `marksOf` allows under `decimal`. NaN if it is missing. */
export function toNumber(cell: string, decimal: Decimal): number {
  const plain = cell !== '' && (decimal === '.' || !cell.includes('.')) ? Number(cell) : NaN;
  if (!Number.isNaN(plain) || isMissing(cell)) return plain;
  if (INFINITE.test(cell)) return /^[−-]/.test(cell) ? -Infinity : Infinity;
  const bare = undecorated(cell)
    .replaceAll('−', '-')
    .replace(decimal === '.' ? /[^\de.+-]/gi : /[^\de,+-]/gi, '');
  return Number(bare.replace(',', '.'));
}

/** Without what accounts add: a currency sign, and brackets or a last minus for a negative amount. */
function undecorated(cell: string): string {
  if (cell.length > LONGEST_DECORATED || !DECORATION.test(cell)) return cell;
  return cell
    .replace(/[＋-９]/g, (wide) => wide.normalize('NFKC'))
    .replace(/\s?\p{Sc}\s?/u, '')
    .replace(/^\((.+)\)$|^(.+)-$/, '-$1$2');
}
