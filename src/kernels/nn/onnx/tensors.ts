// Numbers in and out of ONNX's tensors.

import { countOf, isShape, shapeText, type Shape } from '../core/shape.ts';
import { OnnxError } from './error.ts';
import type { TensorProto } from './proto.ts';

export const [FLOAT, INT64, BOOL, FLOAT16, DOUBLE, UINT32] = [1, 7, 9, 10, 11, 12];

interface DataType {
  array: { BYTES_PER_ELEMENT: number; new (buffer: ArrayBuffer): ArrayLike<number | bigint> };
  /** Where the numbers are, without `rawData`. */
  field: 'floatData' | 'int32Data' | 'int64Data' | 'doubleData' | 'uint64Data';
  isFloat?: boolean;
  isSigned?: boolean;
  fromBits?(bits: number): number;
}

const DATA_TYPES: Record<number, DataType> = {
  [FLOAT]: { array: Float32Array, field: 'floatData', isFloat: true },
  2: { array: Uint8Array, field: 'int32Data' },
  3: { array: Int8Array, field: 'int32Data', isSigned: true },
  4: { array: Uint16Array, field: 'int32Data' },
  5: { array: Int16Array, field: 'int32Data', isSigned: true },
  6: { array: Int32Array, field: 'int32Data', isSigned: true },
  [INT64]: { array: BigInt64Array, field: 'int64Data', isSigned: true },
  [BOOL]: { array: Uint8Array, field: 'int32Data' },
  [FLOAT16]: { array: Uint16Array, field: 'int32Data', isFloat: true, fromBits: fromHalf },
  [DOUBLE]: { array: Float64Array, field: 'doubleData', isFloat: true },
  [UINT32]: { array: Uint32Array, field: 'uint64Data' },
  13: { array: BigUint64Array, field: 'uint64Data' },
};

function fromHalf(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 31, (bits & 1023) / 1024];
  const finite = exponent ? (1 + fraction) * 2 ** (exponent - 15) : fraction * 2 ** -14;
  return (bits >> 15 ? -1 : 1) * (exponent < 31 ? finite : fraction ? NaN : Infinity);
}

function dataTypeOf(subject: string, code = 0): DataType {
  const type = DATA_TYPES[code];
  if (type) return type;
  throw new OnnxError(`${subject} has the unsupported data type ${code}.`);
}

/** Refuses a type that is not supported. */
export function readType(subject: string, code = 0): number {
  dataTypeOf(subject, code);
  return code;
}

/** Booleans count as integers. */
export function isIntegerType(code = FLOAT): boolean {
  return !DATA_TYPES[code]!.isFloat;
}

/** How many integers a type holds, and from which on. */
export function integerRangeOf(code = INT64): { count: number; least: number } {
  const { array, isSigned } = DATA_TYPES[code]!;
  const count = 256 ** array.BYTES_PER_ELEMENT;
  return { count, least: isSigned ? -count / 2 : 0 };
}

export interface Numbers {
  /** Integers and doubles are held as float64, which keeps sizes and indices exact. */
  data: Float32Array | Float64Array;
  shape: Shape;
  type: number;
}

export function readTensor(tensor: TensorProto): Numbers {
  const { name, dims: shape, rawData, dataType: type = 0 } = tensor;
  const subject = name ? `The tensor '${name}'` : 'A tensor';
  if (tensor.dataLocation === 1)
    throw new OnnxError(
      `${subject} is external data. Export the model with its weights in one file.`,
    );
  const { array, field, isFloat, fromBits } = dataTypeOf(subject, type);
  const listed = tensor[field] ?? [];
  const held = rawData?.length ? rawData.length / array.BYTES_PER_ELEMENT : listed.length;
  if (!isShape(shape) || countOf(shape) !== held)
    throw new OnnxError(
      `${subject} claims the shape ${shapeText(shape)}, but holds ${held} values.`,
    );
  // The bytes are copied because they need not be aligned in the file.
  const stored = rawData?.length ? new array(new Uint8Array(rawData).buffer) : listed;
  const convert = (value: number | bigint): number => fromBits?.(Number(value)) ?? Number(value);
  if (!isFloat || type === DOUBLE) return { data: Float64Array.from(stored, convert), shape, type };
  const data = stored instanceof Float32Array ? stored : Float32Array.from(stored, convert);
  return { data, shape, type };
}

export function writeTensor(
  name: string,
  values: ArrayLike<number>,
  dims: Shape,
  dataType = FLOAT,
): TensorProto {
  const { buffer } =
    dataType === INT64
      ? BigInt64Array.from(values, (value) => BigInt(value))
      : new (dataType === UINT32 ? Uint32Array : Float32Array)(values);
  return { name, dims, dataType, rawData: new Uint8Array(buffer) };
}
