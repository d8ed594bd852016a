import { operate, rejectUnknownOptions, type Texture } from '../../../runtime/toolkit.ts';
import { refuse, requirePicture, sizeOf } from '../../arguments.ts';
import { planConversion } from '../pointwise/convert.ts';
import { filter, FILTER_OPTIONS, resultFormat, type FilterOptions } from '../core/filter.ts';
import { planResampling, type Sampling } from './resample.ts';

/** The options of `pyramid`. `clip` and `offset` place the source in the first level. */
export interface PyramidOptions extends FilterOptions {
  /** The number of mip levels, counting the first. By default all that `into` has, or down to one pixel. */
  mips?: number;
}

/** The weights 1 4 6 4 1, around every second pixel. */
const HALVING: Sampling = {
  centre: (output) => 2 * output,
  weight: (distance) => [6, 4, 1][distance]!,
  reach: 2.5,
};

/** A texture whose first mip level is the source, and each further one the last blurred and halved. */
export function pyramid(source: Texture, options: PyramidOptions = {}): Texture {
  const name = 'pyramid';
  return operate(name, requirePicture(name, 'source', source), (job) => {
    rejectUnknownOptions(name, options, ['mips', ...FILTER_OPTIONS]);
    const format = resultFormat(job, source, options);
    const most = options.into?.mips ?? 32 - Math.clz32(Math.max(...source.size));
    const { mips = most, ...shared } = options;
    if (!Number.isInteger(mips) || mips < 1 || mips > most)
      refuse(name, 'mips', `a whole number from 1 to ${most}`, mips);

    const result = options.into ?? job.texture({ size: [...source.size], format, mips });
    if (!options.into && options.clip) job.clear(result);
    filter(name, source, { ...shared, into: result.mip(0) }, [], (job) => planConversion(job, {}));
    for (let level = 1; level < mips; level++) {
      const into = result.mip(level);
      filter(name, result.mip(level - 1), { edge: options.edge, into }, [], (job) =>
        planResampling(job, sizeOf(into), () => HALVING),
      );
    }
    return result;
  });
}
