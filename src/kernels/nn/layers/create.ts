// Making tensors, and moving between tensors and textures.

import {
  Buffer,
  describeValue,
  FORMATS,
  Gpu,
  operate,
  operateOn,
  rejectUnknownOptions,
  typeName,
  type Texture,
} from '../../../runtime/toolkit.ts';
import { readChoice, refuse, requirePicture } from '../../arguments.ts';
import { convert as convertTexture } from '../../image/pointwise/convert.ts';
import { takeSnapshot } from '../core/eager-work.ts';
import { call } from '../core/layer.ts';
import { countOf, isShape, shapeText } from '../core/shape.ts';
import { bufferLength, padded, requireTensor, Tensor, type TensorType } from '../core/tensor.ts';
import { activeTrace } from '../core/trace.ts';
import { copy } from '../operations/map.ts';
import text from './pictures.wgsl?raw';

/** The options of `tensor`. */
export interface TensorOptions {
  /** How its numbers are stored. `'f32'` by default. */
  type?: TensorType;
}

/** The options of `toTensor`. */
export interface ToTensorOptions extends TensorOptions {
  /** How many of red, green, blue and alpha to take. By default all that the texture has. */
  channels?: number;
}

/** The options of `toTexture`. */
export interface ToTextureOptions {
  /** `'rgba32float'` by default, or `'r32float'` for one channel. */
  format?: GPUTextureFormat;
  /** Which image of the batch to take. 0 by default. */
  index?: number;
}

function readType(name: string, type: unknown = 'f32'): TensorType {
  return readChoice(name, 'type', type, ['f32', 'f16']) === 0 ? 'f32' : 'f16';
}

/**
 * A tensor of these values, with the last axis fastest. One number fills it. A buffer of floats is
 * not copied, but shared.
 */
export function tensor(
  gpu: Gpu,
  values: ArrayLike<number> | number | Buffer<Float32Array>,
  shape: readonly number[] = typeof values === 'number' ? [] : [values?.length],
  options: TensorOptions = {},
): Tensor {
  if (!(gpu instanceof Gpu))
    throw new TypeError(`tensor: expected gpu first, got ${describeValue(gpu)}.`);
  rejectUnknownOptions('tensor', options, ['type']);
  const isNumber = typeof values === 'number';
  if (!isNumber && (typeof values !== 'object' || typeof values?.length !== 'number'))
    refuse('tensor', 'values', 'a flat array, a number or a buffer', values);
  if (!isShape(shape)) refuse('tensor', 'shape', 'whole numbers from 0 up', shape);
  const isShared = values instanceof Buffer;
  const type = readType('tensor', isShared ? typeName(values.type) : options.type);
  const count = countOf(shape);
  if (!isNumber && values.length !== (isShared ? bufferLength(count, type) : count))
    throw new RangeError(
      `tensor: ${values.length} values do not fill ${shapeText(shape)}, which takes ${count}.`,
    );
  if (isShared) return new Tensor(gpu, shape, type).attach(values);

  const make = (): Tensor =>
    takeSnapshot(() =>
      operateOn('tensor', gpu, (job) => {
        // Asked for first, so that a size past the device's limit is refused before any is filled in.
        const buffer = job.buffer(
          type,
          isNumber ? bufferLength(count, type) : padded(values, type),
        );
        if (values === 0) job.clear(buffer);
        else if (isNumber) buffer.write(new Float32Array(buffer.length).fill(values));
        if (activeTrace?.reuse) job.keep(buffer);
        return new Tensor(gpu, shape, type).attach(buffer);
      }),
    );
  return activeTrace?.reuse ? activeTrace.reuse(shape, make) : make();
}

/** A copy of `x`, stored as `type`. Numbers beyond ±65,504 become the largest f16. */
export function convert(x: Tensor, type: TensorType): Tensor {
  const storage = readType('convert', type);
  return call('convert', requireTensor('convert', 'x', x).gpu, () => [
    Object.assign(copy(x), { storage }),
  ])[0]!;
}

/** A texture as a batch of one image, `[1, height, width, channels]`. 8-bit values become 0..1. */
export function toTensor(texture: Texture, options: ToTensorOptions = {}): Tensor {
  const source = requirePicture('toTensor', 'texture', texture);
  rejectUnknownOptions('toTensor', options, ['channels', 'type']);
  const { channels: own, sampleType } = FORMATS.get(source.format)!;
  const { channels = own } = options;
  if (![1, 2, 3, 4].includes(channels))
    refuse('toTensor', 'channels', 'a number from 1 to 4', channels);
  const type = readType('toTensor', options.type);
  const [width, height] = source.size;
  return operate('toTensor', source, (job) => {
    const numbers = takeSnapshot(() => job.buffer('f32', width * height * channels));
    const modules = {
      formats: `alias Source = texture_2d<${sampleType}>; alias Destination = texture_storage_2d<r32float, write>;`,
    };
    const bindings = { source, numbers, image: { channels, first: 0 } };
    takeSnapshot(() =>
      job.run({ text, modules }, 'fromPixels', bindings, { threads: [width, height] }),
    );
    const result = new Tensor(job.gpu, [1, height, width, channels]).attach(numbers);
    return type === 'f32' ? result : convert(result, type);
  });
}

/** One image of a tensor with one to four channels. One channel is grey, and a missing alpha is 1. */
export function toTexture(x: Tensor, options: ToTextureOptions = {}): Texture {
  const { shape, gpu } = requireTensor('toTexture', 'x', x);
  rejectUnknownOptions('toTexture', options, ['format', 'index']);
  const [channels = 0, width = 0, height = 0, batch = 1] = shape.toReversed();
  if (shape.length > 4 || channels > 4 || channels * width * height === 0)
    throw new RangeError(
      `toTexture: expected [batch, height, width, 1 to 4 channels], got ${shapeText(shape)}.`,
    );
  const written = channels === 1 ? 'r32float' : 'rgba32float';
  const { format = written, index = 0 } = options;
  if (!(Number.isInteger(index) && index >= 0 && index < batch))
    refuse('toTexture', 'index', `a whole number below ${batch}`, index);
  return operateOn('toTexture', gpu, (job) => {
    const floats = (x.type === 'f32' ? x : convert(x, 'f32')).buffer;
    const isGrey = channels === 1 && (FORMATS.get(format)?.channels ?? 1) > 2;
    const destination = job.texture({
      size: [width, height],
      format: isGrey ? 'rgba32float' : written,
    });
    const modules = {
      formats: `alias Source = texture_2d<f32>; alias Destination = texture_storage_2d<${destination.format}, write>;`,
    };
    const image = { channels, first: index * width * height };
    job.run(
      { text, modules },
      'toPixels',
      { floats, destination, image },
      { threads: [width, height] },
    );
    return format === destination.format ? destination : convertTexture(destination, { format });
  });
}
