// The gradient of a convolution's weights: for each tap, the sum over all results of the pixel under
// that tap times the result's gradient. It is a product with few rows and columns and very many terms.

import type { Operation } from '../../core/operation.ts';
import { countOf, stridesOf, type Axis, type Shape } from '../../core/shape.ts';
import type { Tensor } from '../../core/tensor.ts';
import { apply } from '../../core/trace.ts';
import { contract, type ProductOptions } from './contraction.ts';
import { reduceAway } from '../lines.ts';
import { phasesOf, withMargins, type Sweep } from '../sweep.ts';

interface Correlation extends ProductOptions {
  /** None has a spread. */
  sweeps: readonly Sweep[];
  taps: Shape;
  groups: number;
}

/** The sum is split, to give the GPU enough invocations, until the parts are this short or this large. */
const FEWEST_TERMS = 128;
const MOST_PARTIAL_SUMS = 2 ** 18;

/** `parts` says into how many the batch and each axis of pixels are cut. Each part gives its own sums. */
const CORRELATE: Operation<Correlation & { parts: Shape }> = {
  name: 'weight gradient',
  shape: ([x, dy], { parts, taps, groups }) => [
    countOf(parts),
    dy!.shape.at(-1)!,
    ...taps,
    x!.shape.at(-1)! / groups,
  ],
  steps([x, dy], { tensor, shape, strides }, { sweeps, taps, groups, parts, variant }, choose) {
    const phases = sweeps.map((sweep, axis) => phasesOf(sweep, taps[axis]!));
    const [source, padding] = withMargins(x!, phases);
    const [ofX, ofDy, ofParts] = [source.strides, stridesOf(dy!.shape), stridesOf(parts)];
    const [outputs, channels] = [shape[1]! / groups, shape.at(-1)!];
    const terms = parts.map((count, axis): [number, number, number] => [
      dy!.shape[axis]! / count,
      ofDy[axis]!,
      ofX[axis]! * (sweeps[axis - 1]?.stride ?? 1),
    ]);
    const first = sweeps.reduce(
      (at, { start }, axis) => at + start * ofX[axis + 1]!,
      source.offset,
    );
    const product = contract(
      {
        ...{
          left: dy!,
          right: source.tensor,
          result: tensor,
          start: [0, first, 0],
          variant,
          terms,
        },
        rows: [[outputs, 1, strides[1]!]],
        columns: [
          ...sweeps.map(({ dilation }, axis): Axis => [
            taps[axis]!,
            dilation * ofX[axis + 1]!,
            strides[axis + 2]!,
          ]),
          [channels, 1, 1],
        ],
        batches: [
          ...terms.map(([size, inDy, inX], axis): Axis => [
            parts[axis]!,
            size * inDy,
            size * inX,
            ofParts[axis]! * strides[0]!,
          ]),
          [groups, outputs, channels, outputs * strides[1]!],
        ],
      },
      choose,
      'conv2dGradient',
    );
    return [...padding, ...product];
  },
};

/** Gives [outputs, …taps, channels of a group]. */
export function correlate(x: Tensor, dy: Tensor, correlation: Correlation): Tensor {
  const results = dy.shape.slice(0, -1);
  const weights =
    (dy.shape.at(-1)! * countOf(correlation.taps) * x.shape.at(-1)!) / correlation.groups;
  let room = Math.min(countOf(results) / FEWEST_TERMS, MOST_PARTIAL_SUMS / weights);
  const parts = results.map((side) => {
    let count = Math.max(1, Math.min(side, Math.floor(room)));
    while (side % count !== 0) count--;
    room /= count;
    return count;
  });
  return reduceAway(apply(CORRELATE, [x, dy], { ...correlation, parts }), 'sum', [0]);
}
