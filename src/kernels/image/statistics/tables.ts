import { Buffer, operate, rejectUnknownOptions } from '../../../runtime/toolkit.ts';
import { output, scalarOf } from '../../parallel/core/operands.ts';
import { refuse } from '../../arguments.ts';
import { equalizingOnCpu, matchingOnCpu } from './cpu-tables.ts';
import { readBins } from './histogram.ts';
import text from './tables.wgsl?raw';

/** One to four planes of counts: a buffer of `u32`, or counts or shares on the CPU. */
export type Histogram = Buffer<Uint32Array> | ArrayLike<number>;

/** The options of `equalizationTable` and `matchingTable`. */
export interface TableOptions {
  /** The length of one plane. 256 by default. */
  bins?: number;
  /** A buffer or slice of `f32`, as long as the histogram. */
  into?: Buffer<Float32Array>;
}

/** One invocation walks a whole plane. @internal */
export const MOST_LEVELS = 4096;

/** The table, for `applyTable`, that spreads a histogram's levels as evenly as they can be. */
export function equalizationTable(
  histogram: Buffer<Uint32Array>,
  options?: TableOptions,
): Buffer<Float32Array>;
/** The table, for `applyTable`, that equalises a histogram. With no buffer given, it is an array. */
export function equalizationTable(
  histogram: Histogram,
  options?: TableOptions,
): Buffer<Float32Array> | Float32Array;
export function equalizationTable(
  histogram: Histogram,
  options: TableOptions = {},
): Buffer<Float32Array> | Float32Array {
  return makeTable('equalizationTable', [histogram], options);
}

/** The table, for `applyTable`, that gives a histogram the shape of `desired`. */
export function matchingTable(
  histogram: Buffer<Uint32Array>,
  desired: Histogram,
  options?: TableOptions,
): Buffer<Float32Array>;
/** The table that gives a histogram the shape of `desired`. With no buffer given, it is an array. */
export function matchingTable(
  histogram: Histogram,
  desired: Histogram,
  options?: TableOptions,
): Buffer<Float32Array> | Float32Array;
export function matchingTable(
  histogram: Histogram,
  desired: Histogram,
  options: TableOptions = {},
): Buffer<Float32Array> | Float32Array {
  return makeTable('matchingTable', [histogram, desired], options);
}

/** Matches if there are two histograms, and else equalises. @internal */
export function makeTable(
  name: string,
  given: Histogram[],
  options: TableOptions,
): Buffer<Float32Array> | Float32Array {
  rejectUnknownOptions(name, options, ['bins', 'into']);
  const bins = readBins(name, options.bins, MOST_LEVELS);
  const histograms = given.map((one, i) =>
    readHistogram(name, i ? 'desired' : 'histogram', one, bins),
  );
  const [planes, desiredPlanes = 1] = histograms.map(({ length }) => length / bins);
  if (desiredPlanes !== 1 && desiredPlanes !== planes) {
    throw new RangeError(
      `${name}: 'desired' has ${desiredPlanes} planes, but needs one, or as many as the source: ${planes}.`,
    );
  }
  const onGpu = [...histograms, options.into].find((one) => one instanceof Buffer) ?? options.into;
  if (!onGpu) {
    const [counts, desired] = histograms as [Uint32Array, Uint32Array?];
    return desired ? matchingOnCpu(counts, desired, bins) : equalizingOnCpu(counts, bins);
  }
  return operate(name, onGpu, (job) => {
    const [counts, desired] = histograms.map((one) => {
      if (!(one instanceof Buffer)) return job.buffer('u32', one);
      if (scalarOf(job, one, 'a histogram') === 'u32') return one;
      throw new TypeError(`${name}: a histogram on the GPU must be a buffer of u32.`);
    });
    const { buffer: table, deliver } = output(job, 'f32', planes! * bins, options.into);
    const bindings = { counts, bins, table, ...(desired && { desired }) };
    job.run({ text }, desired ? 'matching' : 'equalizing', bindings, { threads: planes });
    return deliver();
  });
}

/** The number of planes in a histogram or a table. @internal */
export function planesOf(name: string, option: string, value: unknown, bins: number): number {
  const isList = value instanceof Buffer || Array.isArray(value) || ArrayBuffer.isView(value);
  const planes = isList ? (value as ArrayLike<unknown>).length / bins : 0;
  if ([1, 2, 3, 4].includes(planes)) return planes;
  return refuse(name, option, `one to four planes of ${bins} numbers, as 'bins' says`, value);
}

function readHistogram(
  name: string,
  option: string,
  histogram: Histogram,
  bins: number,
): Buffer<Uint32Array> | Uint32Array {
  const planes = planesOf(name, option, histogram, bins);
  if (histogram instanceof Buffer) return histogram;
  const all = Array.from(histogram);
  const counts = new Uint32Array(all.length);
  for (let start = 0; start < planes * bins; start += bins) {
    const plane = all.slice(start, start + bins);
    const total = plane.reduce((sum, count) => sum + count);
    if (!plane.every((count) => Number.isFinite(count) && count >= 0) || total === 0) {
      throw new RangeError(`${name}: each plane of '${option}' needs counts from 0 up, not all 0.`);
    }
    // Only proportions matter, so shares become large whole numbers.
    const scale = plane.every(Number.isInteger) && total < 2 ** 32 ? 1 : 2 ** 31 / total;
    counts.set(
      plane.map((count) => Math.round(count * scale)),
      start,
    );
  }
  return counts;
}
