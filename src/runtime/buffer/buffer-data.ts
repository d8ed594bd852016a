// Turns the JavaScript values given to `gpu.buffer` and `write` into a type and bytes.

import {
  countElements,
  countRuntimeElements,
  createEncoder,
  isList,
} from '../../wgsl/layout/encode.ts';
import {
  arrayType,
  runtimeArrayOf,
  scalarType,
  strideOf,
  structWithCount,
} from '../../wgsl/layout/layout.ts';
import { parseType } from '../../wgsl/reflect/resolve-types.ts';
import {
  isNumeric,
  scalarsIn,
  typeName,
  type Scalar,
  type WgslType,
} from '../../wgsl/layout/types.ts';
import { closestName, describeValue } from '../../base/wording.ts';

/** What a buffer holds. */
export interface BufferShape {
  type: WgslType;
  length: number;
  /**
   * `single`: one struct, read and written as an object. `packed`: bytes of no WGSL type, shown as
   * `u32` words, which any binding takes.
   */
  form: 'array' | 'single' | 'packed';
  /** How many 16-bit integers it holds, if made from a `Uint16Array`: they can serve as indices. */
  shorts?: number;
}

export interface BufferContents extends BufferShape {
  bytes?: Uint8Array;
}

const SCALAR_OF_ARRAY: Record<string, Scalar> = {
  Float32Array: 'f32',
  Float16Array: 'f16',
  Int32Array: 'i32',
  Uint32Array: 'u32',
};
const COMMON_TYPES = ['f32', 'u32', 'i32', 'f16'].concat(
  ['vec2', 'vec3', 'vec4'].flatMap((vector) => ['f', 'u', 'i'].map((suffix) => vector + suffix)),
  ['mat2x2f', 'mat3x3f', 'mat4x4f'],
);

/** Makes sense of the arguments of `gpu.buffer`. */
export function bufferContents(first: unknown, second: unknown): BufferContents {
  if (first instanceof ArrayBuffer || ArrayBuffer.isView(first)) return contentsOfBinary(first);
  const type = resolveType(first);
  if (
    type.kind === 'struct' &&
    typeof second === 'object' &&
    !isList(second) &&
    !(second instanceof ArrayBuffer)
  ) {
    const sized = structWithCount(type, countRuntimeElements(type, second));
    const shape = { type: sized, length: 1, form: 'single' } as const;
    return { ...shape, bytes: encodeValues(shape, second, `gpu.buffer: ${type.name}`) };
  }
  const tail = runtimeArrayOf(type);
  if (tail) {
    const advice = tail.member
      ? `Pass one object, whose '${tail.member}' gives the length.`
      : `Name the element: gpu.buffer('${typeName(tail.array.element)}', …).`;
    throw new TypeError(`gpu.buffer: ${typeName(type)} has no fixed size. ${advice}`);
  }
  if (typeof second === 'number' && Number.isInteger(second) && second >= 0) {
    return { type, length: second, form: 'array' };
  }
  if (!isList(second) && !(second instanceof ArrayBuffer)) {
    throw new TypeError(
      `gpu.buffer: expected a whole number of elements or an array of values after the type, got ${describeValue(second)}.`,
    );
  }
  const bytes = encodeValues({ type, form: 'array' }, second, 'gpu.buffer: values');
  return { type, length: bytes.length / elementBytes(type), form: 'array', bytes };
}

/** Bytes from one element to the next. A struct's size has all the padding that it should get. */
export function elementBytes(type: WgslType): number {
  return type.kind === 'struct' ? type.size : strideOf(type);
}

/** Lays values out as a buffer's elements, without a copy if they are laid out already. */
export function encodeValues(
  shape: Omit<BufferShape, 'length'>,
  values: unknown,
  name: string,
): Uint8Array {
  const { type, form } = shape;
  const stride = elementBytes(type);
  if (values instanceof ArrayBuffer || ArrayBuffer.isView(values)) {
    const bytes = bytesOf(values);
    if (form === 'packed' || isLaidOut(type, values)) return bytes;
    if (values instanceof ArrayBuffer) {
      if (bytes.length % stride === 0) return bytes;
      throw new RangeError(
        `${name}: expected a multiple of ${stride} bytes (${typeName(type)}), got ${bytes.length}.`,
      );
    }
  }
  const single = form === 'single' && !isList(values);
  const count = isList(values) ? countElements(type, values) : 1;
  const bytes = new Uint8Array(count * stride);
  createEncoder(single ? type : arrayType(type), name)(new DataView(bytes.buffer), 0, values);
  return bytes;
}

export function bytesOf(data: ArrayBuffer | ArrayBufferView): Uint8Array {
  return data instanceof ArrayBuffer
    ? new Uint8Array(data)
    : new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
}

function isLaidOut(type: WgslType, data: ArrayBuffer | ArrayBufferView): boolean {
  if (type.kind !== 'vector' && !isNumeric(type)) return false;
  const unpadded = type.size === strideOf(type) && data.byteLength % type.size === 0;
  return unpadded && SCALAR_OF_ARRAY[data.constructor.name] === type.scalar;
}

function contentsOfBinary(data: ArrayBuffer | ArrayBufferView): BufferContents {
  const { name } = data.constructor;
  if (name.endsWith('64Array')) {
    throw new TypeError(
      `gpu.buffer: WGSL has no 64-bit numbers, so a ${name} needs a type to convert to, as in gpu.buffer('f32', values).`,
    );
  }
  const scalar = SCALAR_OF_ARRAY[name];
  const type = scalarType(scalar ?? 'u32');
  const length = Math.ceil(data.byteLength / type.size);
  const shorts = data instanceof Uint16Array ? data.length : undefined;
  return { type, length, form: scalar ? 'array' : 'packed', shorts, bytes: bytesOf(data) };
}

function resolveType(given: unknown): WgslType {
  if (
    typeof given !== 'string' &&
    !(typeof given === 'object' && given && 'kind' in given && 'align' in given)
  ) {
    throw new TypeError(
      `gpu.buffer: expected a typed array, or a type first as in gpu.buffer('f32', [1, 2, 3]), got ${describeValue(given)}.`,
    );
  }
  const type = typeof given === 'string' ? parseType(given) : (given as WgslType);
  if (!type) {
    const closest = closestName(String(given), COMMON_TYPES);
    const advice = closest
      ? `Did you mean '${closest}'?`
      : 'For a struct, pass the struct itself, not its name.';
    throw new TypeError(`gpu.buffer: '${String(given)}' is not a WGSL type. ${advice}`);
  }
  if (scalarsIn(type).has('bool')) {
    throw new TypeError(
      `gpu.buffer: a bool cannot be in a buffer, got ${typeName(type)}. Use u32, which takes true and false.`,
    );
  }
  return type;
}
