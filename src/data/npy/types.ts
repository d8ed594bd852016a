// NumPy's data types, as readers of bytes.

import { getFloat16 } from '@petamoriken/float16';
import { quote } from '../file.ts';
import { npyError, toShape, type Literal } from './header.ts';

type Read<T> = (view: DataView, at: number) => T;
type Getter = (view: DataView, at: number, isLittle: boolean) => number | bigint;

export type NumberArrayConstructor = (typeof NUMBERS)[keyof typeof NUMBERS][1];

export interface Dtype {
  name: string;
  bytes: number;
  /** How many JavaScript values `read` makes, containers included. */
  values: number;
  read: Read<unknown>;
  /** For numbers, which fill typed arrays. A complex one has two parts. */
  number?: {
    parts: number;
    isLittle: boolean;
    read: Read<number | bigint>;
    stored: NumberArrayConstructor;
    forGpu: NumberArrayConstructor;
  };
}

const NUMBERS = {
  b1: ['bool', Uint8Array, (view, at) => view.getUint8(at)],
  u1: ['uint8', Uint8Array, (view, at) => view.getUint8(at)],
  u2: ['uint16', Uint16Array, (view, at, little) => view.getUint16(at, little)],
  u4: ['uint32', Uint32Array, (view, at, little) => view.getUint32(at, little)],
  u8: ['uint64', BigUint64Array, (view, at, little) => view.getBigUint64(at, little)],
  i1: ['int8', Int8Array, (view, at) => view.getInt8(at)],
  i2: ['int16', Int16Array, (view, at, little) => view.getInt16(at, little)],
  i4: ['int32', Int32Array, (view, at, little) => view.getInt32(at, little)],
  i8: ['int64', BigInt64Array, (view, at, little) => view.getBigInt64(at, little)],
  f2: ['float16', Float32Array, getFloat16],
  f4: ['float32', Float32Array, (view, at, little) => view.getFloat32(at, little)],
  f8: ['float64', Float64Array, (view, at, little) => view.getFloat64(at, little)],
} satisfies Record<string, [name: string, array: unknown, get: Getter]>;

export function dtypeOf(descr: Literal, exact: boolean): Dtype {
  if (Array.isArray(descr)) return structOf(descr, exact);
  const text = typeof descr === 'string' ? descr : '';
  if (/^.?O\d*$/.test(text)) {
    throw npyError('the file holds pickled Python objects. Save an array of numbers');
  }
  const [, order, kind = '', digits, unit = ''] =
    /^([<>|=]?)([a-zA-Z])(\d{1,9})(\[\w+\])?$/.exec(text) ?? [];
  const [size, isLittle] = [Number(digits), order !== '>'];
  if (kind === 'S' || kind === 'U') return stringOf(size, kind === 'U', isLittle);

  const time = { M: 'datetime64', m: 'timedelta64' }[kind];
  const parts = kind === 'c' ? 2 : 1;
  const code = `${time ? 'i' : parts === 2 ? 'f' : kind}${size / parts}`;
  if (!Object.hasOwn(NUMBERS, code))
    throw npyError(`the data type ${quote(text)} is not supported`);
  const [name, stored, get] = NUMBERS[code as keyof typeof NUMBERS];
  const read: Read<number | bigint> = (view, at) => get(view, at, isLittle);
  const plain: Read<unknown> = exact ? read : (view, at) => toPlain(read(view, at));
  const forGpu = code[0] === 'f' ? Float32Array : code[0] === 'i' ? Int32Array : Uint32Array;
  const part = { name, bytes: size / parts, values: 1, read: plain };
  return {
    ...arrayOf(part, parts === 2 ? [2] : []),
    name: time ? time + unit : parts === 2 ? `complex${8 * size}` : name,
    number: { parts, isLittle, read, stored, forGpu },
  };
}

function toPlain(value: number | bigint): number {
  if (typeof value === 'number' || Number.isSafeInteger(Number(value))) return Number(value);
  throw npyError(`${value} does not fit a number. Pass { exact: true } to keep the stored type`);
}

function stringOf(length: number, isWide: boolean, isLittle: boolean): Dtype {
  const read: Read<string> = (view, at) => {
    const codeAt = (index: number): number =>
      isWide ? view.getUint32(at + 4 * index, isLittle) : view.getUint8(at + index);
    let [text, end] = ['', length];
    while (end > 0 && codeAt(end - 1) === 0) end--;
    for (let index = 0; index < end; index++) {
      if (codeAt(index) > 0x10ffff) throw npyError('a string in the data is damaged');
      text += String.fromCodePoint(codeAt(index));
    }
    return text;
  };
  return {
    name: isWide ? 'str' : 'bytes',
    bytes: length * (isWide ? 4 : 1),
    values: 1 + length / 8,
    read,
  };
}

function arrayOf(element: Dtype, sides: number[]): Dtype {
  return sides.reduceRight(
    (item: Dtype, length): Dtype => ({
      name: item.name,
      bytes: length * item.bytes,
      values: 1 + length * item.values,
      read: (view, at) => Array.from({ length }, (_, i) => item.read(view, at + i * item.bytes)),
    }),
    element,
  );
}

function structOf(descr: Literal[], exact: boolean): Dtype {
  const fields: { name: string; offset: number; type: Dtype }[] = [];
  let [bytes, values] = [0, 1];
  for (const field of descr) {
    const [label, element, sides = []] = Array.isArray(field) ? field : [];
    // A field with a title is labelled (title, name).
    const name = Array.isArray(label) ? label[1] : label;
    if (typeof name !== 'string' || !element) throw npyError('a field in the header is damaged');
    const padding = name === '' && /^\|V(\d{1,9})$/.exec(String(element));
    if (padding) {
      bytes += Number(padding[1]);
      continue;
    }
    const type = arrayOf(dtypeOf(element, exact), toShape(sides));
    fields.push({ name, offset: bytes, type });
    bytes += type.bytes;
    values += type.values;
  }
  const read: Read<unknown> = (view, at) =>
    Object.fromEntries(
      fields.map(({ name, offset, type }) => [name, type.read(view, at + offset)]),
    );
  return { name: 'struct', bytes, values, read };
}
