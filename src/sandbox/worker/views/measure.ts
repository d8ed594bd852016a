// Statistics, histograms and plots of a plane, computed on the GPU so that little has to be read
// back.

import type { Gpu } from '../../../runtime/index.ts';
import { floatOfBits } from '../../../wgsl/instrument/format.ts';
import type {
  Channel,
  Envelope,
  Histogram,
  Rectangle,
  Statistics,
} from '../../protocol/appearance.ts';
import type { BoundPlane, Kind } from './plane-kernels.ts';

const MOST_RUNS = 4096;
const SUMMARY_WORDS = 6;
const BINS = 64;
const MOST_WHOLE_BINS = 256;
const MOST_PROBED = 64;

interface Summary extends Omit<Statistics, 'mean'> {
  start: number;
  sum: number;
  finite: number;
}

export async function statistics(
  gpu: Gpu,
  plane: BoundPlane,
  channel?: Channel,
): Promise<Statistics> {
  const parts = await summarise(gpu, plane, runsOf(plane, MOST_RUNS, channel));
  const total = (key: keyof Summary): number => parts.reduce((sum, part) => sum + part[key], 0);
  const filled = parts.filter(({ finite }) => finite > 0);
  return {
    min: filled.length > 0 ? Math.min(...filled.map(({ min }) => min)) : NaN,
    max: filled.length > 0 ? Math.max(...filled.map(({ max }) => max)) : NaN,
    mean: total('sum') / total('finite'),
    nan: total('nan'),
    infinite: total('infinite'),
  };
}

export async function envelope(
  gpu: Gpu,
  plane: BoundPlane,
  range: [start: number, end: number],
  points: number,
): Promise<Omit<Envelope, 'name'>> {
  const parts = await summarise(gpu, plane, runsOf(plane, Math.min(points, MOST_RUNS), 'r', range));
  return {
    x: parts.map(({ start }) => start),
    low: parts.map(({ finite, min }) => (finite ? min : null)),
    high: parts.map(({ finite, max }) => (finite ? max : null)),
  };
}

export async function histogram(gpu: Gpu, plane: BoundPlane): Promise<Histogram> {
  const { min, max } = await statistics(gpu, plane);
  if (Number.isNaN(min)) return { start: 0, width: 1, counts: [] };
  // Whole numbers get bins of a whole width, or some bins would hold one more value than others.
  const isWhole = plane.kind !== 'f';
  const span = max - min || Math.abs(min) || 1;
  const width = isWhole ? Math.ceil((max - min + 1) / MOST_WHOLE_BINS) : span / BINS;
  const length = isWhole || min === max ? Math.floor((max - min) / width) + 1 : BINS;
  const first_key = (plane.kind === 'i' ? min ^ 0x80000000 : min) >>> 0;
  const bins = { start: min, width, first_key, keys: isWhole ? width : 0 };
  const { threads, runs } = runsOf(plane, MOST_RUNS);
  const counts = await gpu.scope(() => {
    const counts = gpu.buffer('u32', length);
    const bindings = { ...plane.bindings, runs, counts, bins };
    plane.kernels.count!(bindings, { threads, constants: plane.constants });
    return counts.read();
  });
  return { start: min, width, counts: [...counts] };
}

/** The channels of each texel in a small rectangle, row after row. */
export async function probe(gpu: Gpu, plane: BoundPlane, window: Rectangle): Promise<number[][]> {
  const [, , width, height] = window;
  if (Math.max(width, height) > MOST_PROBED) throw new RangeError('Too many texels to probe.');
  const { buffer } = await gpu.scope(() => {
    const texels = gpu.buffer('vec4u', width * height);
    const options = { threads: [width, height], constants: plane.constants };
    plane.kernels.probe!({ ...plane.bindings, window, texels }, options);
    return texels.bytes();
  });
  const values = new { f: Float32Array, i: Int32Array, u: Uint32Array }[plane.kind](buffer);
  return Array.from({ length: width * height }, (_, index) => [
    ...values.subarray(4 * index, 4 * index + plane.channels),
  ]);
}

interface Runs {
  threads: number;
  runs: { start: number; length: number; scale: number } & Record<string, number>;
}

function runsOf(
  { size: [width, height], channels: all }: BoundPlane,
  most: number,
  channel: Channel = 'rgb',
  [start, end] = [0, width * height],
): Runs {
  const length = Math.max(1, Math.ceil((end - start) / most));
  // Alpha is mostly constant, and would hide the range of the colours.
  const [first_channel, channels] =
    channel.length === 1 && all > 1 ? ['rgba'.indexOf(channel), 1] : [0, Math.min(all, 3)];
  const scale = 2 ** -Math.ceil(Math.log2(length * channels));
  return {
    threads: Math.ceil((end - start) / length),
    runs: { start, end, length, width, first_channel, channels, scale },
  };
}

async function summarise(gpu: Gpu, plane: BoundPlane, { threads, runs }: Runs): Promise<Summary[]> {
  const words = await gpu.scope(() => {
    const summaries = gpu.buffer('u32', threads * SUMMARY_WORDS);
    const { bindings, constants } = plane;
    plane.kernels.summarise!({ ...bindings, runs, summaries }, { threads, constants });
    return summaries.read();
  });
  return Array.from({ length: threads }, (_, index) => {
    const [low, high, sum, finite, nan, infinite] = words.subarray(index * SUMMARY_WORDS);
    return {
      start: runs.start + index * runs.length,
      min: numberOfKey(low!, plane.kind),
      max: numberOfKey(high!, plane.kind),
      sum: floatOfBits(sum!) / runs.scale,
      finite: finite!,
      nan: nan!,
      infinite: infinite!,
    };
  });
}

function numberOfKey(key: number, kind: Kind): number {
  if (kind === 'u') return key;
  if (kind === 'i') return key ^ 0x80000000;
  return floatOfBits(key >= 0x80000000 ? key ^ 0x80000000 : ~key);
}
