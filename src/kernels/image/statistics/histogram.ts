import { operate, rejectUnknownOptions } from '../../../runtime/toolkit.ts';
import type { Buffer, Texture, Variants } from '../../../runtime/toolkit.ts';
import { output } from '../../parallel/core/operands.ts';
import { readNumber, refuse, requirePicture } from '../../arguments.ts';
import { hasByteLevels, infoOf, readerModule } from '../core/formats.ts';
import text from './histogram.wgsl?raw';
import { readRegion, type RegionOption } from './region.ts';

/** The options of `histogram`. */
export interface HistogramOptions extends RegionOption {
  /** How many bins divide `min` to `max` evenly. 256 by default. */
  bins?: number;
  /** Where the first bin starts; lower values count in it. 0 by default. */
  min?: number;
  /** Where the last bin ends; higher values count in it. 1 by default. */
  max?: number;
  /** Adds a plane for alpha, if the source has it. */
  alpha?: boolean;
  /** Values under this are not counted. */
  minValue?: number;
  /** A buffer or slice of `u32`, as long as the result. */
  into?: Buffer<Uint32Array>;
  /** Adds to what `into` holds. */
  accumulate?: boolean;
  /** Forces a way of doing the work. Over 1,024 counts in all, there is only `atomic`. */
  variant?: 'serial' | 'workgroup' | 'atomic';
}

const OPTIONS = 'bins min max alpha region minValue into accumulate variant'.split(' ');
const LOCAL_SLOTS = 1024;
const BAND_PIXELS = { serial: 16_384, workgroup: 4096, atomic: 1 };
const VARIANTS: Variants<keyof typeof BAND_PIXELS> = {
  all: ['serial', 'workgroup', 'atomic'],
  software: 'serial',
  hardware: 'workgroup',
};

/**
 * Counts values by bin: all bins of red, then green, then blue. With the defaults, the 8-bit level
 * k lands in bin k.
 */
export function histogram(source: Texture, options: HistogramOptions = {}): Buffer<Uint32Array> {
  return operate('histogram', requirePicture('histogram', 'source', source), (job) => {
    const { name } = job;
    rejectUnknownOptions(name, options, OPTIONS);
    const { into, accumulate, minValue } = options;
    const bins = readBins(name, options.bins, 2 ** 20);
    const least = readNumber(name, 'min', options.min ?? 0);
    const most = readNumber(name, 'max', options.max ?? 1);
    if (most <= least) refuse(name, 'max', `a number above 'min' (${least})`, most);
    if (accumulate && !into) throw new TypeError("histogram: 'accumulate' needs 'into'.");
    const region = readRegion(job, source, options.region);
    const planes = Math.min(infoOf(source.format).channels, options.alpha ? 4 : 3);
    const all = planes * bins <= LOCAL_SLOTS ? VARIANTS.all : (['atomic'] as const);
    const variant = job.variant({ ...VARIANTS, all }, options.variant);

    // A GPU's k / 255 may be low in its last bit, which must not push it over a boundary.
    const isBytes = hasByteLevels(source.format);
    const lowest = readNumber(name, 'minValue', minValue ?? 0);
    const skipBelow = isBytes ? (Math.ceil(lowest * 255 - 1e-4) - 0.5) / 255 : lowest;
    const [scale, nudge] = [bins / (most - least), isBytes ? 1e-3 : 0];

    const { buffer: counts, deliver } = output(job, 'u32', planes * bins, into);
    if (!accumulate) job.clear(counts);
    else if (counts !== into) job.copy(into!, counts);

    const [width, height] = region.size;
    const band = Math.ceil(BAND_PIXELS[variant] / Math.max(width, 1));
    const bands = Math.ceil(height / band);
    const [entry, grid] = (
      {
        serial: ['countAlone', { threads: bands }],
        workgroup: ['countTogether', { workgroups: bands }],
        atomic: ['countDirectly', { threads: region.size }],
      } as const
    )[variant];
    const tallies = variant === 'serial' && job.buffer('u32', bands * LOCAL_SLOTS);
    if (tallies) job.clear(tallies);
    job.run(
      { text, modules: { reader: readerModule(job, 'source', 0, source.format) } },
      entry,
      {
        source,
        counts,
        ...(tallies && { tallies }),
        settings: { ...region, band, bins, least, scale, nudge, skipBelow },
      },
      { ...grid, constants: { PLANES: planes, SKIPS: minValue !== undefined } },
    );
    return deliver();
  });
}

/** @internal */
export function readBins(name: string, bins: number = 256, most: number): number {
  if (Number.isInteger(bins) && bins >= 1 && bins <= most) return bins;
  return refuse(name, 'bins', `a whole number from 1 to ${most}`, bins);
}
