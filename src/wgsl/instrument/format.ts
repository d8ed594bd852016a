// Format strings for the log: the GPU stores each number as a `u32` word, and `fill` makes text of
// them.

import type { Type } from 'wesl/core';
import { float32Text } from '../layout/decode.ts';

export interface Conversion {
  /** As in C's `printf`. `v` formats a value of any type. */
  letter: 'd' | 'u' | 'f' | 'x' | 'v';
  flags?: string;
  width?: number;
  precision?: number;
}

/** Each number takes one word. */
export type Format = (string | (Conversion & { scalar: 'f32' | 'i32' | 'u32' | 'bool' }))[];

/** A format, and the `u32` expressions that fill it. */
export interface Spelling {
  format: Format;
  words: string[];
}

const ARRAY_ELEMENTS_SHOWN = 8;
const SCALARS = {
  f32: 'f32',
  f16: 'f32',
  'abstract-float': 'f32',
  i32: 'i32',
  'abstract-int': 'i32',
  u32: 'u32',
  bool: 'bool',
} as const;

/** Spells the value of `expression`, which must have no side effects, in at most `room` words. */
export function spell(
  type: Type,
  expression: string,
  conversion: Conversion = { letter: 'v' },
  room = 24,
): Spelling {
  const spelling: Spelling = { format: [], words: [] };
  const { format, words } = spelling;
  const list = (
    open: string,
    close: string,
    parts: [label: string, type: Type, access: string][],
    isCut = false,
  ): void => {
    format.push(open);
    for (const [index, [label, part, access]] of parts.entries()) {
      if (index > 0) format.push(', ');
      if (words.length >= room) return void format.push('…', close);
      format.push(label);
      visit(part, access);
    }
    format.push(isCut ? ', …' : '', close);
  };
  const items = (count: number, item: Type, text: string): [string, Type, string][] =>
    Array.from({ length: count }, (_, index) => ['', item, `${text}[${index}]`]);
  const visit = (type: Type, text: string): void => {
    if (type.kind === 'scalar') {
      const scalar = SCALARS[type.scalar];
      format.push({ ...conversion, scalar });
      words.push(
        scalar === 'bool' || scalar === 'u32' ? `u32(${text})` : `bitcast<u32>(${scalar}(${text}))`,
      );
    } else if (type.kind === 'vector') {
      list('(', ')', items(type.size, type.elem, text));
    } else if (type.kind === 'matrix') {
      list('(', ')', items(type.cols, { kind: 'vector', size: type.rows, elem: type.elem }, text));
    } else if (type.kind === 'array' && type.count) {
      list(
        '[',
        ']',
        items(Math.min(type.count, ARRAY_ELEMENTS_SHOWN), type.elem, text),
        type.count > ARRAY_ELEMENTS_SHOWN,
      );
    } else if (type.kind === 'struct') {
      list(
        '{ ',
        ' }',
        type.members.map(({ name, type }) => [`${name}: `, type, `${text}.${name}`]),
      );
    } else {
      format.push('?');
    }
  };
  visit(type, expression);
  return spelling;
}

/** `next` gives the words in turn. */
export function fill(format: Format, next: () => number): string {
  return format
    .map((piece) => (typeof piece === 'string' ? piece : padded(piece, numberText(piece, next()))))
    .join('');
}

export function floatOfBits(bits: number): number {
  return new Float32Array(Uint32Array.of(bits).buffer)[0]!;
}

function numberText(
  { letter, scalar, precision = 6 }: Exclude<Format[number], string>,
  word: number,
): string {
  if (letter === 'x') return word.toString(16);
  if (scalar === 'f32')
    return letter === 'f' ? floatOfBits(word).toFixed(precision) : float32Text(floatOfBits(word));
  if (scalar === 'bool' && letter === 'v') return String(word === 1);
  return String(scalar === 'i32' && letter !== 'u' ? word | 0 : word);
}

function padded({ flags = '', width = 0 }: Conversion, text: string): string {
  if (flags.includes('+') && /^\d/.test(text)) text = `+${text}`;
  if (flags.includes('-')) return text.padEnd(width);
  const [, sign = '', digits = ''] = /^([-+]?)([\da-f].*)$/.exec(text) ?? [];
  return flags.includes('0') && digits
    ? sign + digits.padStart(width - sign.length, '0')
    : text.padStart(width);
}
