import type { Gpu } from '../device/gpu.ts';

/** How long one run of some work takes, in milliseconds. */
export interface Estimate {
  median: number;
  /** With `high`, a 95% interval for the median. */
  low: number;
  high: number;
  samples: number;
  /** The runs in each sample. */
  repeats: number;
  /** The kernels among the work that write nothing. */
  kernelsWithoutOutput: string[];
}

/**
 * The bounds on how long one sample lasts. It must outlast the clock's rounding, up to a
 * millisecond, and the GPU's latency.
 */
const SAMPLE_MS = { least: 10, most: 400 };
/** A sample goes to the GPU in this many batches, so that it works while the next is recorded. */
const BATCHES = 4;
/** A run that takes longer is submitted dispatch by dispatch. */
const SLOW_RUN_MS = 100;
const MOST_REPEATS = 16_384;
/** Six samples are the fewest whose extremes hold the median 95% of the time. */
const SAMPLES = { least: 6, most: 25 };

/**
 * Times pieces of work against each other, by the wall clock. Each is warmed up and repeated until
 * it lasts long enough for the clock; then they take turns, for about `budget` milliseconds each.
 */
export async function timeCandidates(
  gpu: Gpu,
  candidates: (() => unknown)[],
  budget = 400,
): Promise<Estimate[]> {
  const kernelsWithoutOutput = candidates.map(() => new Set<string>());
  const isSlow = candidates.map(() => true);
  const sample = async (index: number, repeats: number): Promise<number> => {
    const lap = await gpu.stopwatch(async () => {
      for (let run = 1; run <= repeats; run++) {
        // What a run makes is freed, even if it is returned.
        const pending = gpu.scope(() => {
          const result = candidates[index]!();
          return result instanceof Promise ? result.then(() => {}) : undefined;
        });
        if (pending) await pending;
        if (run % Math.ceil(repeats / BATCHES) === 0) gpu.context.queue.submit();
      }
    }, isSlow[index]);
    for (const kernel of lap.kernelsWithoutOutput) kernelsWithoutOutput[index]!.add(kernel);
    isSlow[index] = lap.milliseconds / repeats > SLOW_RUN_MS;
    return lap.milliseconds;
  };

  // Measures the latency of waiting for the GPU. A sample must be far longer, and has it subtracted.
  let latency = Infinity;
  for (let trial = 0; trial < 5; trial++)
    latency = Math.min(latency, (await gpu.stopwatch(() => {})).milliseconds);
  const shortest = Math.min(Math.max(SAMPLE_MS.least, 10 * latency), SAMPLE_MS.most);
  const repeats: number[] = [];
  for (const index of candidates.keys()) {
    await sample(index, 1);
    let count = 1;
    // One slow sample may be the machine's doing, so a count has to last long enough twice.
    for (let passed = 0; count < MOST_REPEATS && passed < 2;) {
      const time = await sample(index, count);
      if (time >= shortest) passed += time > SAMPLE_MS.most ? 2 : 1;
      else {
        count = Math.min(MOST_REPEATS, Math.ceil(count * Math.min(16, (1.3 * shortest) / time)));
        passed = 0;
      }
    }
    repeats.push(count);
  }

  const times = candidates.map((): number[] => []);
  const end = performance.now() + budget * candidates.length;
  for (let round = 0; round < SAMPLES.most; round++) {
    if (round >= SAMPLES.least && performance.now() > end) break;
    // The order rotates, so that drift falls on all alike.
    for (const turn of candidates.keys()) {
      const index = (round + turn) % candidates.length;
      const time = await sample(index, repeats[index]!);
      times[index]!.push(Math.max(0, time - latency) / repeats[index]!);
    }
  }
  return times.map((samples, index) => ({
    ...medianWithInterval(samples),
    samples: samples.length,
    repeats: repeats[index]!,
    kernelsWithoutOutput: [...kernelsWithoutOutput[index]!],
  }));
}

/** The interval is from order statistics, and so assumes nothing about how times are distributed. */
export function medianWithInterval(samples: number[]): Pick<Estimate, 'median' | 'low' | 'high'> {
  const sorted = samples.toSorted((a, b) => a - b);
  const { length } = sorted;
  // Leaves out as many from each end as keeps the chance that the median lies beyond under 2.5%.
  let skipped = 0;
  for (let term = 2 ** -length, chance = term; ; skipped++) {
    term *= (length - skipped) / (skipped + 1);
    if ((chance += term) > 0.025) break;
  }
  return {
    median: (sorted[(length - 1) >> 1]! + sorted[length >> 1]!) / 2,
    low: sorted[skipped]!,
    high: sorted[length - 1 - skipped]!,
  };
}
