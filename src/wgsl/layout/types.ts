/** Types with their memory layout (WGSL, "Memory Layout"). All are plain data, safe as JSON. */
export type WgslType = ScalarType | AtomicType | VectorType | MatrixType | ArrayType | StructType;

/** `bool` has a layout, but cannot be in a buffer. */
export type Scalar = 'f32' | 'f16' | 'i32' | 'u32' | 'bool';

interface Layout {
  /** In bytes. A runtime-sized array counts as one element, the least that can be bound. */
  size: number;
  /** In bytes. */
  align: number;
}

export interface ScalarType extends Layout {
  kind: 'scalar';
  scalar: Scalar;
}

export interface AtomicType extends Layout {
  kind: 'atomic';
  scalar: Scalar;
}

export interface VectorType extends Layout {
  kind: 'vector';
  scalar: Scalar;
  count: number;
}

export interface MatrixType extends Layout {
  kind: 'matrix';
  scalar: Scalar;
  columns: number;
  rows: number;
}

export interface ArrayType extends Layout {
  kind: 'array';
  element: WgslType;
  /** Absent for a runtime-sized array. */
  count?: number;
  /** Bytes from one element to the next. */
  stride: number;
}

/** A WGSL struct and its layout. */
export interface StructType extends Layout {
  kind: 'struct';
  name: string;
  members: StructMember[];
}

export interface StructMember {
  name: string;
  type: WgslType;
  /** Bytes from the start of the struct. */
  offset: number;
  /** The comment after the member on its line, without the comment marks. */
  comment?: string;
}

const SUFFIXES = { f32: 'f', f16: 'h', i32: 'i', u32: 'u', bool: '<bool>' };

/** The type as WGSL spells it, in the short form: `vec3f`, `array<Particle, 4>`. */
export function typeName(type: WgslType): string {
  switch (type.kind) {
    case 'scalar':
      return type.scalar;
    case 'atomic':
      return `atomic<${type.scalar}>`;
    case 'vector':
      return `vec${type.count}${SUFFIXES[type.scalar]}`;
    case 'matrix':
      return `mat${type.columns}x${type.rows}${SUFFIXES[type.scalar]}`;
    case 'array':
      return `array<${typeName(type.element)}${type.count === undefined ? '' : `, ${type.count}`}>`;
    case 'struct':
      return type.name;
  }
}

/** Whether a value of the type is one number. */
export function isNumeric(type: WgslType): type is ScalarType | AtomicType {
  return type.kind === 'scalar' || type.kind === 'atomic';
}

/** The scalars that a type is made of. */
export function scalarsIn(type: WgslType): Set<Scalar> {
  if (type.kind === 'array') return scalarsIn(type.element);
  if (type.kind !== 'struct') return new Set([type.scalar]);
  return new Set(type.members.flatMap((member) => [...scalarsIn(member.type)]));
}
