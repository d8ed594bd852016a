// Filters that send each value through a table.

import { Buffer, Texture, type Job } from '../../../runtime/toolkit.ts';
import { scalarOf } from '../../parallel/core/operands.ts';
import { filter, planPass, type FilterOptions, type Plan } from '../core/filter.ts';
import { infoOf } from '../core/formats.ts';
import text from './apply-table.wgsl?raw';
import { histogram, readBins, type HistogramOptions } from './histogram.ts';
import { makeTable, MOST_LEVELS, planesOf, type Histogram } from './tables.ts';

/** The options of `applyTable`. */
export interface ApplyTableOptions extends FilterOptions {
  /** The length of one plane of the table. 256 by default. */
  bins?: number;
}

/** The options of `equalize` and `matchHistogram`: a filter's, and those of the source's histogram. */
export interface ToneOptions
  extends FilterOptions, Pick<HistogramOptions, 'bins' | 'alpha' | 'region' | 'variant'> {}

type LookupTable = Buffer<Float32Array> | ArrayLike<number>;

const TONE_OPTIONS: (keyof ToneOptions)[] = ['bins', 'alpha', 'region', 'variant'];

/**
 * Replaces each value from 0 to 1 by its entry in `table`, which is laid out like a histogram. A
 * lone plane serves red, green and blue; alpha is kept unless there are four. A `Uint8Array` holds
 * the levels 0 to 255.
 */
export function applyTable(
  source: Texture,
  table: LookupTable,
  options: ApplyTableOptions = {},
): Texture {
  return filter('applyTable', source, options, ['bins'], (job) => {
    requireShades(job, source);
    return planLookUp(job, table, readBins(job.name, options.bins, 2 ** 20));
  });
}

/** Spreads the levels of each channel evenly, as OpenCV's `equalizeHist` does. */
export function equalize(source: Texture, options: ToneOptions = {}): Texture {
  return retone('equalize', source, [], options);
}

/**
 * Gives the source the tones of `desired`, a picture or its histogram. Each level goes to the lowest
 * one whose cumulative share there is at least its own.
 */
export function matchHistogram(
  source: Texture,
  desired: Texture | Histogram,
  options: ToneOptions = {},
): Texture {
  return retone('matchHistogram', source, [desired], options);
}

function retone(
  name: string,
  source: Texture,
  goals: (Texture | Histogram)[],
  options: ToneOptions,
): Texture {
  return filter(name, source, options, TONE_OPTIONS, (job) => {
    const { alpha, region, variant } = options;
    const bins = readBins(name, options.bins, MOST_LEVELS);
    const count = (picture: Texture, part?: typeof region): Histogram =>
      histogram(requireShades(job, picture), { bins, alpha, variant, region: part });
    const desired = goals.map((goal) => (goal instanceof Texture ? count(goal) : goal));
    return planLookUp(job, makeTable(name, [count(source, region), ...desired], { bins }), bins);
  });
}

function planLookUp(job: Job, given: LookupTable, bins: number): Plan {
  const constants = { PLANES: planesOf(job.name, 'table', given, bins) };
  if (given instanceof Buffer && scalarOf(job, given, "'table'") !== 'f32') {
    throw new TypeError(`${job.name}: 'table' must hold f32, with 8-bit level k as k / 255.`);
  }
  const isLevels = given instanceof Uint8Array || given instanceof Uint8ClampedArray;
  const table =
    given instanceof Buffer
      ? given
      : job.buffer(
          'f32',
          Float32Array.from(given, (entry) => (isLevels ? entry / 255 : entry)),
        );
  return planPass(job, { text, entry: 'applyTable', bindings: { table }, constants });
}

function requireShades(job: Job, picture: Texture): Texture {
  if (infoOf(picture.format).sampleType === 'f32') return picture;
  throw new TypeError(`${job.name}: tables cover 0 to 1, but ${picture.format} holds integers.`);
}
