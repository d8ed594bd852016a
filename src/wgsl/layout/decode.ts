// Reads bytes that are laid out as a WGSL type into JavaScript values.

import { getFloat16 } from '@petamoriken/float16';
import { scalarType, vectorType } from './layout.ts';
import type { Scalar, WgslType } from './types.ts';

/** A WGSL value in JavaScript. A matrix is an array of its columns. */
export type Value = number | Value[] | { [member: string]: Value };

/** Reads one value. A runtime-sized array takes the rest of the view. */
export function decode(type: WgslType, view: DataView, offset = 0): Value {
  const list = (element: WgslType, count: number, stride: number): Value[] =>
    Array.from({ length: count }, (_, index) => decode(element, view, offset + index * stride));
  switch (type.kind) {
    case 'scalar':
    case 'atomic':
      return decodeScalar(type.scalar, view, offset);
    case 'vector':
      return list(scalarType(type.scalar), type.count, type.size / type.count);
    case 'matrix':
      return list(vectorType(type.scalar, type.rows), type.columns, type.align);
    case 'array': {
      const count = type.count ?? Math.floor((view.byteLength - offset) / type.stride);
      return list(type.element, count, type.stride);
    }
    case 'struct':
      return Object.fromEntries(
        type.members.map((member) => [
          member.name,
          decode(member.type, view, offset + member.offset),
        ]),
      );
  }
}

/** Reads tightly packed scalars, without a copy where it can. `f16` is widened. */
export function decodeScalars(
  scalar: Scalar,
  bytes: ArrayBuffer,
): Float32Array<ArrayBuffer> | Int32Array<ArrayBuffer> | Uint32Array<ArrayBuffer> {
  if (scalar === 'f32') return new Float32Array(bytes);
  if (scalar === 'i32') return new Int32Array(bytes);
  if (scalar !== 'f16') return new Uint32Array(bytes);
  const view = new DataView(bytes);
  return new Float32Array(bytes.byteLength / 2).map((_, i) => getFloat16(view, i * 2, true));
}

function decodeScalar(scalar: Scalar, view: DataView, offset: number): number {
  if (scalar === 'f32') return view.getFloat32(offset, true);
  if (scalar === 'f16') return getFloat16(view, offset, true);
  return scalar === 'i32' ? view.getInt32(offset, true) : view.getUint32(offset, true);
}

/** The fewest digits that still name the same 32-bit float: 0.1, not 0.10000000149011612. */
export function float32Text(value: number): string {
  if (Object.is(value, -0)) return '-0';
  if (!Number.isFinite(value) || (Number.isInteger(value) && Math.abs(value) <= 2 ** 24)) {
    return String(value);
  }
  for (let digits = 1; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return String(short);
  }
  return String(Number(value.toPrecision(9)));
}
