import { readFraction, refuse } from '../../arguments.ts';
import { layer, type LayerOptions } from '../core/layer.ts';
import type { Tensor } from '../core/tensor.ts';
import { map } from '../operations/map.ts';

/** The options of `dropout`. */
export interface DropoutOptions extends LayerOptions {
  /** The share of elements that become 0. 0.5 by default. */
  rate?: number;
  /** The same seed drops the same elements, so give each step its own. Random by default. */
  seed?: number;
}

const SEEDS = 2 ** 32;

/** Sets elements to 0 at random, and divides the others by 1 − `rate`, which keeps the mean. */
export function dropout(x: Tensor, options: DropoutOptions = {}): Tensor {
  return layer('dropout', x, options, ['rate', 'seed'], () => {
    const { rate = 0.5, seed = Math.floor(Math.random() * SEEDS) } = options;
    if (!Number.isInteger(seed) || seed < 0 || seed >= SEEDS)
      refuse('dropout', 'seed', `a whole number from 0 to ${SEEDS - 1}`, seed);
    // Parameters are f32, which holds half of a seed exactly.
    return readFraction('dropout', 'rate', rate) === 0
      ? x
      : map('dropout', [x], rate, seed >>> 16, seed & 0xffff);
  });
}
