import type { Texture } from '../../../runtime/toolkit.ts';
import { filter, planPass, type FilterOptions } from '../core/filter.ts';
import text from './sobel.wgsl?raw';

const ROWS = 8;

/** The length of each channel's gradient by the 3×3 Sobel weights. A step from 0 to 1 gives 4. */
export function sobel(source: Texture, options: FilterOptions = {}): Texture {
  return filter('sobel', source, options, [], (job) =>
    planPass(job, { text, entry: 'sobel', block: [1, ROWS], constants: { ROWS } }),
  );
}
