import { hasFeature, type Source } from '../../../runtime/toolkit.ts';
import { reader, writer, zeroReader, type Access } from './accessors.ts';
import { countOf } from './shape.ts';
import { rootOf, type Tensor } from './tensor.ts';

/** One dispatch. Its tensors may have no memory yet. */
export interface Step {
  source: Source;
  entry: string;
  reads: Record<string, Tensor>;
  result: Tensor;
  values: Record<string, unknown>;
  options: { workgroups: number; constants?: Record<string, number | boolean> };
}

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
  const hasF16 = hasFeature(result.gpu, 'shader-f16');
  const reads: Step['reads'] = {};
  const accessors = Object.entries({ ...dispatch.reads, result: dispatch.result }).map(
    ([name, operand], index) => {
      if (!operand) return zeroReader(name);
      const [tensor, wanted] = parts(operand);
      const { storage, shape } = rootOf(tensor);
      const encoding = storage === 'f16' && !hasF16 ? 'packed' : storage;
      // An array of vectors can be bound only to a whole number of them.
      const isRagged = countOf(shape) % 4 !== 0 || countOf(shape) === 0;
      const access = wanted === 'row' && isRagged ? 'any' : wanted;
      if (name === 'result') return writer(FIRST_BINDING + index, encoding, access);
      reads[name] = tensor;
      return reader(name, FIRST_BINDING + index, encoding, access);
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
