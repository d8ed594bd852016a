import type { View } from '../../core/operation.ts';
import { countOf, range } from '../../core/shape.ts';
import { accessOf, step, type Step } from '../../core/step.ts';
import type { Tensor } from '../../core/tensor.ts';
import type { Convolution } from './convolve.ts';
import type { Sweep } from '../sweep.ts';
import text from './depthwise.wgsl?raw';
import { compileExpression } from '../expression.ts';
import patches from './patches.wgsl?raw';

/** Past this, the written-out loops take too long to compile. */
const MOST_TAPS = 49;

export function isDepthwise({ shape }: Tensor, { sweeps, groups, rotate }: Convolution): boolean {
  const isPlain = sweeps.length === 2 && !rotate && sweeps.every(({ spread = 1 }) => spread === 1);
  return (
    isPlain &&
    groups > 1 &&
    shape[0] === groups &&
    shape[3] === 1 &&
    countOf(shape.slice(1)) <= MOST_TAPS
  );
}

export function depthwiseStep(
  x: Tensor,
  weights: Tensor,
  bias: Tensor | undefined,
  result: View,
  convolution: Convolution,
): Step {
  if (!isDepthwise(weights, convolution)) {
    throw new RangeError(
      `conv2d: the variant 'depthwise' needs one group for each channel, and at most ${MOST_TAPS} taps.`,
    );
  }
  const [batches, height, width, channels] = x.shape as [number, number, number, number];
  const sweeps = convolution.sweeps as [Sweep, Sweep];
  const taps = weights.shape.slice(1, 3);
  const isLarge = x.gpu.adapter.software && countOf(taps) <= 9 && countOf(result.shape) > 2 ** 14;
  const patch = isLarge ? [4, 4] : [1, 4];
  const { modules, values } = compileExpression(convolution.activation ?? 0, 1);
  const count = sweeps.map((sweep) => sweep.count);
  const [offset, strides] = [result.offset, result.strides.slice(0, 3)];
  const image = {
    ...{ size: [height, width], count, strides, offset, batches, channels, taps: countOf(taps) },
    start: sweeps.map(({ start }) => start),
    stride: sweeps.map(({ stride }) => stride),
  };
  return step({
    text,
    entry: 'depthwise',
    modules: { ...modules, patches, unrolled: unroll(patch, taps, sweeps) },
    reads: { source: [x, accessOf(channels, 1, [])], weights, bias },
    result: [result.tensor, accessOf(channels, 1, [offset, ...strides])],
    values: { image, ...values },
    invocations:
      batches *
      Math.ceil(channels / 4) *
      countOf(count.map((side, i) => Math.ceil(side / patch[i]!))),
  });
}

function unroll(patch: number[], taps: number[], sweeps: Sweep[]): string {
  const grid = ([rows, columns]: number[]): number[][] =>
    range(rows! * columns!).map((index) => [Math.floor(index / columns!), index % columns!]);
  const lines = grid(taps).map((_, tap) => `let w${tap} = weight(${tap});`);
  const loaded = new Set<string>();
  for (const own of grid(patch)) {
    const terms = grid(taps).map((tap, index) => {
      const at = sweeps.map(
        ({ stride, dilation }, axis) => own[axis]! * stride + tap[axis]! * dilation,
      );
      const name = `p${at.join('_')}`;
      if (!loaded.has(name)) lines.push(`let ${name} = pixel(${at.join(', ')});`);
      loaded.add(name);
      return `w${index} * ${name}`;
    });
    lines.push(`store(${own.join(', ')}, base + ${terms.join(' + ')});`);
  }
  return `import package::patches::{weight, pixel, store, channels};
import package::tensors::readBias;
const PATCH = vec2i(${patch.join(', ')});
fn weighPatch() {
  let base = readBias(channels);
  ${lines.join('\n  ')}
}
`;
}
