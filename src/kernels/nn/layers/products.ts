import { layer, type LayerOptions } from '../core/layer.ts';
import { countOf, isShape, shapeText } from '../core/shape.ts';
import type { Tensor } from '../core/tensor.ts';
import { fail, layerName } from '../core/trace.ts';
import { readPerChannel, readWeights, type PerChannel, type Weights } from '../core/weights.ts';
import { PRODUCT_OPTIONS, type ProductOptions } from '../operations/products/contraction.ts';
import { convolve } from '../operations/products/convolve.ts';
import type { Sweep } from '../operations/sweep.ts';
import { matmul as multiply } from '../operations/products/matmul.ts';
import { reshape } from '../operations/rearrange.ts';
import { activate, type Activation } from './activations.ts';
import { STRIDE_OPTIONS, windowed, withEdge, type StrideOptions, type Window } from './window.ts';
import { readChoice, readOffset, refuse, type Sides } from '../../arguments.ts';

/** The options of `matmul`. */
export interface MatmulOptions extends LayerOptions, ProductOptions {
  /** Reads `a` with its last two axes swapped. */
  transposeA?: boolean;
  /** Reads `b` with its last two axes swapped. */
  transposeB?: boolean;
}

/** The options of `dense`. */
export interface DenseOptions extends LayerOptions, ProductOptions {
  /** Added to each output channel. */
  bias?: PerChannel;
  /** Applied last, in the same pass. */
  activation?: Activation;
}

/** The options of `conv2d`. */
export interface ConvOptions extends DenseOptions, StrideOptions {
  /** Splits the channels into this many separate convolutions. 1 by default. */
  groups?: number;
}

/** The options of `convTranspose2d`. */
export interface ConvTransposeOptions extends ConvOptions {
  /** Turns the weights by 180°, which is ONNX's convention. */
  rotate?: boolean;
  /** Moves the windows, in pixels of the result. */
  kernelOffset?: Sides;
  /** The input of the forward layer, or its shape. The result gets its height and width. */
  like?: Tensor | readonly number[];
}

const DENSE_OPTIONS = ['bias', 'activation', ...PRODUCT_OPTIONS];
const CONV_OPTIONS = [...DENSE_OPTIONS, ...STRIDE_OPTIONS, 'groups'];

/** The matrix product over the last two axes. Leading axes broadcast, and either may be a vector. */
export function matmul(a: Tensor, b: Weights, options: MatmulOptions = {}): Tensor {
  return layer('matmul', a, options, ['transposeA', 'transposeB', ...PRODUCT_OPTIONS], () => {
    const { transposeA, transposeB } = options;
    return multiply(a, readWeights('b', b), { transposeA, transposeB, ...readProduct(options) });
  });
}

/**
 * A fully connected layer. `weights` are `[outputs, inputs]`, and meet the last axis of `x`, or else
 * all its axes after the batch.
 */
export function dense(x: Tensor, weights: Weights, options: DenseOptions = {}): Tensor {
  return layer('dense', x, options, DENSE_OPTIONS, () => {
    const given = readWeights('weights', weights);
    const [outputs = 0, inputs] = [given.shape[0], countOf(given.shape.slice(1))];
    const isLastAxis = given.shape.length === 2 && x.shape.at(-1) === inputs;
    if (given.shape.length < 2 || (!isLastAxis && countOf(x.shape.slice(1)) !== inputs))
      fail(
        `weights of ${shapeText(given.shape)} are not [outputs, inputs] for ${shapeText(x.shape)}`,
      );
    const outer = isLastAxis ? x.shape.slice(0, -1) : x.shape.slice(0, 1);
    const rows = reshape(x, [countOf(outer), inputs]);
    return reshape(applyWeights(rows, reshape(given, [outputs, inputs]), [], options), [
      ...outer,
      outputs,
    ]);
  });
}

/** Convolves NHWC images with OHWI weights, which are not flipped. `padding` is `'valid'` by default. */
export function conv2d(x: Tensor, weights: Weights, options: ConvOptions = {}): Tensor {
  return convolution('conv2d', x, weights, options, CONV_OPTIONS);
}

/** Puts `stride` − 1 zeros between the pixels, and then convolves with the weights as given. */
export function convTranspose2d(
  x: Tensor,
  weights: Weights,
  options: ConvTransposeOptions = {},
): Tensor {
  const name = 'convTranspose2d';
  return convolution(
    name,
    x,
    weights,
    options,
    [...CONV_OPTIONS, 'rotate', 'kernelOffset', 'like'],
    () => {
      const { like } = options;
      const shape = like && 'shape' in Object(like) ? (like as Tensor).shape : like;
      if (shape !== undefined && !(isShape(shape) && shape.length === 4))
        refuse(name, 'like', 'images or their shape, [batch, height, width, channels]', shape);
      return {
        kernelOffset: readOffset(name, 'kernelOffset', options.kernelOffset),
        size: shape && [shape[2]!, shape[1]!],
      };
    },
  );
}

function convolution(
  name: string,
  x: Tensor,
  weights: Weights,
  options: ConvTransposeOptions,
  own: string[],
  transposed?: () => Window['transposed'],
): Tensor {
  let filters: Tensor;
  const window = (): Window => {
    const { shape } = (filters = readWeights('weights', weights));
    if (shape.length !== 4 || shape.includes(0))
      fail(`expected weights of [outputs, height, width, channels], got ${shapeText(shape)}`);
    return { taps: [shape[2]!, shape[1]!], transposed: transposed?.() };
  };
  return windowed(name, x, options, own, window, (placement) => {
    const { x, sweeps } = withEdge(placement);
    return applyWeights(x, filters, sweeps, options);
  });
}

function applyWeights(
  x: Tensor,
  weights: Tensor,
  sweeps: Sweep[],
  options: ConvTransposeOptions,
): Tensor {
  const { groups = 1, rotate } = options;
  if (!Number.isInteger(groups)) refuse(layerName(), 'groups', 'a whole number', groups);
  const bias =
    options.bias === undefined
      ? undefined
      : readPerChannel('bias', options.bias, weights.shape[0]!);
  return activate(
    convolve(x, weights, bias, { sweeps, groups, rotate, ...readProduct(options) }),
    options.activation,
  );
}

function readProduct({ accumulator, variant }: ProductOptions): ProductOptions {
  readChoice(layerName(), 'accumulator', accumulator ?? 'f32', ['f32', 'f16']);
  return { accumulator, variant };
}
