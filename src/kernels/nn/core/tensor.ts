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

/** Words hold binary weights and the kernels' own tables. */
export type Storage = TensorType | 'u32';

/** Numbers on the GPU, with a shape. The last axis varies fastest; images are NHWC. */
export class Tensor {
  /** The `Gpu` that holds it. */
  readonly gpu: Gpu;
  /** The length of each axis. */
  readonly shape: Shape;
  /** @internal */
  storage: Storage;
  /** What computes it, until that has run. @internal */
  node?: Node;
  /** Its numbers, if they are known on the CPU and uploaded only when a kernel needs them. @internal */
  values?: ArrayLike<number>;
  /** @internal */
  source?: WeightSource;
  /** Whether it no longer holds what `source` gave. @internal */
  isReplaced?: boolean;
  /** Holds the memory of a tensor that gets it only when first needed. @internal */
  lazy?: { buffer?: Buffer<unknown> };

  /** @internal */
  constructor(gpu: Gpu, shape: Shape, storage: Storage = 'f32') {
    this.gpu = gpu;
    this.shape = Object.freeze([...shape]);
    this.storage = storage;
  }

  /** How its numbers are stored. */
  get type(): TensorType {
    return this.storage as TensorType;
  }

  /** Its memory, to bind to a kernel of your own. One of f16 has an even length. */
  get buffer(): Buffer<Float32Array> {
    const buffer = this.lazy?.buffer;
    if (buffer) return buffer as Buffer<Float32Array>;
    throw new Error(
      'This tensor has no values: inside graph(), gradients() and minimize(), calls are only recorded. ' +
        'Only layers can take it there. Return it, and hand it to a kernel afterwards.',
    );
  }

  /** @internal */
  get hasBuffer(): boolean {
    return Object.hasOwn(this, 'buffer') || this.lazy?.buffer !== undefined;
  }

  /** In a notebook, the first cell from the top that needs its memory makes it, as in a fresh run. @internal */
  makeLazy(): this {
    if (this.lazy || this.hasBuffer) return this;
    this.lazy = {};
    trackField(this.gpu, this.lazy, 'buffer', this.source ?? this);
    if (this.source) trackField<Tensor>(this.gpu, this, 'isReplaced', this.source);
    return this;
  }

  /** An own property, so that `gpu.scope` finds the buffer in a returned tensor. @internal */
  attach(buffer: Buffer<unknown> | undefined): this {
    if (this.lazy) this.lazy.buffer = buffer;
    else if (buffer) Object.defineProperty(this, 'buffer', { value: buffer, configurable: true });
    else Reflect.deleteProperty(this, 'buffer');
    return this;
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
    this.isReplaced = true;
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
  return Object.assign(new Tensor(gpu, shape, storage), { values });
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
