// Where the numbers of a WGSL type lie, and how they are spelt.

import { getFloat16 } from '@petamoriken/float16';
import { float32Text } from '../../../wgsl/layout/decode.ts';
import { scalarType, vectorType } from '../../../wgsl/layout/layout.ts';
import { isNumeric, type WgslType } from '../../../wgsl/layout/types.ts';
import { NUMBER_BYTES, type NumberType, type Series } from '../../protocol/appearance.ts';

const MOST_SERIES = 64;

export interface Part {
  /** What follows the whole's name: `.x`, `[2]`. */
  suffix: string;
  type: WgslType;
  offset: number;
}

/** What a vector, matrix, array or struct is made of. */
export function* partsOf(type: WgslType): Iterable<Part> {
  if (isNumeric(type)) return;
  if (type.kind === 'struct') {
    for (const member of type.members) yield { ...member, suffix: `.${member.name}` };
    return;
  }
  const [element, count, stride] = itemsOf(type);
  for (let index = 0; index < count; index++) {
    const suffix = type.kind === 'vector' ? `.${'xyzw'[index]}` : `[${index}]`;
    yield { suffix, type: element, offset: index * stride };
  }
}

export function itemsOf(
  type: WgslType & { kind: 'vector' | 'matrix' | 'array' },
): [element: WgslType, count: number, stride: number] {
  if (type.kind === 'array') return [type.element, type.count!, type.stride];
  if (type.kind === 'matrix') return [vectorType(type.scalar, type.rows), type.columns, type.align];
  return [scalarType(type.scalar), type.count, type.size / type.count];
}

/** Every number in a value of the type, in order. */
export function* leavesOf(
  type: WgslType,
  name = '',
  offset = 0,
): Iterable<Omit<Series, 'stride' | 'count'>> {
  if (isNumeric(type))
    yield { name: name.replace(/^\./, ''), scalar: type.scalar as NumberType, offset };
  for (const part of partsOf(type))
    yield* leavesOf(part.type, name + part.suffix, offset + part.offset);
}

/** What can be plotted. In a lone struct, that is each of its arrays. */
export function seriesOf(
  type: WgslType,
  count: number,
  stride: number,
  name = '',
  offset = 0,
): Series[] {
  if (count === 1 && type.kind === 'array') return seriesOf(...itemsOf(type), name, offset);
  if (count === 1 && type.kind === 'struct') {
    return [...partsOf(type)]
      .flatMap((part) => seriesOf(part.type, 1, 0, name + part.suffix, offset + part.offset))
      .slice(0, MOST_SERIES);
  }
  const series: Series[] = [];
  for (const leaf of leavesOf(type, name, offset)) {
    if (series.push({ ...leaf, stride, count }) === MOST_SERIES) break;
  }
  return series;
}

export function numberText(
  scalar: NumberType,
  view: DataView,
  offset: number,
  hex = false,
): string {
  const bytes = NUMBER_BYTES[scalar];
  const bits =
    bytes === 4
      ? view.getUint32(offset, true)
      : bytes === 2
        ? view.getUint16(offset, true)
        : view.getUint8(offset);
  if (hex) return bits.toString(16).padStart(2 * bytes, '0');
  if (scalar === 'f32') return float32Text(view.getFloat32(offset, true));
  if (scalar === 'f16') return float32Text(getFloat16(view, offset, true));
  return String(scalar === 'i32' ? bits | 0 : bits);
}
