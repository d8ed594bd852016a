// Checks of what callers pass. `name` is the operation, and `option` what the caller calls the value.

import { describeValue, rejectUnknownOptions, suggest, Texture } from '../runtime/toolkit.ts';

export type Pair = readonly [x: number, y: number];

/** One number for both sides, or `[x, y]`. Any list fits the type, so that a texture's `size` does. */
export type Sides = number | readonly number[];

/** A rectangle of pixels, counted from the top left. */
export interface Rectangle {
  /** Its left column. */
  x: number;
  /** Its top row. */
  y: number;
  /** The number of its columns. */
  width: number;
  /** The number of its rows. */
  height: number;
}

/** The longest side of a window. It bounds the loops of every kernel. */
export const LONGEST_WINDOW = 8191;

/** Keeps sums of positions within an `i32`. */
const FARTHEST = 2 ** 29;

export function refuse(name: string, option: string, expected: string, value: unknown): never {
  const isShortList =
    Array.isArray(value) && value.length <= 4 && value.every((item) => typeof item === 'number');
  const got = isShortList ? `[${value.join(', ')}]` : describeValue(value);
  throw new TypeError(`${name}: '${option}' takes ${expected}, got ${got}.`);
}

export function requirePicture(name: string, option: string, value: unknown): Texture {
  if (!(value instanceof Texture)) refuse(name, option, 'a texture', value);
  if (value.dimension === '3d') throw new TypeError(`${name}: '${option}' must be 2D, but is 3D.`);
  if (value.layers > 1) {
    throw new TypeError(
      `${name}: '${option}' has ${value.layers} layers. Pass one, such as texture.layer(0).`,
    );
  }
  return value;
}

export function pairOf(side: (axis: 0 | 1) => number): [number, number] {
  return [side(0), side(1)];
}

export function sizeOf({ size }: Texture): Pair {
  return [size[0], size[1]];
}

export function readNumber(name: string, option: string, value: unknown): number {
  return Number.isFinite(value) ? (value as number) : refuse(name, option, 'a number', value);
}

export function readFraction(name: string, option: string, value: unknown): number {
  if (typeof value === 'number' && value >= 0 && value < 1) return value;
  return refuse(name, option, 'a number from 0 up to, but not including, 1', value);
}

/** The index of `value` in `choices`, which is also its number in WGSL. */
export function readChoice(
  name: string,
  option: string,
  value: unknown,
  choices: readonly string[],
): number {
  const index = choices.indexOf(value as string);
  if (index >= 0) return index;
  if (typeof value === 'function') refuse(name, option, `a name, such as '${choices[0]}'`, value);
  const hint = suggest(String(value), choices);
  throw new TypeError(`${name}: there is no ${option} '${String(value)}'. ${hint}`);
}

/** One number stands for both sides. */
export function readPair(
  name: string,
  option: string,
  value: unknown,
  expected: string,
  accepts: (side: number) => boolean,
): Pair {
  const pair: unknown = typeof value === 'number' ? [value, value] : value;
  const isPair = Array.isArray(pair) && pair.length === 2;
  if (isPair && pair.every((side) => typeof side === 'number' && accepts(side)))
    return [pair[0], pair[1]];
  return refuse(name, option, `${expected}, or [x, y] of them`, value);
}

export function readOffset(name: string, option: string, value: unknown = 0): Pair {
  return readPair(name, option, value, 'a whole number', isPosition);
}

export function readWindow(name: string, size: unknown): Pair {
  return readPair(name, 'size', size, `an odd number from 1 to ${LONGEST_WINDOW}`, isWindowSide);
}

/** The width and height of a window that is given as rows of values. */
export function readRows(name: string, option: string, rows: unknown): Pair {
  if (!Array.isArray(rows)) refuse(name, option, 'an array of rows, each an array', rows);
  for (const row of rows)
    if (!Array.isArray(row)) refuse(name, option, 'an array of rows, each an array', row);
  const size: Pair = [rows[0]?.length ?? 0, rows.length];
  if (rows.some((row) => row.length !== size[0]))
    throw new TypeError(`${name}: the rows of '${option}' differ in length.`);
  if (!size.every(isWindowSide)) {
    throw new TypeError(
      `${name}: '${option}' needs an odd width and height up to ${LONGEST_WINDOW}, got ${size.join('×')}.`,
    );
  }
  return size;
}

/** A side that is left out reaches to the edge of `bounds`. */
export function readClip(name: string, clip: Partial<Rectangle>, bounds?: Pair): Rectangle {
  rejectUnknownOptions(`${name}: clip`, clip, ['x', 'y', 'width', 'height']);
  const { x = 0, y = 0 } = clip;
  const { width = bounds && Math.max(0, bounds[0] - x) } = clip;
  const { height = bounds && Math.max(0, bounds[1] - y) } = clip;
  for (const [key, value] of Object.entries({ x, y }))
    if (!isPosition(value)) refuse(name, `clip.${key}`, 'a whole number', value);
  for (const [key, value] of Object.entries({ width, height }))
    if (!isPosition(value!) || value! < 0)
      refuse(name, `clip.${key}`, 'a whole number from 0 up', value);
  return { x, y, width: width!, height: height! };
}

function isPosition(value: number): boolean {
  return Number.isInteger(value) && Math.abs(value) <= FARTHEST;
}

function isWindowSide(side: number): boolean {
  return side % 2 === 1 && side <= LONGEST_WINDOW;
}
