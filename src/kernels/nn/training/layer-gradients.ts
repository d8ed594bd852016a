// Each takes `dy`, the gradient of a layer's result, and then the layer's own arguments.

import type { Tensor } from '../core/tensor.ts';
import {
  abs,
  elu,
  hardSigmoid,
  linear,
  logSoftmax,
  prelu,
  relu,
  reluN,
  sigmoid,
  softmax,
  softplus,
  softsign,
  tanh,
} from '../layers/activations.ts';
import { add, divide, multiply, subtract } from '../layers/arithmetic.ts';
import {
  batchNorm,
  batchStatistics,
  crossChannelNorm,
  instanceNorm,
  localContrastNorm,
  spatialNorm,
} from '../layers/normalising.ts';
import {
  averagePool,
  globalAveragePool,
  globalL2Pool,
  globalMaxPool,
  l2Pool,
  maxPool,
} from '../layers/pooling.ts';
import { conv2d, convTranspose2d, dense, matmul } from '../layers/products.ts';
import { gru, lstm, rnn } from '../layers/recurrent.ts';
import { concat, pad, reshape, slice, transpose, upsample } from '../layers/shapes.ts';
import { gradientOf, type AnyLayer, type GradientOf } from './gradient-of.ts';
import { dropout, type DropoutOptions } from './dropout.ts';

/** The gradients of a dense layer or a convolution. */
export interface WeightedGradients {
  x: Tensor;
  weights: Tensor;
  /** If the layer was given one for each channel. */
  bias?: Tensor;
}

/** The gradients of two operands. Where `b` is a plain number, it has none. */
export interface PairGradients {
  a: Tensor;
  b: Tensor;
}

/** The gradients of `batchNorm` or `instanceNorm`: of `x`, and of each option given for each channel. */
export interface NormGradients {
  x: Tensor;
  gamma?: Tensor;
  beta?: Tensor;
  mean?: Tensor;
  variance?: Tensor;
}

/** The gradients of the weights of one direction. */
export interface DirectionGradients {
  input: Tensor;
  recurrent: Tensor;
  bias?: Tensor;
  peephole?: Tensor;
}

/** The gradients of a recurrent layer: of `x`, its weights, and any state that it was given. */
export interface RecurrentGradients {
  x: Tensor;
  weights: DirectionGradients | [forward: DirectionGradients, backward: DirectionGradients];
  hidden?: Tensor;
  cell?: Tensor;
}

/** @__NO_SIDE_EFFECTS__ */
function ofInput<Forward extends AnyLayer>(name: string, forward: Forward): GradientOf<Forward> {
  return gradientOf(name, forward, ['x'], true);
}

/** The gradient of the `x` of `relu`. */
export const reluGradient: GradientOf<typeof relu> = ofInput('relu', relu);
/** The gradient of the `x` of `reluN`. */
export const reluNGradient: GradientOf<typeof reluN> = ofInput('reluN', reluN);
/** The gradient of the `x` of `elu`. */
export const eluGradient: GradientOf<typeof elu> = ofInput('elu', elu);
/** The gradient of the `x` of `softplus`. */
export const softplusGradient: GradientOf<typeof softplus> = ofInput('softplus', softplus);
/** The gradient of the `x` of `softsign`. */
export const softsignGradient: GradientOf<typeof softsign> = ofInput('softsign', softsign);
/** The gradient of the `x` of `tanh`. */
export const tanhGradient: GradientOf<typeof tanh> = ofInput('tanh', tanh);
/** The gradient of the `x` of `sigmoid`. */
export const sigmoidGradient: GradientOf<typeof sigmoid> = ofInput('sigmoid', sigmoid);
/** The gradient of the `x` of `hardSigmoid`. */
export const hardSigmoidGradient: GradientOf<typeof hardSigmoid> = ofInput(
  'hardSigmoid',
  hardSigmoid,
);
/** The gradient of the `x` of `abs`. */
export const absGradient: GradientOf<typeof abs> = ofInput('abs', abs);
/** The gradient of the `x` of `linear`. */
export const linearGradient: GradientOf<typeof linear> = ofInput('linear', linear);
/** The gradient of the `x` of `softmax`. */
export const softmaxGradient: GradientOf<typeof softmax> = ofInput('softmax', softmax);
/** The gradient of the `x` of `logSoftmax`. */
export const logSoftmaxGradient: GradientOf<typeof logSoftmax> = ofInput('logSoftmax', logSoftmax);

/** The gradient of the `x` of `maxPool`. */
export const maxPoolGradient: GradientOf<typeof maxPool> = ofInput('maxPool', maxPool);
/** The gradient of the `x` of `averagePool`. */
export const averagePoolGradient: GradientOf<typeof averagePool> = ofInput(
  'averagePool',
  averagePool,
);
/** The gradient of the `x` of `l2Pool`. */
export const l2PoolGradient: GradientOf<typeof l2Pool> = ofInput('l2Pool', l2Pool);
/** The gradient of the `x` of `globalMaxPool`. */
export const globalMaxPoolGradient: GradientOf<typeof globalMaxPool> = ofInput(
  'globalMaxPool',
  globalMaxPool,
);
/** The gradient of the `x` of `globalAveragePool`. */
export const globalAveragePoolGradient: GradientOf<typeof globalAveragePool> = ofInput(
  'globalAveragePool',
  globalAveragePool,
);
/** The gradient of the `x` of `globalL2Pool`. */
export const globalL2PoolGradient: GradientOf<typeof globalL2Pool> = ofInput(
  'globalL2Pool',
  globalL2Pool,
);

/** The gradient of the `x` of `crossChannelNorm`. */
export const crossChannelNormGradient: GradientOf<typeof crossChannelNorm> = ofInput(
  'crossChannelNorm',
  crossChannelNorm,
);
/** The gradient of the `x` of `spatialNorm`. */
export const spatialNormGradient: GradientOf<typeof spatialNorm> = ofInput(
  'spatialNorm',
  spatialNorm,
);
/** The gradient of the `x` of `localContrastNorm`. */
export const localContrastNormGradient: GradientOf<typeof localContrastNorm> = ofInput(
  'localContrastNorm',
  localContrastNorm,
);

/** The gradient of the `x` of `upsample`. */
export const upsampleGradient: GradientOf<typeof upsample> = ofInput('upsample', upsample);
/** The gradient of the `x` of `reshape`. */
export const reshapeGradient: GradientOf<typeof reshape> = ofInput('reshape', reshape);
/** The gradient of the `x` of `transpose`. */
export const transposeGradient: GradientOf<typeof transpose> = ofInput('transpose', transpose);
/** The gradient of the `x` of `pad`. */
export const padGradient: GradientOf<typeof pad> = ofInput('pad', pad);
/** The gradient of the `x` of `slice`. */
export const sliceGradient: GradientOf<typeof slice> = ofInput('slice', slice);

/** The gradient of the `x` of `dropout`, given the same seed. */
export const dropoutGradient: (
  dy: Tensor,
  x: Tensor,
  options: DropoutOptions & { seed: number },
) => Tensor = ofInput('dropout', dropout);
/** The gradient of each of the `tensors` of `concat`. */
export const concatGradient: GradientOf<typeof concat, Tensor[]> = gradientOf(
  'concat',
  concat,
  ['tensors'],
  true,
);
/** The gradient of the `x` of `batchStatistics`. */
export const batchStatisticsGradient: GradientOf<typeof batchStatistics, Tensor> = gradientOf(
  'batchStatistics',
  batchStatistics,
  ['x'],
  true,
);

/** The gradients of what `dense` takes. */
export const denseGradient: GradientOf<typeof dense, WeightedGradients> = gradientOf(
  'dense',
  dense,
  ['x', 'weights'],
);
/** The gradients of what `conv2d` takes. */
export const conv2dGradient: GradientOf<typeof conv2d, WeightedGradients> = gradientOf(
  'conv2d',
  conv2d,
  ['x', 'weights'],
);
/** The gradients of what `convTranspose2d` takes. */
export const convTranspose2dGradient: GradientOf<typeof convTranspose2d, WeightedGradients> =
  gradientOf('convTranspose2d', convTranspose2d, ['x', 'weights']);
/** The gradients of what `matmul` takes. */
export const matmulGradient: GradientOf<typeof matmul, PairGradients> = gradientOf(
  'matmul',
  matmul,
  ['a', 'b'],
);
/** The gradients of what `add` takes. */
export const addGradient: GradientOf<typeof add, PairGradients> = gradientOf('add', add, [
  'a',
  'b',
]);
/** The gradients of what `subtract` takes. */
export const subtractGradient: GradientOf<typeof subtract, PairGradients> = gradientOf(
  'subtract',
  subtract,
  ['a', 'b'],
);
/** The gradients of what `multiply` takes. */
export const multiplyGradient: GradientOf<typeof multiply, PairGradients> = gradientOf(
  'multiply',
  multiply,
  ['a', 'b'],
);
/** The gradients of what `divide` takes. */
export const divideGradient: GradientOf<typeof divide, PairGradients> = gradientOf(
  'divide',
  divide,
  ['a', 'b'],
);
/** The gradients of what `prelu` takes. */
export const preluGradient: GradientOf<typeof prelu, { x: Tensor; alpha: Tensor }> = gradientOf(
  'prelu',
  prelu,
  ['x', 'alpha'],
);
/** The gradients of what `batchNorm` takes. */
export const batchNormGradient: GradientOf<typeof batchNorm, NormGradients> = gradientOf(
  'batchNorm',
  batchNorm,
  ['x'],
);
/** The gradients of what `instanceNorm` takes. */
export const instanceNormGradient: GradientOf<typeof instanceNorm, NormGradients> = gradientOf(
  'instanceNorm',
  instanceNorm,
  ['x'],
);
/** The gradients of what `rnn` takes. */
export const rnnGradient: GradientOf<typeof rnn, RecurrentGradients> = gradientOf('rnn', rnn, [
  'x',
  'weights',
]);
/** The gradients of what `gru` takes. */
export const gruGradient: GradientOf<typeof gru, RecurrentGradients> = gradientOf('gru', gru, [
  'x',
  'weights',
]);
/** The gradients of what `lstm` takes. */
export const lstmGradient: GradientOf<typeof lstm, RecurrentGradients> = gradientOf('lstm', lstm, [
  'x',
  'weights',
]);
