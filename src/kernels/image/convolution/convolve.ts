import type { Job, Texture } from '../../../runtime/toolkit.ts';
import {
  LONGEST_WINDOW,
  pairOf,
  readNumber,
  readPair,
  readRows,
  type Pair,
  type Sides,
} from '../../arguments.ts';
import registers from './convolve-registers.wgsl?raw';
import unrolled from './convolve-unrolled.wgsl?raw';
import workgroup from './convolve-workgroup.wgsl?raw';
import { filter, type FilterOptions, type Plan } from '../core/filter.ts';
import { runPass, runSeparable, type Axis, type Pass } from '../core/pass.ts';
import { RUN, unroll } from '../core/unroll.ts';

type Rows = readonly (readonly number[])[];

const VARIANTS = ['registers', 'unrolled', 'workgroup'] as const;
type Variant = (typeof VARIANTS)[number];

/** Unrolling more weights than this, or for a smaller picture, takes longer to compile than it saves. */
const MOST_UNROLLED = 33;
const LARGE_PICTURE = 512 * 512;

const FOUR_NEIGHBOURS = [
  [0, 1, 0],
  [1, -4, 1],
  [0, 1, 0],
];

/** The options of the filters that are weighted sums. */
interface WeightedOptions extends FilterOptions {
  /**
   * Forces how neighbouring outputs share their pixels: in `registers`; the same `unrolled`, for
   * passes of up to 33 weights; or in `workgroup` memory.
   */
  variant?: Variant;
}

/** The options of `laplacian`. */
export interface LaplacianOptions extends WeightedOptions {
  /** Added to each sum. 0 by default; 0.5 keeps negative sums visible in an 8-bit result. */
  bias?: number;
}

/** The options of `convolve`. */
export interface ConvolveOptions extends LaplacianOptions {
  /** An odd number of rows, of odd length. They lie over the picture as written, not flipped. */
  weights: Rows;
}

/** The options of `gaussianBlur`. */
export interface GaussianBlurOptions extends WeightedOptions {
  /** The standard deviation in pixels, or `[x, y]`. 0 leaves an axis as it is. */
  sigma: Sides;
}

/** The weighted sum of the pixels around each pixel. Separable weights run in two passes. */
export function convolve(source: Texture, options: ConvolveOptions): Texture {
  return filter('convolve', source, options, ['weights', 'bias', 'variant'], (job) => {
    const { weights } = options;
    readRows(job.name, 'weights', weights);
    for (const weight of weights.flat()) readNumber(job.name, 'weights', weight);
    const factors = separate(weights);
    return factors
      ? planSeparable(job, source, factors, options)
      : planDirect(job, source, weights, options);
  });
}

/** The sum of each pixel's four neighbours, less four times the pixel. */
export function laplacian(source: Texture, options: LaplacianOptions = {}): Texture {
  return filter('laplacian', source, options, ['bias', 'variant'], (job) =>
    planDirect(job, source, FOUR_NEIGHBOURS, options),
  );
}

/** Blurs with Gaussian weights that reach ⌈3σ⌉ pixels each way, and add up to 1. */
export function gaussianBlur(source: Texture, options: GaussianBlurOptions): Texture {
  return filter('gaussianBlur', source, options, ['sigma', 'variant'], (job) => {
    const [x, y] = readSigma(job.name, options.sigma);
    return planSeparable(job, source, [gaussian(x), gaussian(y)], options);
  });
}

/** @internal */
export function gaussianWindow(name: string, { sigma }: GaussianBlurOptions): Pair {
  return pairOf((axis) => gaussian(readSigma(name, sigma)[axis]).length);
}

function readSigma(name: string, sigma: unknown): Pair {
  const most = (LONGEST_WINDOW - 1) / 6;
  const accepts = (value: number): boolean => value >= 0 && value <= most;
  return readPair(name, 'sigma', sigma, `a number from 0 to ${most}`, accepts);
}

function gaussian(sigma: number): number[] {
  const radius = Math.ceil(3 * sigma);
  if (radius === 0) return [1];
  const bell = Array.from({ length: 2 * radius + 1 }, (_, i) =>
    Math.exp(-(((i - radius) / sigma) ** 2) / 2),
  );
  const total = bell.reduce((sum, weight) => sum + weight);
  return bell.map((weight) => weight / total);
}

/** A row and a column whose product is `weights`, if there are such and two passes would pay. */
function separate(weights: Rows): [row: number[], column: number[]] | undefined {
  if (weights.length === 1 || weights[0]!.length === 1) return undefined;
  const largest = weights.flat().reduce((most, weight) => Math.max(most, Math.abs(weight)), 0);
  if (largest === 0) return undefined;
  const isPivot = (weight: number): boolean => Math.abs(weight) === largest;
  const row = weights.find((line) => line.some(isPivot))!;
  const pivot = row.findIndex(isPivot);
  const column = weights.map((line) => line[pivot]! / row[pivot]!);
  const isProduct = weights.every((line, y) =>
    line.every((weight, x) => Math.abs(weight - row[x]! * column[y]!) <= 2e-7 * Math.abs(weight)),
  );
  return isProduct ? [[...row], column] : undefined;
}

function planDirect(job: Job, source: Texture, weights: Rows, options: LaplacianOptions): Plan {
  const { variant, bias } = readSettings(job, source, options);
  return { run: (input, output) => runPass(job, input, output, sum(variant, 0, weights, bias)) };
}

function planSeparable(
  job: Job,
  source: Texture,
  lines: [number[], number[]],
  options: LaplacianOptions,
): Plan {
  const { variant, bias } = readSettings(job, source, options);
  const radius = lines[1].length >> 1;
  return {
    run: (input, output) =>
      runSeparable(job, input, output, [-radius, output.size[1] - 1 + radius], (from, to, axis) =>
        runPass(job, from, to, sum(variant, axis, [lines[axis]], axis === 1 ? bias : 0)),
      ),
  };
}

function readSettings(
  job: Job,
  { size }: Texture,
  { variant, bias = 0 }: LaplacianOptions,
): { variant: Variant; bias: number } {
  const software = size[0] * size[1] >= LARGE_PICTURE ? 'unrolled' : 'registers';
  return {
    variant: job.variant({ all: VARIANTS, software, hardware: 'workgroup' }, variant),
    bias: readNumber(job.name, 'bias', bias),
  };
}

/** The pass that applies `rows`, each of which lies along `axis`. */
function sum(variant: Variant, axis: Axis, rows: Rows, bias: number): Pass {
  const size: Pair = [rows[0]!.length, rows.length];
  const weights = rows.flat();
  const pass = { entry: 'convolve', axis, bindings: { window: { size, bias }, weights } };
  if (variant === 'workgroup') return { ...pass, text: workgroup };
  if (variant === 'unrolled' && weights.length <= MOST_UNROLLED)
    return { ...pass, text: unrolled, modules: { unrolled: unroll(size) }, block: [RUN, 1] };
  return { ...pass, text: registers, block: [8, 1] };
}
