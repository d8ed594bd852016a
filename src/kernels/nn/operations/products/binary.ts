import type { Operation } from '../../core/operation.ts';
import { countOf, shapeText } from '../../core/shape.ts';
import { accessOf, step } from '../../core/step.ts';
import { Tensor } from '../../core/tensor.ts';
import { apply, fail } from '../../core/trace.ts';
import text from './binary.wgsl?raw';
import type { Sweep } from '../sweep.ts';
import packing from './pack-bits.wgsl?raw';
import { overWindows } from '../pool.ts';

/** In the order of their numbers in binary.wgsl. */
export const BINARY_MODES = ['weights', 'xnor', 'and'] as const;

interface BinaryConvolution {
  mode: (typeof BINARY_MODES)[number];
  /** Down, then across. */
  sweeps: readonly Sweep[];
}

export const BINARY: Operation<BinaryConvolution> = {
  name: 'binary convolution',
  writesViews: true,
  shape([x, weights], { sweeps }) {
    const fits =
      [x!, weights!].every(({ shape }) => shape.length === 4) && weights!.storage === 'u32';
    if (!fits || weights!.shape[3] !== Math.ceil(x!.shape[3]! / 32))
      fail(
        `words of ${shapeText(weights!.shape)} are no binary weights for ${shapeText(x!.shape)}`,
      );
    return [x!.shape[0]!, ...sweeps.map(({ count }) => count), weights!.shape[0]!];
  },
  steps([x, weights], result, { mode, sweeps }) {
    const [channels, words] = [x!.shape[3]!, weights!.shape[3]!];
    const bits =
      mode === 'weights' ? undefined : new Tensor(x!.gpu, x!.shape.with(3, words), 'u32');
    const pooling = { kind: 'max', sweeps, taps: weights!.shape.slice(1, 3) } as const;
    const over = overWindows(x!.shape.with(3, weights!.shape[0]!), result, pooling);
    const access = bits ? accessOf(words, 1, []) : 'any';
    const convolution = step({
      ...over,
      text,
      entry: 'convolveBits',
      reads: {
        source: bits ? undefined : [x!, 'same'],
        bits: bits && [bits, access],
        weights: [weights!, access],
      },
      values: { ...over.values, input: { channels, words } },
      constants: { KIND: BINARY_MODES.indexOf(mode) },
    });
    if (!bits) return [convolution];
    const allWords = countOf(bits.shape);
    const pack = step({
      text: packing,
      entry: 'packBits',
      reads: { source: [x!, 'same'] },
      result: [bits, 'same'],
      values: { input: { channels, words, allWords } },
      constants: { ZERO_IS_SET: mode === 'xnor' },
      invocations: allWords,
    });
    return [pack, convolution];
  },
};

/** `x` is NHWC, and `weights` are words: [outputs, height, width, ⌈channels / 32⌉]. */
export function convolveBits(x: Tensor, weights: Tensor, convolution: BinaryConvolution): Tensor {
  return apply(BINARY, [x, weights], convolution);
}
