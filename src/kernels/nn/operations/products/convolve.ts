// Convolution over none to three axes, plain or transposed, with channels last. Over none, it is a dense layer.

import type { Operation } from '../../core/operation.ts';
import { dot, sameShape, shapeText, stridesOf, type Axis } from '../../core/shape.ts';
import type { Tensor } from '../../core/tensor.ts';
import { apply, fail } from '../../core/trace.ts';
import { contract, type ProductOptions } from './contraction.ts';
import { correlate } from './correlate.ts';
import { depthwiseStep, isDepthwise } from './depthwise.ts';
import type { Expression } from '../expression.ts';
import { matmul } from './matmul.ts';
import { plainConv2d } from './plain/kernels.ts';
import { reshape, slice, transpose } from '../rearrange.ts';
import { phasesOf, withMargins, type Sweep } from '../sweep.ts';

export interface Convolution extends ProductOptions {
  /** One for each axis between the batch and the channels, the slowest first. */
  sweeps: readonly Sweep[];
  groups: number;
  /** Takes the taps of the weights in reverse order. */
  rotate?: boolean;
  /** Set by fusion. */
  activation?: Expression;
}

export const CONVOLVE: Operation<Convolution> = {
  name: 'convolve',
  writesViews: true,
  shape([x, weights, bias], { sweeps, groups }) {
    const rank = sweeps.length + 2;
    const both = `an input of ${shapeText(x!.shape)} and weights of ${shapeText(weights!.shape)}`;
    if (rank > 5) fail('a window has at most three axes');
    if (x!.shape.length !== rank || weights!.shape.length !== rank)
      fail(`expected ${rank} axes in each, got ${both}`);
    const outputs = weights!.shape[0]!;
    if (!(groups >= 1) || outputs % groups !== 0)
      fail(`${outputs} output channels cannot form ${groups} groups`);
    if (x!.shape.at(-1) !== groups * weights!.shape.at(-1)!)
      fail(
        `${both} differ in their last axis, the channels${groups > 1 ? ` of ${groups} groups` : ''}`,
      );
    if (bias && !sameShape(bias.shape, [outputs]))
      fail(`the bias needs the shape [${outputs}], got ${shapeText(bias.shape)}`);
    return [x!.shape[0]!, ...sweeps.map(({ count }) => count), outputs];
  },
  steps([x, weights, bias], result, convolution, choose) {
    const { sweeps, groups, rotate, activation, accumulator, variant } = convolution;
    if (variant ? variant === 'depthwise' : isDepthwise(weights!, convolution))
      return [depthwiseStep(x!, weights!, bias, result, convolution)];
    const taps = weights!.shape.slice(1, -1);
    const phases = sweeps.map((sweep, axis) => phasesOf(sweep, taps[axis]!));
    const [source, padding] = withMargins(x!, phases);
    const [ofX, ofWeights, ofResult] = [source.strides, stridesOf(weights!.shape), result.strides];
    const [outputs, channels] = [weights!.shape[0]! / groups, weights!.shape.at(-1)!];
    const inner = (strides: readonly number[]): number[] => strides.slice(1, -1);
    const turn = (tap: number, axis: number): number => (rotate ? taps[axis]! - 1 - tap : tap);
    const products = combinations(phases).flatMap((parts) => {
      const start = [
        source.offset +
          dot(
            parts.map((part) => part.source),
            inner(ofX),
          ),
        dot(
          parts.map(({ tap }, axis) => turn(tap, axis)),
          inner(ofWeights),
        ),
        result.offset +
          dot(
            parts.map((part) => part.result),
            inner(ofResult),
          ),
      ] as const;
      const rows = parts.map(({ results }, i): Axis => [
        results[0],
        results[1]! * ofX[i + 1]!,
        results[2]! * ofResult[i + 1]!,
      ]);
      const terms = parts.map(({ taps }, i): Axis => [
        taps[0],
        taps[1]! * ofX[i + 1]!,
        (rotate ? -1 : 1) * taps[2]! * ofWeights[i + 1]!,
      ]);
      const step = ofResult.at(-1)!;
      return contract(
        {
          ...{ left: source.tensor, right: weights!, bias, result: result.tensor, start },
          ...{ activation, accumulator, variant },
          rows: [[result.shape[0]!, ofX[0]!, ofResult[0]!], ...rows],
          columns: [[outputs, ofWeights[0]!, step]],
          terms: [...terms, [channels, 1, 1]],
          batches: [[groups, channels, outputs * ofWeights[0]!, outputs * step]],
        },
        choose,
        sweeps.length > 0 ? 'conv2d' : 'dense',
      );
    });
    return [...padding, ...products];
  },
  plainKernel: plainConv2d,
  gradient(dy, [x, weights], { sweeps, groups, rotate, variant: forced }) {
    const variant = forced === 'depthwise' ? undefined : forced;
    if (sweeps.length === 0)
      return [matmul(dy, weights!, { variant }), matmul(dy, x!, { transposeA: true, variant }), dy];
    const taps = weights!.shape.slice(1, -1);
    // The way back is a convolution too: strides become spreads, and outputs become channels.
    const back = sweeps.map(({ start, stride, dilation, spread = 1 }, axis): Sweep => {
      const first = -start - (taps[axis]! - 1) * dilation;
      return { start: first, stride: spread, spread: stride, dilation, count: x!.shape[axis + 1]! };
    });
    const swapped = swapChannels(turnTaps(weights!, !rotate), groups);
    const ofX = convolve(dy, swapped, undefined, { sweeps: back, groups, variant });
    // Of a transposed convolution and its way back, the latter is the plain one.
    const ofWeights = sweeps.some(({ spread = 1 }) => spread > 1)
      ? turnTaps(
          swapChannels(correlate(dy, x!, { sweeps: back, taps, groups, variant }), groups),
          !rotate,
        )
      : turnTaps(correlate(x!, dy, { sweeps, taps, groups, variant }), rotate);
    return [ofX, ofWeights, dy];
  },
};

/** `x` is [batch, …, channels], and `weights` are [outputs, …taps, channels of a group]. */
export function convolve(
  x: Tensor,
  weights: Tensor,
  bias: Tensor | undefined,
  convolution: Convolution,
): Tensor {
  return apply(CONVOLVE, bias ? [x, weights, bias] : [x, weights], convolution);
}

/** The weights turned by 180°, if they `should` be. */
function turnTaps(weights: Tensor, should?: boolean): Tensor {
  const { shape } = weights;
  const step = shape.map((_, axis) => (should && axis > 0 && axis < shape.length - 1 ? -1 : 1));
  return slice(weights, {
    shape,
    step,
    start: shape.map((side, axis) => (step[axis]! < 0 ? side - 1 : 0)),
  });
}

/** Within each group, the outputs become the channels, and the channels the outputs. */
function swapChannels(weights: Tensor, groups: number): Tensor {
  const { shape } = weights;
  const [outputs, channels] = [shape[0]! / groups, shape.at(-1)!];
  const swapped = transpose(reshape(weights, [groups, outputs, -1, channels]), [0, 3, 2, 1]);
  return reshape(swapped, [groups * channels, ...shape.slice(1, -1), outputs]);
}

function combinations<T>(choices: T[][]): T[][] {
  return choices.reduce<T[][]>(
    (all, next) => all.flatMap((some) => next.map((one) => [...some, one])),
    [[]],
  );
}
