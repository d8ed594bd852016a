// The global `expectClose`, which compares buffers, textures, tensors and arrays.

import { isRecord } from '../../../base/records.ts';
import { Buffer } from '../../../runtime/buffer/buffer.ts';
import type { Gpu } from '../../../runtime/index.ts';
import { rejectUnknownOptions } from '../../../base/options.ts';
import { FORMATS } from '../../../runtime/texture/formats.ts';
import { TO_DISPLAY_DATA } from '../../../runtime/library/display-data.ts';
import { Texture } from '../../../runtime/texture/texture.ts';
import { float32Text } from '../../../wgsl/layout/decode.ts';
import { isList } from '../../../wgsl/layout/encode.ts';
import { describeValue } from '../../../base/wording.ts';
import type { DifferencesOutput } from '../../protocol/outputs.ts';

/** A value passes if it is within `absolute + relative × |expected|`. */
export interface Tolerance {
  /** 1e-5 by default, and 0 for integers. */
  relative?: number;
  /** 1e-6 by default, and 0 for integers. For 8-bit textures it counts levels. */
  absolute?: number;
}

interface Mismatch {
  message: string;
  table?: DifferencesOutput;
}

interface Numbers {
  values: ArrayLike<number>;
  /** Where a value is, in the terms of what it came from. */
  place(index: number): string;
}

const ROWS_SHOWN = 8;
const SHOWN_WHOLE = 12;

/** Undefined if they agree. NaN agrees with NaN, and an infinity with itself. */
export async function findMismatch(
  actual: unknown,
  expected: unknown,
  tolerance: Tolerance,
): Promise<Mismatch | undefined> {
  rejectUnknownOptions('expectClose', tolerance, ['relative', 'absolute']);
  const both = actual instanceof Texture && expected instanceof Texture;
  if (both && String(actual.size) !== String(expected.size)) {
    return {
      message: `Expected a texture of ${expected.size.join('×')}, got one of ${actual.size.join('×')}.`,
    };
  }
  const shapes = differingShapes(actual, expected);
  if (shapes) return { message: `Expected the shape [${shapes[1]}], got [${shapes[0]}].` };
  const asFractions = both && actual.format !== expected.format;
  const [got, wanted] = await Promise.all([
    numbersOf(actual, asFractions),
    numbersOf(expected, asFractions, true),
  ]);
  const { length } = wanted.values;
  if (got.values.length !== length)
    return { message: `Expected ${length} values, got ${got.values.length}.` };

  const isWhole = /^(Ui|I)nt/.test(got.values.constructor.name);
  const { relative = isWhole ? 0 : 1e-5, absolute = isWhole ? 0 : 1e-6 } = tolerance;
  if (!(relative >= 0 && absolute >= 0))
    throw new RangeError('expectClose: a tolerance is a number from 0 up.');
  const differs = (index: number): boolean => {
    const [a, b] = [got.values[index]!, wanted.values[index]!];
    if (a === b || Object.is(a, b)) return false;
    return !Number.isFinite(b) || !(Math.abs(a - b) <= absolute + relative * Math.abs(b));
  };
  const first: number[] = [];
  let count = 0;
  for (let index = 0; index < length; index++) {
    if (differs(index) && count++ < ROWS_SHOWN) first.push(index);
  }
  if (count === 0) return undefined;

  const rowOf = (index: number): DifferencesOutput['rows'][number] => ({
    place: got.place(index),
    expected: numberText(wanted.values[index]!),
    actual: numberText(got.values[index]!),
    differs: differs(index),
  });
  const row = rowOf(first[0]!);
  const rows = (length <= SHOWN_WHOLE ? Array.from({ length }, (_, index) => index) : first).map(
    rowOf,
  );
  return {
    message: `${count} of ${length} values ${count === 1 ? 'differs' : 'differ'}. The first is at ${row.place}: expected ${row.expected}, got ${row.actual}.`,
    table: { kind: 'differences', rows, count, length },
  };
}

/** The two as textures to compare, if the actual value is one and the expected one fits it. */
export function picturesOf(
  gpu: () => Gpu,
  actual: unknown,
  expected: unknown,
): [Texture, Texture] | undefined {
  if (!(actual instanceof Texture)) return undefined;
  if (expected instanceof Texture)
    return actual.layers === expected.layers ? [actual, expected] : undefined;
  if (!isList(expected) || typeof expected[0] !== 'number' || FORMATS.get(actual.format)!.depth)
    return undefined;
  const { size, format, layers } = actual;
  const data = new (FORMATS.get(format)!.array)(expected.length);
  data.set(expected as ArrayLike<number>);
  return [actual, gpu().texture({ size, format, layers, data })];
}

/**
 * The shapes of two tensors or nested lists, if they differ. A batch of one is ignored, and so is a
 * list's axis of one.
 */
function differingShapes(...pair: [unknown, unknown]): string[] | undefined {
  const shapes = pair.map(shapeOf);
  if (!shapes.every((shape) => shape !== undefined)) return undefined;
  const hasList = pair.some(Array.isArray);
  const [a, b] = shapes.map((shape) =>
    shape.filter(
      (side, axis) => side !== 1 || (!hasList && shape.slice(0, axis).some((n) => n !== 1)),
    ),
  );
  return String(a) === String(b) ? undefined : shapes.map((shape) => shape.join(', '));
}

/** The shape of a tensor or nested list. A flat or ragged list has none, and so matches any shape. */
function shapeOf(value: unknown): readonly number[] | undefined {
  if (TO_DISPLAY_DATA in Object(value)) return (value as { shape?: number[] }).shape;
  if (!Array.isArray(value) || value.length === 0 || !value.every(isList)) return undefined;
  const rows = value.map((row) => (isList(row[0]) ? shapeOf(row) : [row.length]));
  const [first] = rows;
  return first && rows.every((row) => String(row) === String(first))
    ? [value.length, ...first]
    : undefined;
}

function numberText(value: number): string {
  return Math.fround(value) === value ? float32Text(value) : String(+value.toPrecision(15));
}

async function numbersOf(
  value: unknown,
  asFractions: boolean,
  isExpected = false,
): Promise<Numbers> {
  if (value instanceof Texture) {
    const texels = await value.read();
    const [[width, height], { channels }] = [value.size, FORMATS.get(value.format)!];
    const scaled = asFractions && value.format.includes('8unorm');
    return {
      values: scaled ? Float32Array.from(texels, (level) => level / 255) : texels,
      place(index) {
        const texel = Math.floor(index / channels);
        const at = [texel % width, Math.floor(texel / width) % height];
        if (texels.length > width * height * channels) at.push(Math.floor(texel / width / height));
        return `(${at.join(', ')})${channels > 1 ? `.${'rgba'[index % channels]}` : ''}`;
      },
    };
  }
  // Anything with `read`, so that tensors are covered too.
  const readable = value instanceof Buffer || typeof Object(value).read === 'function';
  const plain: unknown = readable ? await (value as Buffer).read() : value;
  if (isList(plain) && !Array.isArray(plain))
    return { values: plain as ArrayLike<number>, place: (index) => `[${index}]` };
  const [values, places]: [number[], string[]] = [[], []];
  const visit = (node: unknown, place: string): void => {
    if (typeof node === 'number' || typeof node === 'boolean') {
      values.push(Number(node));
      places.push(place || 'the value');
    } else if (isList(node)) {
      for (let index = 0; index < node.length; index++) visit(node[index], `${place}[${index}]`);
    } else if (isRecord(node)) {
      // By name, so that the order in which an expected struct is written does not matter.
      for (const key of Object.keys(node as object).sort())
        visit(Reflect.get(node as object, key), `${place}.${key}`);
    } else {
      const which = isExpected ? 'expected' : 'actual';
      throw new TypeError(
        `expectClose: ${which}${place} should be numbers, but is ${describeValue(node)}.`,
      );
    }
  };
  visit(plain, '');
  return { values, place: (index) => places[index]! };
}
