import {
  Buffer,
  describeValue,
  TO_DISPLAY_DATA,
  trackField,
  type Gpu,
  type DisplayData,
} from '../../../runtime/toolkit.ts';
import type { Node } from './operation.ts';
import { countOf, shapeText, type Shape } from './shape.ts';
import type { WeightSource } from './weights.ts';

/** How a tensor's numbers are stored. */
export type TensorType = 'f32' | 'f16';

/** `u32` is for binary weights and the kernels' own tables. */
export type Storage = TensorType | 'u32';

/**
 * Memory that is made when first needed, and again if it has been freed. In a notebook, the first cell
 * from the top that needs it makes it, as in a fresh run.
 */
interface LazyMemory {
  buffer: Buffer<unknown> | undefined;
}

/** Where a tensor's numbers are, or will come from. */
type TensorState =
  /** Only a shape: an input of a graph, or a temporary of an operation. */
  | { kind: 'placeholder' }
  /** The result of an operation that has not run yet. */
  | { kind: 'recorded'; node: Node }
  /** Known on the CPU, and uploaded for each call that needs it. */
  | { kind: 'literal'; values: ArrayLike<number> }
  /** On the GPU, in the tensor's own property `buffer`. */
  | { kind: 'stored' }
  /** A result that depends on no input of its graph, which computes it once and keeps it. */
  | { kind: 'folded'; node: Node; memory: LazyMemory }
  /** A literal that a graph uploads once and keeps. */
  | { kind: 'uploaded'; values: ArrayLike<number>; memory: LazyMemory }
  /** Weights that `source` loads. Once replaced, they no longer hold what it gave. */
  | { kind: 'sourced'; source: WeightSource; isReplaced: boolean; memory: LazyMemory };

/** Numbers on the GPU, with a shape. The last axis varies fastest; images are NHWC. */
export class Tensor {
  /** The `Gpu` that holds it. */
  readonly gpu: Gpu;
  /** The length of each axis. */
  readonly shape: Shape;
  /** @internal */
  storage: Storage;
  /** A plain property, so that a notebook finds the tensor's source through it. @internal */
  state: TensorState;

  /** @internal */
  constructor(
    gpu: Gpu,
    shape: Shape,
    storage: Storage = 'f32',
    state: TensorState = { kind: 'placeholder' },
  ) {
    this.gpu = gpu;
    this.shape = Object.freeze([...shape]);
    this.storage = storage;
    this.state = state;
  }

  /** How its numbers are stored. */
  get type(): TensorType {
    return this.storage as TensorType;
  }

  /** Its memory, to bind to a kernel of your own. One of f16 has an even length. */
  get buffer(): Buffer<Float32Array> {
    // A stored tensor's own property hides this getter.
    const buffer = 'memory' in this.state && this.state.memory.buffer;
    if (buffer) return buffer as Buffer<Float32Array>;
    throw new Error(
      'This tensor has no values: inside graph(), gradients() and minimize(), calls are only recorded. ' +
        'Only layers can take it there. Return it, and hand it to a kernel afterwards.',
    );
  }

  /** What computes it, in the states that have that. @internal */
  get node(): Node | undefined {
    return 'node' in this.state ? this.state.node : undefined;
  }

  /** Its numbers, in the states in which the CPU knows them. @internal */
  get values(): ArrayLike<number> | undefined {
    return 'values' in this.state ? this.state.values : undefined;
  }

  /** What loads it, if it is sourced. @internal */
  get source(): WeightSource | undefined {
    return this.state.kind === 'sourced' ? this.state.source : undefined;
  }

  /** @internal */
  get hasBuffer(): boolean {
    const { state } = this;
    return state.kind === 'stored' || ('memory' in state && state.memory.buffer !== undefined);
  }

  /** Makes a result or a literal one of a graph's constants, which stay on the GPU between runs. @internal */
  makeConstant(): void {
    const { gpu, state } = this;
    if (state.kind === 'recorded')
      this.state = { ...state, kind: 'folded', memory: lazyMemory(gpu, this) };
    else if (state.kind === 'literal')
      this.state = { ...state, kind: 'uploaded', memory: lazyMemory(gpu, this) };
  }

  /** Gives it the buffer that holds its numbers. @internal */
  attach(buffer: Buffer<unknown>): this {
    if ('memory' in this.state) {
      this.state.memory.buffer = buffer;
      return this;
    }
    this.state = { kind: 'stored' };
    // An own property, so that `gpu.scope` finds the buffer in a returned tensor.
    return Object.defineProperty(this, 'buffer', { value: buffer, configurable: true });
  }

  /** Frees a constant's memory, which is made again when it is next needed. @internal */
  evict(): void {
    this.destroy();
    if ('memory' in this.state) this.state.memory.buffer = undefined;
  }

  /** Notes that it is being written, so that `graph.reload` does not load its source over that. @internal */
  markReplaced(): void {
    if (this.state.kind === 'sourced') this.state.isReplaced = true;
  }

  /** The values, after the work queued so far. */
  async read(): Promise<Float32Array> {
    const values = await this.buffer.read();
    const count = countOf(this.shape);
    return values.length === count ? values : values.slice(0, count);
  }

  /** Replaces the values, from the CPU or from a tensor of the same type and size. */
  write(values: ArrayLike<number> | Tensor): void {
    const isTensor = values instanceof Tensor;
    const given = isTensor ? countOf(values.shape) : values?.length;
    if (given !== countOf(this.shape) || (isTensor && values.storage !== this.storage)) {
      const got = isTensor ? `${values.type} ${shapeText(values.shape)}` : describeValue(values);
      throw new TypeError(
        `tensor.write: expected the ${countOf(this.shape)} values of ${this.type} ${shapeText(this.shape)}, got ${got}.`,
      );
    }
    if (isTensor) this.gpu.copy(values.buffer, this.buffer);
    else this.buffer.write(padded(values, this.storage));
    this.markReplaced();
  }

  /** @internal */
  [TO_DISPLAY_DATA](): DisplayData {
    return { kind: 'tensor', shape: this.shape, buffer: this.buffer };
  }

  /** Frees the memory, for the tensors that `reshape` made of it too. */
  destroy(): void {
    if (this.hasBuffer) this.buffer.destroy();
  }
}

/** WebGPU binds no empty buffer, and moves only whole words. */
export function bufferLength(count: number, storage: Storage): number {
  const length = Math.max(1, count);
  return storage === 'f16' ? length + (length % 2) : length;
}

/** `values`, with zeros up to the length of their buffer. */
export function padded(values: ArrayLike<number>, storage: Storage): ArrayLike<number> {
  const length = bufferLength(values.length, storage);
  if (length === values.length) return values;
  const longer = new Float64Array(length);
  longer.set(values);
  return longer;
}

/** A tensor whose values are known on the CPU. Operations on such tensors alone may be folded there. */
export function literal(
  gpu: Gpu,
  values: ArrayLike<number>,
  shape: Shape = [values.length],
  storage: Storage = 'f32',
): Tensor {
  return new Tensor(gpu, shape, storage, { kind: 'literal', values });
}

/** A tensor whose values `source` loads when they are first needed. */
export function sourced(gpu: Gpu, source: WeightSource): Tensor {
  const memory = lazyMemory(gpu, source);
  const state: TensorState = { kind: 'sourced', source, isReplaced: false, memory };
  trackField(gpu, state, 'isReplaced', source);
  return new Tensor(gpu, source.shape, source.type === 'f16' ? 'f16' : 'f32', state);
}

/** `subject` is the object through which a notebook's cells reach the memory. */
function lazyMemory(gpu: Gpu, subject: object): LazyMemory {
  const memory: LazyMemory = { buffer: undefined };
  trackField(gpu, memory, 'buffer', subject);
  return memory;
}

/** The tensor whose memory this one uses: itself, unless it is a reshaping. */
export function rootOf(tensor: Tensor): Tensor {
  return tensor.node && !tensor.node.operation.steps ? rootOf(tensor.node.inputs[0]!) : tensor;
}

export function requireTensor(name: string, role: string, value: unknown): Tensor {
  if (value instanceof Tensor) return value;
  const advice =
    value instanceof Buffer ? ' tensor(gpu, buffer, shape) makes one of a buffer.' : '';
  throw new TypeError(`${name}: '${role}' takes a tensor, got ${describeValue(value)}.${advice}`);
}
