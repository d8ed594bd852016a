import { rejectUnknownOptions } from '../../base/options.ts';
import { requireFile } from '../file.ts';
import { npyError, readHeader, type Header } from './header.ts';
import { dtypeOf, type Dtype } from './types.ts';

export type NpyData =
  | Float32Array
  | Int32Array
  | Uint32Array
  | Float64Array
  | BigInt64Array
  | BigUint64Array
  | Int16Array
  | Uint16Array
  | Int8Array
  | Uint8Array
  | string[]
  | Record<string, unknown>[];

export interface NpyArray {
  /** Flat, the last axis fastest. Numbers are `f32`, `i32` or `u32`; structs are objects. */
  data: NpyData;
  /** Complex numbers add a last side of 2. */
  shape: number[];
  /** The stored type, as NumPy names it: `float64`, `uint8`, `bool`; or `str`, `bytes`, `struct`. */
  dtype: string;
}

export interface NpyOptions {
  /** Keeps numbers in their stored type, such as a `Float64Array`, rather than one that WGSL has. */
  exact?: boolean;
}

const MOST_MEBIBYTES = 1024;
const MOST_NUMBERS = 2 ** 28;
/** Structs and strings become JavaScript values, which take far more room than their bytes. */
const MOST_VALUES = 2 ** 25;

/** Reads a NumPy `.npy` file. Rejects with a `DataFileError` if it is damaged. */
export async function readNpy(file: Blob, options: NpyOptions = {}): Promise<NpyArray> {
  requireFile('readNpy', file, MOST_MEBIBYTES);
  rejectUnknownOptions('readNpy', options, ['exact']);
  const { exact = false } = options;
  const header = await readHeader(file);
  const { shape, end } = header;
  const type = dtypeOf(header.descr, exact);
  const count = shape.reduce((all, side) => all * side, 1);
  const [needed, present] = [count * type.bytes, file.size - end];
  if (!(needed <= present)) {
    throw npyError(
      `the file is cut short: ${type.name} of shape (${shape.join(', ')}) takes ${needed} bytes, but there are ${present}`,
    );
  }
  const parts = type.number?.parts ?? 1;
  const [size, most] = type.number
    ? [count * parts, MOST_NUMBERS]
    : [Math.ceil(count * type.values), MOST_VALUES];
  if (!(size <= most)) throw npyError(`${size} values are over the limit of ${most}`);

  const view = new DataView(await file.slice(end, end + needed).arrayBuffer());
  const next = walk(header, type.bytes);
  const data = type.number
    ? readNumbers(view, type, size, exact, isInOrder(header) ? undefined : next)
    : (Array.from({ length: count }, () => type.read(view, next())) as NpyData);
  return { data, shape: parts === 2 ? [...shape, 2] : shape, dtype: type.name };
}

function isInOrder({ isFortran, shape }: Header): boolean {
  return !isFortran || shape.length < 2;
}

/** Gives the place of each element in turn, the last axis fastest. */
function walk({ isFortran, shape }: Header, bytes: number): () => number {
  let stride = bytes;
  const axes = (isFortran ? shape : shape.toReversed())
    .filter((side) => side > 1)
    .map((side) => ({ side, index: 0, stride: (stride *= side) / side }));
  if (isFortran) axes.reverse();
  let at = 0;
  return () => {
    const place = at;
    for (const axis of axes) {
      at += axis.stride;
      if (++axis.index < axis.side) break;
      at -= axis.side * axis.stride;
      axis.index = 0;
    }
    return place;
  };
}

function readNumbers(
  view: DataView<ArrayBuffer>,
  type: Dtype,
  length: number,
  exact: boolean,
  next?: () => number,
): NpyData {
  const { parts, isLittle, read, stored, forGpu } = type.number!;
  const Numbers = (exact ? stored : forGpu) as Float64ArrayConstructor;
  const bytes = type.bytes / parts;
  if (!next && isLittle && Numbers.BYTES_PER_ELEMENT === bytes) return new Numbers(view.buffer);

  const data = new Numbers(length);
  const mayNotFit = !exact && bytes === 8;
  const isFloat = forGpu === Float32Array;
  for (let index = 0, at = 0; index < length; index++, at += bytes) {
    if (next && index % parts === 0) at = next();
    const value = read(view, at);
    data[index] = exact ? (value as number) : Number(value);
    if (!mayNotFit) continue;
    const fits = isFloat
      ? Number.isFinite(data[index]) === Number.isFinite(value)
      : data[index] === Number(value);
    if (fits) continue;
    throw npyError(
      `element ${index} is ${value}, which does not fit 32 bits. Pass { exact: true } to keep the stored type`,
    );
  }
  return data;
}
