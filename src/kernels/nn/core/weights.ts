import { describeValue, Gpu, isDestroyed, operateOn } from '../../../runtime/toolkit.ts';
import { takeSnapshot } from './eager-work.ts';
import { countOf, shapeText } from './shape.ts';
import { bufferLength, literal, padded, sourced, Tensor } from './tensor.ts';
import { activeTrace, differentiable, layerName } from './trace.ts';

/** Weights that stay wherever they are until a layer first runs. */
export interface WeightSource {
  shape: readonly number[];
  /** What `load` gives. `'f32'` by default; f16 may come as numbers, or as bits in a `Uint16Array`. */
  type?: 'f32' | 'f16' | 'u8';
  /** For u8: the values that 0 and 255 stand for, in each output channel. */
  ranges?: readonly (readonly [low: number, high: number])[];
  /** For u8: the value of each of the 256 levels. */
  table?: ArrayLike<number>;
  /** Gives the weights. It is called again by `graph.reload()`, or if their memory has been freed. */
  load(): ArrayLike<number>;
  /** Called once the weights are on the GPU. */
  purge?(): void;
}

/** A tensor, or a source that is loaded when first needed. */
export type Weights = Tensor | WeightSource;

/** One value for each channel, or one for all. */
export type PerChannel = Weights | ArrayLike<number> | number;

const tensors = new WeakMap<Gpu, WeakMap<WeightSource, Tensor>>();

/** The tensor that holds a source's weights, to read back or replace. */
export function weightsOf(gpu: Gpu, source: WeightSource): Tensor {
  if (!(gpu instanceof Gpu) || !isSource(source))
    throw new TypeError(
      `weightsOf: expected gpu and { shape, load }, got ${describeValue(source)}.`,
    );
  return ensureLoaded(tensorOfSource(gpu, source));
}

export function readWeights(role: string, given: unknown): Tensor {
  const { gpu, reuse } = activeTrace!;
  if (given instanceof Tensor) return given;
  if (isSource(given)) {
    const make = (): Tensor => tensorOfSource(gpu, given);
    return reuse ? reuse(given.shape, make) : make();
  }
  throw new TypeError(
    `${layerName()}: '${role}' takes a tensor or { shape, load }, got ${describeValue(given)}.`,
  );
}

/** Like `readWeights`, but also takes a list of numbers. */
export function readVector(role: string, given: unknown): Tensor {
  return Array.isArray(given) || ArrayBuffer.isView(given)
    ? literal(activeTrace!.gpu, Float32Array.from(given as number[]))
    : readWeights(role, given);
}

/** A vector of `channels` values. */
export function readPerChannel(role: string, given: unknown, channels: number): Tensor {
  const list = typeof given === 'number' ? Array<number>(channels).fill(given) : given;
  const tensor = readVector(role, list);
  if (tensor.shape.length === 1 && tensor.shape[0] === channels)
    return differentiable(role, tensor);
  throw new RangeError(
    `${layerName()}: '${role}' takes one value for each of ${channels} channels, got ${shapeText(tensor.shape)}.`,
  );
}

export function isSource(value: unknown): value is WeightSource {
  const { shape, load } = Object(value) as Partial<WeightSource>;
  return Array.isArray(shape) && typeof load === 'function';
}

export function tensorOfSource(gpu: Gpu, source: WeightSource): Tensor {
  if (!tensors.has(gpu)) tensors.set(gpu, new WeakMap());
  const known = tensors.get(gpu)!;
  if (!known.has(source)) known.set(source, sourced(gpu, source));
  return known.get(source)!;
}

export function isResident(tensor: Tensor): boolean {
  return tensor.hasBuffer && !isDestroyed(tensor.buffer);
}

export function ensureLoaded(tensor: Tensor): Tensor {
  if (!isResident(tensor)) load(tensor);
  return tensor;
}

/** Uploads a source's weights, into the memory that they already have if there is any. */
export function load(tensor: Tensor): void {
  const { gpu, shape, storage, state } = tensor;
  if (state.kind !== 'sourced') return;
  const values = decode(state.source);
  if (!isResident(tensor)) {
    operateOn('weights', gpu, (job) => {
      tensor.attach(takeSnapshot(() => job.buffer(storage, bufferLength(countOf(shape), storage))));
      job.keep(tensor.buffer);
    });
  }
  tensor.buffer.write(values);
  state.isReplaced = false;
  state.source.purge?.();
}

function decode(source: WeightSource): ArrayLike<number> | ArrayBuffer {
  const { shape, type = 'f32', ranges, table } = source;
  const values = source.load();
  const subject = `The source of ${shapeText(shape)} weights`;
  const count = countOf(shape);
  if (values?.length !== count)
    throw new TypeError(`${subject} must load ${count} values, but gave ${describeValue(values)}.`);
  if (values instanceof Uint16Array) {
    if (type !== 'f16') throw new TypeError(`${subject} gave a Uint16Array, so needs type: 'f16'.`);
    return Uint16Array.from(padded(values, type)).buffer;
  }
  if (type === 'f16' || (type === 'f32' && !ranges && !table)) return padded(values, type);
  if (table?.length === 256) return Float32Array.from(values, (level) => table[level]!);
  if (!ranges || ranges.length !== shape[0]) {
    throw new TypeError(
      `${subject} has type 'f32', 'f16', or 'u8' with a 'table' of 256 values or ${shape[0]} 'ranges'.`,
    );
  }
  return Float32Array.from(values, (level, index) => {
    const [low, high] = ranges[Math.floor(index / (count / ranges.length))]!;
    return low + (level * (high - low)) / 255;
  });
}
