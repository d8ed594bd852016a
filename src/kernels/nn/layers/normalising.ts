import { asResult, assign, call, layer, type LayerOptions } from '../core/layer.ts';
import { range } from '../core/shape.ts';
import { requireTensor, type Tensor } from '../core/tensor.ts';
import { fail, layerName } from '../core/trace.ts';
import { readPerChannel, type PerChannel } from '../core/weights.ts';
import { reduce, resample, type Tap } from '../operations/lines.ts';
import { filled, map } from '../operations/map.ts';
import { pool } from '../operations/pool.ts';
import { crop, reshape } from '../operations/rearrange.ts';
import { activate, affine, type Activation } from './activations.ts';
import { pixelAxes } from './pooling.ts';
import { readSides, windowed, withEdge, type WindowOptions } from './window.ts';
import { readNumber, readFraction, refuse, type Sides } from '../../arguments.ts';

/** The options of `instanceNorm`. */
export interface InstanceNormOptions extends LayerOptions {
  /** Multiplies each channel. 1 by default. */
  gamma?: PerChannel;
  /** Added to each channel. 0 by default. */
  beta?: PerChannel;
  /** Added to the variance. 1e-5 by default. */
  epsilon?: number;
  /** Applied last, in the same pass. */
  activation?: Activation;
}

/** The options of `batchNorm`. */
export interface BatchNormOptions extends InstanceNormOptions {
  /** Of each channel. Leave both out to take the batch's own. */
  mean?: PerChannel;
  /** Of each channel. */
  variance?: PerChannel;
  /** Takes the batch's own statistics, and moves `mean` and `variance` towards them, in place. */
  training?: boolean;
  /** In training, how much of `mean` and `variance` is kept. 0.9 by default. */
  momentum?: number;
}

/** The parameters of the norms that divide by (`delta` + `alpha`·s)^`beta`. */
interface DivisorOptions {
  /** 1e-4 by default, and 1 for local contrast. */
  alpha?: number;
  /** 0.75 by default, and 0.5 for local contrast. */
  beta?: number;
  /** 1 by default, and 1/1024 for local contrast. */
  delta?: number;
}

/** The options of `crossChannelNorm`. */
export interface CrossChannelNormOptions extends LayerOptions, DivisorOptions {
  /** How many neighbouring channels count. 5 by default. */
  size?: number;
}

/** The options of `spatialNorm`. */
export interface SpatialNormOptions extends WindowOptions, DivisorOptions {
  /** The window around each pixel. 3 by default. */
  size?: Sides;
}

/** The options of `localContrastNorm`. */
export interface LocalContrastNormOptions extends SpatialNormOptions {
  /** How much of the window's mean is taken off. 1 by default. */
  meanScale?: number;
  /** Multiplies the result. 1 by default. */
  scale?: number;
  /** Added to the result. 0 by default. */
  bias?: number;
}

const NORM_OPTIONS = ['gamma', 'beta', 'epsilon', 'activation'];
const DIVISOR_OPTIONS = ['size', 'alpha', 'beta', 'delta'];

/** (x − mean)·gamma / √(variance + epsilon) + beta, in each channel. */
export function batchNorm(x: Tensor, options: BatchNormOptions = {}): Tensor {
  return layer(
    'batchNorm',
    x,
    options,
    ['mean', 'variance', 'training', 'momentum', ...NORM_OPTIONS],
    () => {
      if (options.mean === undefined && options.variance === undefined)
        return normalize(x, overBatch(x), options);
      const read = (name: 'mean' | 'variance'): Tensor =>
        readPerChannel(name, options[name], channelsOf(x));
      const running = [read('mean'), read('variance')];
      if (!options.training) return normalize(x, running, options);
      if (running.some(({ values }) => values))
        fail("in training, 'mean' and 'variance' are updated, so they must be tensors");
      const momentum = readFraction(layerName(), 'momentum', options.momentum ?? 0.9);
      const own = overBatch(x);
      for (const [index, kept] of running.entries())
        assign(kept, blend(kept, own[index]!, momentum));
      return normalize(x, own, options);
    },
  );
}

/** The mean and the variance of each channel, over the batch and all pixels. The divisor is their count. */
export function batchStatistics(x: Tensor): { mean: Tensor; variance: Tensor } {
  const { gpu } = requireTensor('batchStatistics', 'x', x);
  const [mean, variance] = call('batchStatistics', gpu, () =>
    overBatch(x).map((part) => asResult(part, x)),
  );
  return { mean: mean!, variance: variance! };
}

/** Like `batchNorm`, with the statistics of each image by itself. */
export function instanceNorm(x: Tensor, options: InstanceNormOptions = {}): Tensor {
  return layer('instanceNorm', x, options, NORM_OPTIONS, () =>
    normalize(x, statistics(x, pixelAxes(x)), options),
  );
}

/** x / (delta + alpha·s)^beta, where s is the mean square of `size` channels around each one. */
export function crossChannelNorm(x: Tensor, options: CrossChannelNormOptions = {}): Tensor {
  return layer('crossChannelNorm', x, options, DIVISOR_OPTIONS, () => {
    const { size = 5 } = options;
    if (!Number.isInteger(size) || size < 1)
      refuse('crossChannelNorm', 'size', 'a whole number from 1 up', size);
    const channels = range(channelsOf(x));
    const taps = channels.map((own) =>
      channels
        .slice(Math.max(0, own - ((size - 1) >> 1)), own + (size >> 1) + 1)
        .map((other): Tap => [other, 1 / size]),
    );
    return divided(x, resample(square(x), { axis: x.shape.length - 1, taps }), options);
  });
}

/** x / (delta + alpha·s)^beta, where s is the mean square of the window around each pixel. */
export function spatialNorm(x: Tensor, options: SpatialNormOptions = {}): Tensor {
  return aroundPixels('spatialNorm', x, options, [], (centre, source, average) =>
    divided(centre, average(square(source)), options),
  );
}

/** scale·(x − meanScale·m) / (delta + alpha·v)^beta + bias, where m and v are the window's mean and variance. */
export function localContrastNorm(x: Tensor, options: LocalContrastNormOptions = {}): Tensor {
  return aroundPixels(
    'localContrastNorm',
    x,
    options,
    ['meanScale', 'scale', 'bias'],
    (centre, source, average) => {
      const {
        meanScale = 1,
        scale = 1,
        bias = 0,
        alpha = 1,
        beta = 0.5,
        delta = 1 / 1024,
      } = options;
      requireNumbers({ meanScale, scale, bias });
      const mean = average(source);
      const variance = map(
        'atLeast',
        [map('subtract', [average(square(source)), square(mean)])],
        0,
      );
      const contrast = map('subtract', [centre, affine(mean, meanScale)]);
      return affine(divided(contrast, variance, { alpha, beta, delta }), scale, bias);
    },
  );
}

export function requireNumbers(options: Record<string, unknown>): void {
  for (const [option, value] of Object.entries(options)) readNumber(layerName(), option, value);
}

export function square(x: Tensor): Tensor {
  return map('multiply', [x, x]);
}

/** One step of a moving average. */
export function blend(average: Tensor, value: Tensor, kept: number): Tensor {
  return map('add', [affine(average, kept), affine(value, 1 - kept)]);
}

function channelsOf({ shape }: Tensor): number {
  return shape.at(-1) ?? 1;
}

/** In two passes: the difference of two mean squares would cancel. */
function statistics(x: Tensor, axes: number[]): Tensor[] {
  const mean = reduce(x, 'mean', axes);
  return [mean, reduce(square(map('subtract', [x, mean])), 'mean', axes)];
}

function overBatch(x: Tensor): Tensor[] {
  return statistics(x, range(x.shape.length - 1)).map((part) => reshape(part, [channelsOf(x)]));
}

function normalize(x: Tensor, moments: Tensor[], options: InstanceNormOptions): Tensor {
  const { gamma = 1, beta = 0, epsilon = 1e-5 } = options;
  requireNumbers({ epsilon });
  const learnt = [
    readPerChannel('gamma', gamma, channelsOf(x)),
    readPerChannel('beta', beta, channelsOf(x)),
  ];
  return activate(map('normalize', [x, ...moments, ...learnt], epsilon), options.activation);
}

function divided(
  x: Tensor,
  measure: Tensor,
  { alpha = 1e-4, beta = 0.75, delta = 1 }: DivisorOptions,
): Tensor {
  requireNumbers({ alpha, beta, delta });
  return map('multiply', [
    x,
    map('power', [affine(measure, alpha, delta), filled(x.shape, -beta)]),
  ]);
}

function aroundPixels(
  name: string,
  x: Tensor,
  options: SpatialNormOptions,
  own: string[],
  body: (centre: Tensor, source: Tensor, average: (values: Tensor) => Tensor) => Tensor,
): Tensor {
  const window = () => ({ taps: readSides('size', options.size ?? 3), padding: 'same' }) as const;
  return windowed(name, x, options, [...DIVISOR_OPTIONS, ...own], window, (placement) => {
    const { x, sweeps, taps } = withEdge(placement);
    const start = [0, ...sweeps.map(({ start }, axis) => start + ((taps[axis]! - 1) >> 1)), 0];
    const centre = crop(x, start, [x.shape[0]!, ...sweeps.map(({ count }) => count), x.shape[3]!]);
    return body(centre, x, (values) => pool(values, { kind: 'average', sweeps, taps }));
  });
}
