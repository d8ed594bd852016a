import { operate, rejectUnknownOptions } from '../../../runtime/toolkit.ts';
import type { Buffer, Texture } from '../../../runtime/toolkit.ts';
import { output } from '../../parallel/core/operands.ts';
import { requirePicture } from '../../arguments.ts';
import { infoOf, readerModule } from '../core/formats.ts';
import { readRegion, type RegionOption } from './region.ts';
import text from './summary.wgsl?raw';

/** The options of `mean`, `meanAndVariance` and `minAndMax`. */
export interface SummaryOptions extends RegionOption {
  /** A buffer or slice of `f32`, as long as the result. */
  into?: Buffer<Float32Array>;
}

/** The mean of each channel of the source. */
export function mean(source: Texture, options: SummaryOptions = {}): Buffer<Float32Array> {
  return summarise('mean', source, options, { first: 0, columns: 1 });
}

/** The mean of each channel, and then the variance of each: the mean squared distance from it. */
export function meanAndVariance(
  source: Texture,
  options: SummaryOptions = {},
): Buffer<Float32Array> {
  return summarise('meanAndVariance', source, options, { first: 0, columns: 2 });
}

/** The least value of each channel, and then the greatest of each. */
export function minAndMax(source: Texture, options: SummaryOptions = {}): Buffer<Float32Array> {
  return summarise('minAndMax', source, options, { first: 2, columns: 2 });
}

function summarise(
  name: string,
  source: Texture,
  options: SummaryOptions,
  { first, columns }: { first: number; columns: number },
): Buffer<Float32Array> {
  return operate(name, requirePicture(name, 'source', source), (job) => {
    rejectUnknownOptions(name, options, ['region', 'into']);
    const region = readRegion(job, source, options.region);
    if (region.size.includes(0)) throw new RangeError(`${name}: 'region' holds no source pixel.`);
    const { channels } = infoOf(source.format);
    const { buffer: result, deliver } = output(job, 'f32', columns * channels, options.into);
    const kernel = { text, modules: { reader: readerModule(job, 'source', 0, source.format) } };
    const rows = job.buffer('mat4x4f', region.size[1]);
    job.run(kernel, 'summariseRows', { source, region, rows }, { threads: rows.length });
    job.run(
      kernel,
      'joinRows',
      { region, rows, wanted: [first, channels], result },
      { threads: 1 },
    );
    return deliver();
  });
}
