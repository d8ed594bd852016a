import { hasFeature, type Source } from '../../../runtime/toolkit.ts';
import { countOf } from './shape.ts';
import { rootOf, type Storage, type Tensor } from './tensor.ts';

/** One dispatch. Its tensors may have no memory yet. */
export interface Step {
  source: Source;
  entry: string;
  reads: Record<string, Tensor>;
  result: Tensor;
  values: Record<string, unknown>;
  options: { workgroups: number; constants?: Record<string, number | boolean> };
}

/**
 * What is known of the four positions that a kernel reads or writes at once. `row`: they follow one
 * another from a multiple of four, so one load serves. `same`: they are equal.
 */
export type Access = 'row' | 'same' | 'any';

export type Operand = Tensor | readonly [Tensor, Access];

/** A dispatch of a kernel that imports a reader for each operand, and `writeResult`, from `package::tensors`. */
export interface Dispatch {
  text: string;
  entry: string;
  modules?: Record<string, string>;
  /** One that is undefined reads as zeros. */
  reads: Record<string, Operand | undefined>;
  result: Operand;
  values: Record<string, unknown>;
  constants?: Record<string, number | boolean>;
  /** In workgroups of 64. The kernel guards itself. */
  invocations: number;
}

/** The kernels' own bindings are numbered below this. */
const FIRST_BINDING = 4;

export function step({ text, entry, modules, values, constants, ...dispatch }: Dispatch): Step {
  const [result] = parts(dispatch.result);
  const native = hasFeature(result.gpu, 'shader-f16');
  const reads: Step['reads'] = {};
  const accessors = Object.entries({ ...dispatch.reads, result: dispatch.result }).map(
    ([name, operand], index) => {
      if (!operand) return `fn read${capital(name)}(at: vec4i) -> vec4f { return vec4f(); }`;
      const [tensor, access] = parts(operand);
      if (name !== 'result') reads[name] = tensor;
      const { storage, shape } = rootOf(tensor);
      const form = storage === 'f16' && !native ? 'packed' : storage;
      const isRagged = access === 'row' && (countOf(shape) % 4 !== 0 || countOf(shape) === 0);
      return accessor(name, FIRST_BINDING + index, form, isRagged ? 'any' : access);
    },
  );
  const tensors = accessors.join('\n');
  const enable = tensors.includes('f16>') ? 'enable f16;\n' : '';
  const source = { text, modules: { ...modules, tensors: enable + tensors } };
  const options = { workgroups: Math.ceil(dispatch.invocations / 64), constants };
  return { source, entry, reads, result, values, options };
}

/** Whether a walk whose fastest axis has `size` and `stride` can go by aligned rows of four. */
export function accessOf(size: number, stride: number, others: readonly number[]): Access {
  if (stride === 0) return 'same';
  return stride === 1 && [size, ...others].every((value) => value % 4 === 0) ? 'row' : 'any';
}

function parts(operand: Operand): readonly [Tensor, Access] {
  return 'shape' in operand ? [operand, 'any'] : operand;
}

/** No local variable has such a name, so the linker never changes it. */
export function bindingOf(name: string): string {
  return `${name}Data`;
}

function capital(name: string): string {
  return name[0]!.toUpperCase() + name.slice(1);
}

const LANES = ['x', 'y', 'z', 'w'];

/** Declares a binding, and the function that reads or writes four of its elements. */
function accessor(name: string, binding: number, form: Storage | 'packed', access: Access): string {
  const memory = bindingOf(name);
  const isRow = access === 'row';
  const declare = (space: string, element: string): string =>
    `@group(0) @binding(${binding}) var<${space}> ${memory}: array<${element}>;\n`;
  const element = form === 'packed' ? (isRow ? 'vec2u' : 'u32') : isRow ? `vec4<${form}>` : form;
  const row = `${memory}[at.x >> 2]`;
  const lanes = access === 'same' ? ['x'] : LANES;
  if (name !== 'result') {
    const type = form === 'u32' ? 'vec4u' : 'vec4f';
    const one = (lane: string): string =>
      form === 'packed'
        ? `unpack2x16float(${memory}[at.${lane} >> 1])[at.${lane} & 1]`
        : `${type === 'vec4f' ? 'f32' : 'u32'}(${memory}[at.${lane}])`;
    const whole = form === 'packed' ? `unpack2x16float(${row}.x), unpack2x16float(${row}.y)` : row;
    const value = `${type}(${isRow ? whole : lanes.map(one).join(', ')})`;
    return `${declare('storage', element)}fn read${capital(name)}(at: vec4i) -> ${type} { return ${value}; }`;
  }
  const write = (type: string, body: string): string =>
    `${declare('storage, read_write', type)}fn writeResult(at: vec4i, given: vec4${form === 'u32' ? 'u' : 'f'}) {\n  ${body}\n}`;
  // A number too large for f16 would become anything at all.
  const isHalf = form === 'f16' || form === 'packed';
  const limit = `let value = ${isHalf ? 'clamp(given, vec4f(-65504), vec4f(65504))' : 'given'};\n  `;
  if (form !== 'packed') {
    const stores = lanes.map((lane) => `${memory}[at.${lane}] = ${form}(value.${lane});`);
    return write(element, limit + (isRow ? `${row} = ${element}(value);` : stores.join('\n  ')));
  }
  if (isRow)
    return write(
      element,
      `${limit}${row} = vec2u(pack2x16float(value.xy), pack2x16float(value.zw));`,
    );
  // Two invocations may share a word, so each changes only its own half.
  return write(
    'atomic<u32>',
    `${limit}for (var lane = 0; lane < 4; lane++) {
    let shift = 16 * u32(at[lane] & 1);
    atomicAnd(&${memory}[at[lane] >> 1], ~(0xffffu << shift));
    atomicOr(&${memory}[at[lane] >> 1], pack2x16float(vec2f(value[lane], 0)) << shift);
  }`,
  );
}
