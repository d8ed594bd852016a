import type { Texture } from '../../../runtime/toolkit.ts';
import { filter, type FilterOptions } from '../core/filter.ts';
import { runPass } from '../core/pass.ts';
import { pairOf } from '../../arguments.ts';
import text from './transpose.wgsl?raw';

/** Swaps the axes: rows become columns. */
export function transpose(source: Texture, options: FilterOptions = {}): Texture {
  return filter('transpose', source, options, [], (job) => ({
    size: [source.size[1], source.size[0]],
    run(input, output, cut) {
      // Columns that are cut from the clip are rows of the source.
      const offset = pairOf((i) => input.offset[i] - cut[i] + cut[1 - i]!);
      runPass(job, { ...input, offset }, output, { text, entry: 'swapAxes' });
    },
  }));
}
