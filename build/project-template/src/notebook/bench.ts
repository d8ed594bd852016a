import { display, shown } from './display.ts';
import { gpu } from './gpu.ts';

/** Milliseconds for one run. The true median lies from `low` to `high`, 19 times in 20. */
export interface BenchResult {
  median: number;
  low: number;
  high: number;
}

const SAMPLES = 7;
const SHORTEST_SAMPLE_MS = 20;
const MOST_REPEATS = 16_384;

/** Times functions by the wall clock, with the GPU's work included, and shows the outcome. */
export async function bench<Name extends string>(
  candidates: Record<Name, () => unknown>,
  { bytes }: { bytes?: number | Record<string, number> } = {},
): Promise<Record<Name, BenchResult>> {
  const names = Object.keys(candidates);
  const stray = Object.keys(bytes ?? {}).find((name) => !names.includes(name));
  if (stray)
    throw new TypeError(`bench: 'bytes' names '${stray}', not one of ${names.join(', ')}.`);
  const results = {} as Record<Name, BenchResult>;
  for (const name of names as Name[]) {
    const work = candidates[name];
    await time(work, 1);
    let repeats = 1;
    while (repeats < MOST_REPEATS && (await time(work, repeats)) < SHORTEST_SAMPLE_MS) repeats *= 4;
    const samples: number[] = [];
    while (samples.length < SAMPLES) samples.push((await time(work, repeats)) / repeats);
    samples.sort((a, b) => a - b);
    const median = samples[SAMPLES >> 1]!;
    results[name] = { median, low: samples[0]!, high: samples.at(-1)! };

    const moved = typeof bytes === 'object' ? bytes[name] : bytes;
    const speed = moved ? `, ${(moved / median / 1e6).toPrecision(3)} GB/s` : '';
    display(`${name}: ${median.toPrecision(3)} ms${speed}`);
  }
  shown.add(results);
  return results;
}

async function time(work: () => unknown, repeats: number): Promise<number> {
  await gpu.finish();
  const start = performance.now();
  for (let run = 0; run < repeats; run++) await gpu.scope(async () => void (await work()));
  await gpu.finish();
  return performance.now() - start;
}
