// The header of a `.npy` file: https://numpy.org/doc/stable/reference/generated/numpy.lib.format.html

import { DataFileError, quote } from '../file.ts';

/** The Python values that a header holds. Tuples and lists are both arrays. */
export type Literal = string | number | boolean | Literal[] | Map<Literal, Literal>;

export interface Header {
  descr: Literal;
  isFortran: boolean;
  shape: number[];
  /** Where the data starts. */
  end: number;
}

const MOST_HEADER_BYTES = 2 ** 20;
const MOST_DEPTH = 64;
const CLOSERS: Record<string, string> = { '(': ')', '[': ']', '{': '}' };

export function npyError(problem: string): DataFileError {
  return new DataFileError(`readNpy: ${problem}.`);
}

export async function readHeader(file: Blob): Promise<Header> {
  const lead = new Uint8Array(await file.slice(0, 12).arrayBuffer());
  const magic = String.fromCharCode(...lead.subarray(0, 6));
  if (magic.startsWith('PK')) throw npyError('this is a .npz or zip archive. Unzip it first');
  if (!'\x93NUMPY'.startsWith(magic)) throw npyError('this is not a .npy file');
  if (lead.length < 12) throw npyError('the file is cut short in its header');
  const version = lead[6]!;
  if (version < 1 || version > 3) throw npyError(`the file has version ${version}, not 1, 2 or 3`);
  const view = new DataView(lead.buffer);
  const [start, length] =
    version === 1 ? [10, view.getUint16(8, true)] : [12, view.getUint32(8, true)];
  if (length > MOST_HEADER_BYTES) throw npyError('the header is over the limit of 1 MiB');
  const end = start + length;
  if (end > file.size) throw npyError('the file is cut short in its header');

  const decoder = new TextDecoder(version === 3 ? 'utf-8' : 'latin1');
  const fields = parseLiteral(decoder.decode(await file.slice(start, end).arrayBuffer()));
  const [descr, isFortran, shape] = ['descr', 'fortran_order', 'shape'].map((key) => {
    if (fields instanceof Map && fields.has(key)) return fields.get(key);
    throw npyError(`the header is damaged: it has no '${key}'`);
  });
  if (typeof isFortran !== 'boolean') throw npyError("the header's 'fortran_order' is damaged");
  return { descr: descr!, isFortran, shape: toShape(shape), end };
}

export function toShape(value: Literal | undefined): number[] {
  const sides = typeof value === 'number' ? [value] : value;
  if (Array.isArray(sides) && sides.length <= MOST_DEPTH && sides.every(Number.isSafeInteger)) {
    return sides as number[];
  }
  throw npyError('a shape in the header is damaged');
}

function parseLiteral(text: string): Literal {
  const tokens = text.match(/u?'(?:[^'\\]|\\[^])*'?|u?"(?:[^"\\]|\\[^])*"?|\w+|\S/g) ?? [];
  let at = 0;
  const fail = (token?: string): never => {
    throw npyError(`the header is damaged at ${token ? quote(token) : 'its end'}`);
  };
  const take = (token: string): boolean => tokens[at] === token && ++at > 0;
  const value = (depth: number): Literal => {
    if (depth > MOST_DEPTH) throw npyError(`the header nests past the limit of ${MOST_DEPTH}`);
    const token = tokens[at++] ?? fail();
    if (token === 'True' || token === 'False') return token === 'True';
    if (/^\d+L?$/.test(token)) return parseInt(token);
    const string = /^u?(['"])([^]*)\1$/.exec(token);
    if (string) return string[2]!.replace(/\\(x[\da-f]{2}|u[\da-f]{4}|[^])/g, unescaped);
    if (!Object.hasOwn(CLOSERS, token)) fail(token);
    const [items, entries] = [[] as Literal[], new Map<Literal, Literal>()];
    while (!take(CLOSERS[token]!)) {
      const item = value(depth + 1);
      if (token !== '{') items.push(item);
      else entries.set(item, take(':') ? value(depth + 1) : fail(tokens[at]));
      if (!take(',') && tokens[at] !== CLOSERS[token]) fail(tokens[at]);
    }
    return token === '{' ? entries : items;
  };
  const whole = value(0);
  return at === tokens.length ? whole : fail(tokens[at]);
}

function unescaped(_: string, code: string): string {
  if (code.length > 1) return String.fromCharCode(parseInt(code.slice(1), 16));
  return { n: '\n', r: '\r', t: '\t' }[code] ?? code;
}
