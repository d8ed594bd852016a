// Computes the size, alignment and member offsets of types, by the rules of the WGSL specification.

import {
  isNumeric,
  type ArrayType,
  type MatrixType,
  type Scalar,
  type ScalarType,
  type StructMember,
  type StructType,
  type VectorType,
  type WgslType,
} from './types.ts';

export function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

export function scalarType(scalar: Scalar): ScalarType {
  const size = scalar === 'f16' ? 2 : 4;
  return { kind: 'scalar', scalar, size, align: size };
}

export function vectorType(scalar: Scalar, count: number): VectorType {
  const { size } = scalarType(scalar);
  return { kind: 'vector', scalar, count, size: count * size, align: roundUp(count, 2) * size };
}

export function matrixType(scalar: Scalar, columns: number, rows: number): MatrixType {
  const { align } = vectorType(scalar, rows);
  return { kind: 'matrix', scalar, columns, rows, size: columns * align, align };
}

export function strideOf(element: WgslType): number {
  return roundUp(element.size, element.align);
}

export function arrayType(element: WgslType, count?: number): ArrayType {
  const stride = strideOf(element);
  const layout = { stride, size: (count ?? 1) * stride, align: element.align };
  return { kind: 'array', element, ...(count !== undefined && { count }), ...layout };
}

/** A member before layout, with the values of its `@align` and `@size` attributes. */
interface MemberDeclaration extends Omit<StructMember, 'offset'> {
  align?: number;
  size?: number;
}

export function structType(name: string, declarations: MemberDeclaration[]): StructType {
  let end = 0;
  let structAlign = 1;
  const members = declarations.map(({ align, size, ...member }) => {
    const offset = roundUp(end, align ?? member.type.align);
    end = offset + (size ?? member.type.size);
    structAlign = Math.max(structAlign, align ?? member.type.align);
    return { ...member, offset };
  });
  return { kind: 'struct', name, size: roundUp(end, structAlign), align: structAlign, members };
}

/** The runtime-sized array that a type is or ends with, and where it starts. */
export function runtimeArrayOf(
  type: WgslType,
): { array: ArrayType; offset: number; member?: string } | undefined {
  const last = type.kind === 'struct' ? type.members.at(-1) : undefined;
  const array = last?.type ?? type;
  if (array.kind !== 'array' || array.count !== undefined) return undefined;
  return { array, offset: last?.offset ?? 0, member: last?.name };
}

/**
 * The bytes to bind for `count` elements in a type's runtime-sized array. They are not rounded up
 * to the struct's alignment, since `arrayLength` would count the padding as elements.
 */
export function sizeWithCount(type: WgslType, count: number): number {
  const tail = runtimeArrayOf(type);
  return tail ? Math.max(type.size, tail.offset + count * tail.array.stride) : type.size;
}

/** A struct whose runtime-sized last member has been given a length. */
export function structWithCount(type: StructType, count: number): StructType {
  const tail = runtimeArrayOf(type);
  if (!tail) return type;
  const last = { ...type.members.at(-1)!, type: arrayType(tail.array.element, count) };
  return { ...type, size: sizeWithCount(type, count), members: type.members.with(-1, last) };
}

/**
 * Whether memory laid out as `actual` reads correctly as `expected`. Names do not matter, an atomic
 * is its integer, and an expected runtime-sized array takes any length.
 */
export function layoutsAgree(actual: WgslType, expected: WgslType): boolean {
  if (isNumeric(actual)) return isNumeric(expected) && actual.scalar === expected.scalar;
  switch (actual.kind) {
    case 'vector':
    case 'matrix':
      return (
        expected.kind === actual.kind &&
        expected.scalar === actual.scalar &&
        expected.size === actual.size &&
        expected.align === actual.align &&
        (actual.kind === 'vector' || actual.rows === (expected as MatrixType).rows)
      );
    case 'array':
      return (
        expected.kind === 'array' &&
        (expected.count ?? actual.count) === actual.count &&
        expected.stride === actual.stride &&
        layoutsAgree(actual.element, expected.element)
      );
    case 'struct':
      return (
        expected.kind === 'struct' &&
        (expected.size === actual.size || runtimeArrayOf(expected) !== undefined) &&
        expected.members.length === actual.members.length &&
        expected.members.every(({ offset, type }, index) => {
          const member = actual.members[index]!;
          return member.offset === offset && layoutsAgree(member.type, type);
        })
      );
  }
}
