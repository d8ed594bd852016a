// The plain kernels that "Open source" shows ahead of the tuned ones. The library never runs them.

import type { PlainKernel } from '../../../core/operation.ts';
import { countOf, type Shape } from '../../../core/shape.ts';
import type { Tensor } from '../../../core/tensor.ts';
import { compileExpression } from '../../expression.ts';
import type { Sweep } from '../../sweep.ts';
import conv2dText from './conv2d.wgsl?raw';
import type { Convolution } from '../convolve.ts';
import matmulText from './matmul.wgsl?raw';
import type { MatmulAttributes } from '../matmul.ts';

/** Undefined unless each operand is one matrix, or has one for each of the result. */
export function plainMatmul(
  [a, b]: Tensor[],
  shape: Shape,
  { transposeA, transposeB }: MatmulAttributes,
): PlainKernel | undefined {
  const [rows, columns] = shape.slice(-2) as [number, number];
  const terms = a!.shape.at(transposeA ? -2 : -1)!;
  const batches = countOf(shape.slice(0, -2));
  const [inA, inB] = [a!, b!].map((operand) => countOf(operand.shape.slice(0, -2)));
  if ([inA, inB].some((matrices) => matrices !== 1 && matrices !== batches)) return undefined;
  const [strideA, strideB] = [inA === 1 ? 0 : rows * terms, inB === 1 ? 0 : terms * columns];
  const constants = {
    ...(transposeA && { TRANSPOSE_A: true }),
    ...(transposeB && { TRANSPOSE_B: true }),
  };
  return {
    source: { text: matmulText },
    entry: 'matmulPlain',
    reads: { a: a!, b: b! },
    values: { sizes: { rows, terms, columns, strideA, strideB } },
    options: {
      threads: [columns, rows, batches],
      ...((transposeA || transposeB) && { constants }),
    },
  };
}

/** Undefined unless the convolution is over two axes, and is not transposed. */
export function plainConv2d(
  [images, weights, bias]: Tensor[],
  shape: Shape,
  { sweeps, groups, rotate, activation }: Convolution,
): PlainKernel | undefined {
  if (sweeps.length !== 2 || rotate || sweeps.some(({ spread = 1 }) => spread > 1))
    return undefined;
  const sizeOf = (nhwc: Shape): number[] => [nhwc[2]!, nhwc[1]!];
  const pairOf = (pick: (sweep: Sweep) => number): number[] => sweeps.map(pick).reverse();
  const outputChannels = shape[3]!;
  const sizes = {
    image: sizeOf(images!.shape),
    window: sizeOf(weights!.shape),
    result: sizeOf(shape),
    padding: pairOf(({ start }) => -start),
    stride: pairOf(({ stride }) => stride),
    dilation: pairOf(({ dilation }) => dilation),
    inputChannels: images!.shape[3],
    outputChannels,
    groups,
  };
  const { modules, values } = compileExpression(activation ?? 0, 1);
  return {
    source: { text: conv2dText, modules },
    entry: 'conv2dPlain',
    reads: { images: images!, weights: weights!, ...(bias && { bias }) },
    zeros: bias ? {} : { bias: outputChannels },
    values: { sizes, ...values },
    options: { threads: [...sizes.result, shape[0]! * outputChannels] },
  };
}
