import { Buffer, describeValue } from '../../../runtime/toolkit.ts';
import { readChoice, refuse, type Pair, type Sides } from '../../arguments.ts';
import { layer, type LayerOptions } from '../core/layer.ts';
import { countOf, isShape, shapeText } from '../core/shape.ts';
import { literal, Tensor } from '../core/tensor.ts';
import { fail, layerName } from '../core/trace.ts';
import { readPerChannel, type PerChannel } from '../core/weights.ts';
import { BINARY_MODES, convolveBits } from '../operations/products/binary.ts';
import { reduce } from '../operations/lines.ts';
import { map } from '../operations/map.ts';
import { pool } from '../operations/pool.ts';
import { reshape } from '../operations/rearrange.ts';
import { activate, type Activation } from './activations.ts';
import {
  readSides,
  STRIDE_OPTIONS,
  windowed,
  withEdge,
  type Placement,
  type StrideOptions,
} from './window.ts';

/** One bit for each weight: `[out][h][w][⌈in/32⌉]` words, lowest bit first. */
export type BinaryWeights = Uint32Array | Buffer<Uint32Array>;

/** The options of `binaryDense`. */
export interface BinaryOptions extends LayerOptions {
  /** `weights` (the default): bits mean ±1. `xnor`: the input is ±1 too. `and`: both are 0 or 1. */
  mode?: 'weights' | 'xnor' | 'and';
  /** Added to the input first. */
  inputBias?: PerChannel;
  /** Multiplies the input, after its bias. */
  inputScale?: PerChannel;
  /** Multiplies each sum. */
  outputScale?: PerChannel;
  /** Also multiplies each sum by the mean absolute input of its window. */
  beta?: boolean;
  /** Added to each result. */
  outputBias?: PerChannel;
  /** Applied last. */
  activation?: Activation;
}

/** The options of `binaryConv2d`. */
export interface BinaryConvOptions extends BinaryOptions, StrideOptions {
  /** The window. 1 by default. */
  size?: Sides;
}

const OPTIONS = [
  'mode',
  'inputBias',
  'inputScale',
  'outputScale',
  'beta',
  'outputBias',
  'activation',
];

/** Convolves with weights of one bit. `padding` is `'valid'` by default, and adds nothing to a sum. */
export function binaryConv2d(
  x: Tensor,
  weights: BinaryWeights,
  options: BinaryConvOptions = {},
): Tensor {
  const window = (): { taps: Pair } => ({ taps: readSides('size', options.size) });
  return windowed(
    'binaryConv2d',
    x,
    options,
    [...OPTIONS, ...STRIDE_OPTIONS, 'size'],
    window,
    (placement) => weighBits(withEdge(placement), weights, options),
  );
}

/** A fully connected layer with weights of one bit. An image counts as one window. */
export function binaryDense(
  x: Tensor,
  weights: BinaryWeights,
  options: BinaryOptions = {},
): Tensor {
  return layer('binaryDense', x, options, OPTIONS, ({ shape }) => {
    if (![2, 4].includes(shape.length) || shape.slice(1).includes(0))
      fail(`expected [batch, inputs] or [batch, height, width, channels], got ${shapeText(shape)}`);
    const image = shape.length === 4 ? x : reshape(x, [shape[0]!, 1, 1, shape[1]!]);
    const sweep = { start: 0, stride: 1, dilation: 1, count: 1 };
    const sums = weighBits(
      { x: image, sweeps: [sweep, sweep], taps: image.shape.slice(1, 3) },
      weights,
      options,
    );
    return reshape(sums, [shape[0]!, sums.shape[3]!]);
  });
}

/** Packs weights for the binary layers: a bit is set where a value is above zero. `shape` ends with the input channels. */
export function packBits(values: ArrayLike<number>, shape: readonly number[]): Uint32Array {
  if (!isShape(shape) || values?.length !== countOf(shape))
    throw new TypeError(`packBits: expected values and their shape, got ${describeValue(values)}.`);
  const channels = shape.at(-1) ?? 1;
  const stride = Math.ceil(channels / 32);
  const words = new Uint32Array(countOf(shape.slice(0, -1)) * stride);
  for (let index = 0; index < values.length; index++) {
    const channel = index % channels;
    if (values[index]! > 0)
      words[((index - channel) / channels) * stride + (channel >> 5)]! |= 1 << channel;
  }
  return words;
}

function weighBits(
  { x, sweeps, taps }: Pick<Placement, 'x' | 'sweeps' | 'taps'>,
  weights: BinaryWeights,
  { mode = 'weights', ...options }: BinaryOptions,
): Tensor {
  readChoice(layerName(), 'mode', mode, BINARY_MODES);
  const perChannel = (
    value: Tensor,
    formula: 'add' | 'multiply',
    name: `${'input' | 'output'}${'Bias' | 'Scale'}`,
  ): Tensor =>
    options[name] === undefined
      ? value
      : map(formula, [value, readPerChannel(name, options[name], value.shape[3]!)]);
  const input = perChannel(perChannel(x, 'add', 'inputBias'), 'multiply', 'inputScale');
  let sums = convolveBits(input, wordsOf(weights, x, taps), { mode, sweeps });
  if (options.beta) {
    const sizes = reduce(map('abs', [input]), 'mean', [3]);
    sums = map('multiply', [sums, pool(sizes, { kind: 'average', sweeps, taps })]);
  }
  return activate(
    perChannel(perChannel(sums, 'multiply', 'outputScale'), 'add', 'outputBias'),
    options.activation,
  );
}

function wordsOf(weights: BinaryWeights, { gpu, shape }: Tensor, taps: number[]): Tensor {
  if (!(weights instanceof Uint32Array || weights instanceof Buffer))
    refuse(layerName(), 'weights', 'a Uint32Array or a buffer of u32', weights);
  const each = [...taps, Math.ceil(shape[3]! / 32)];
  const outputs = weights.length / countOf(each);
  if (!Number.isInteger(outputs) || outputs === 0)
    fail(`${weights.length} words are no multiple of the ${each.join('×')} that each output needs`);
  if (weights instanceof Buffer) return new Tensor(gpu, [outputs, ...each], 'u32').attach(weights);
  return literal(gpu, weights, [outputs, ...each], 'u32');
}
