import type { Texture } from '../../../runtime/toolkit.ts';
import { readPair, type Pair, type Sides } from '../../arguments.ts';
import { filter, planPass, type FilterOptions } from '../core/filter.ts';
import keys from '../core/keys.wgsl?raw';
import small from './median-3x3.wgsl?raw';
import general from './median.wgsl?raw';

const ROWS = 32;
/** Each pixel reads its window up to 32 times, and a GPU gives up on work that takes too long. */
const LONGEST = 31;

/** The options of `median`. */
export interface MedianOptions extends FilterOptions {
  /** The window's odd width and height, up to 31: one number, or `[x, y]`. 3 by default. */
  size?: Sides;
}

/** The middle value of each channel in the window around each pixel. */
export function median(source: Texture, options: MedianOptions = {}): Texture {
  return filter('median', source, options, ['size'], (job) => {
    const size = medianWindow(job.name, options);
    const pass = { entry: 'median', modules: { keys } };
    return size.every((side) => side === 3)
      ? planPass(job, { ...pass, text: small, block: [2, ROWS], constants: { ROWS } })
      : planPass(job, { ...pass, text: general, bindings: { radius: size.map((n) => n >> 1) } });
  });
}

/** @internal */
export function medianWindow(name: string, { size = 3 }: MedianOptions): Pair {
  const accepts = (side: number): boolean => side % 2 === 1 && side <= LONGEST;
  return readPair(name, 'size', size, `an odd number from 1 to ${LONGEST}`, accepts);
}
