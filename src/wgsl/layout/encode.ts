import { setFloat16 } from '@petamoriken/float16';
import { runtimeArrayOf, scalarType, vectorType } from './layout.ts';
import { typeName, type MatrixType, type Scalar, type StructType, type WgslType } from './types.ts';
import { closestName, describeValue } from '../../base/wording.ts';

/** Writes a JavaScript value as WGSL lays it out, leaving padding untouched. */
export type Encoder = (view: DataView, offset: number, value: unknown) => void;

/**
 * What is wrong with a value. The path to it is added as the error unwinds, so that valid values
 * cost nothing extra.
 */
class Mismatch extends Error {
  path = '';
}

/** An encoder for `type`, built once, whose errors call the value `name`. */
export function createEncoder(type: WgslType, name: string): Encoder {
  const encode = encoderOf(type);
  return (view, offset, value) => {
    try {
      encode(view, offset, value);
    } catch (error) {
      // A new error, so that the caller's line is near the top of the stack at any nesting.
      throw error instanceof Mismatch
        ? new TypeError(`${name}${error.path}: ${error.message}`)
        : error;
    }
  };
}

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

/** How many elements a list holds. Vectors and matrices may be given as one flat run of numbers. */
export function countElements(element: WgslType, list: ArrayLike<unknown>): number {
  return Math.ceil(list.length / flatWidth(element, list));
}

/** How many elements `value` gives to the runtime-sized array of `type`; 0 if it has the wrong shape. */
export function countRuntimeElements(type: WgslType, value: unknown): number {
  const tail = runtimeArrayOf(type);
  const list = tail?.member === undefined ? value : Object(value)[tail.member];
  return tail && isList(list) ? countElements(tail.array.element, list) : 0;
}

function flatWidth(element: WgslType, list: ArrayLike<unknown>): number {
  if (typeof list[0] !== 'number') return 1;
  if (element.kind === 'vector') return element.count;
  return element.kind === 'matrix' ? element.columns * element.rows : 1;
}

function encoderOf(type: WgslType): Encoder {
  switch (type.kind) {
    case 'scalar':
    case 'atomic':
      return SCALAR_ENCODERS[type.scalar];
    case 'vector':
      return vectorEncoder(type.scalar, type.count);
    case 'matrix':
      return matrixEncoder(type);
    case 'array':
      return listEncoder(typeName(type), type.element, type.stride, type.count);
    case 'struct':
      return structEncoder(type);
  }
}

const SCALAR_ENCODERS: Record<Scalar, Encoder> = {
  f32: (view, offset, value) => view.setFloat32(offset, float(value, 'f32'), true),
  f16: (view, offset, value) => setFloat16(view, offset, float(value, 'f16'), true),
  i32: (view, offset, value) => view.setInt32(offset, integer(value, 'i32', -(2 ** 31)), true),
  u32: (view, offset, value) => view.setUint32(offset, integer(value, 'u32', 0), true),
  bool: () => {
    throw new Mismatch('a bool cannot be in a buffer. Use u32, which takes true and false.');
  },
};

function float(value: unknown, scalar: Scalar): number {
  if (typeof value === 'number') return value;
  throw mismatch(`a number (${scalar})`, value);
}

function integer(value: unknown, scalar: Scalar, least: number): number {
  const most = least + 0xffffffff;
  if (typeof value === 'number' && Number.isInteger(value) && value >= least && value <= most) {
    return value;
  }
  if (typeof value === 'boolean') return Number(value);
  throw mismatch(`a whole number from ${least} to ${most} (${scalar})`, value);
}

function vectorEncoder(scalar: Scalar, count: number): Encoder {
  const component = scalarType(scalar);
  return listEncoder(typeName(vectorType(scalar, count)), component, component.size, count);
}

function matrixEncoder(type: MatrixType): Encoder {
  return listEncoder(typeName(type), vectorType(type.scalar, type.rows), type.align, type.columns);
}

function listEncoder(name: string, element: WgslType, stride: number, count?: number): Encoder {
  const encode = encoderOf(element);
  return (view, offset, list) => {
    if (!isList(list)) throw mismatch(`an array (${name})`, list);
    const width = flatWidth(element, list);
    const length = list.length / width;
    if (count === undefined ? !Number.isInteger(length) : length !== count) {
      const amount = count === undefined ? `a multiple of ${width}` : count * width;
      throw mismatch(`${amount} values (${name})`, list);
    }
    let index = 0;
    try {
      for (; index < length; index++) {
        const value = width === 1 ? list[index] : run(list, index * width, width);
        encode(view, offset + index * stride, value);
      }
    } catch (error) {
      throw within(`[${index}]`, error);
    }
  };
}

function run(list: ArrayLike<unknown>, start: number, length: number): unknown[] {
  return Array.prototype.slice.call(list, start, start + length);
}

function structEncoder(type: StructType): Encoder {
  const names = type.members.map(({ name }) => name);
  const members = type.members.map((member) => ({ ...member, encode: encoderOf(member.type) }));
  return (view, offset, value) => {
    if (typeof value !== 'object' || value === null || isList(value) || value instanceof Promise) {
      throw mismatch(`an object { ${names.join(', ')} } (${type.name})`, value);
    }
    for (const member of members) {
      const field = (value as Record<string, unknown>)[member.name];
      if (field === undefined) {
        const strangers = Object.keys(value).filter((key) => !names.includes(key));
        const typo = closestName(member.name, strangers);
        const hint = typo ? ` Got '${typo}': did you mean '${member.name}'?` : '';
        throw new Mismatch(`member '${member.name}' (${typeName(member.type)}) is missing.${hint}`);
      }
      try {
        member.encode(view, offset + member.offset, field);
      } catch (error) {
        throw within(`.${member.name}`, error);
      }
    }
  };
}

function mismatch(expected: string, value: unknown): Mismatch {
  return new Mismatch(`expected ${expected}, got ${describeValue(value)}.`);
}

function within(step: string, error: unknown): unknown {
  if (error instanceof Mismatch) error.path = step + error.path;
  return error;
}
