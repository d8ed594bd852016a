// The global `bench`, which times functions against each other.

import { isRecord } from '../../../base/records.ts';
import type { Gpu } from '../../../runtime/index.ts';
import { rejectUnknownOptions } from '../../../base/options.ts';
import { timeCandidates, type Estimate } from '../../../runtime/timing/time-candidates.ts';
import { describeValue, suggest } from '../../../base/wording.ts';
import type { BenchOutput } from '../../protocol/outputs.ts';

export interface BenchOptions {
  /** The bytes that one run reads and writes, for all candidates or for each by name. */
  bytes?: number | Readonly<Record<string, number>>;
}

/** Milliseconds for one run. The true median lies from `low` to `high`, 19 times in 20. */
export interface BenchResult {
  median: number;
  low: number;
  high: number;
}

const COPY_BYTES = 32 * 2 ** 20;
let copySpeed: number | undefined;

export async function runBench(
  gpu: Gpu,
  candidates: Readonly<Record<string, () => unknown>>,
  options: BenchOptions,
): Promise<[Record<string, BenchResult>, BenchOutput]> {
  const entries = Object.entries(isRecord(candidates) ? candidates : {});
  if (entries.length === 0 || entries.some(([, run]) => typeof run !== 'function')) {
    throw new TypeError(
      'bench: expected functions by name, as in { atomics: () => …, tree: () => … }.',
    );
  }
  rejectUnknownOptions('bench', options, ['bytes']);
  checkBytes(options.bytes, Object.keys(candidates));
  const estimates = await timeCandidates(
    gpu,
    entries.map(([, run]) => run),
  );
  if (options.bytes) copySpeed ??= await measureCopySpeed(gpu);

  const fastest = estimates.reduce((a, b) => (b.median < a.median ? b : a));
  const rows = entries.map(([name], index) => {
    const estimate = estimates[index]!;
    const bytes = typeof options.bytes === 'object' ? options.bytes[name] : options.bytes;
    return {
      ...estimate,
      name,
      isTied: estimate !== fastest && estimate.low <= fastest.high,
      speed: bytes ? speedOf(bytes, estimate) : undefined,
    };
  });
  const results = rows.map(({ name, median, low, high }) => [name, { median, low, high }]);
  const output = {
    kind: 'bench',
    rows,
    adapter: gpu.adapter.name,
    software: gpu.adapter.software,
  } as const;
  return [
    Object.fromEntries(results),
    { ...output, copySpeed: options.bytes ? copySpeed : undefined },
  ];
}

function checkBytes(bytes: unknown, names: string[]): void {
  if (bytes === undefined) return;
  const isByName = isRecord(bytes);
  for (const name of isByName ? Object.keys(bytes as object) : []) {
    if (names.includes(name)) continue;
    throw new TypeError(`bench: 'bytes' names no candidate '${name}'. ${suggest(name, names)}`);
  }
  for (const count of isByName ? Object.values(bytes as object) : [bytes]) {
    if (count === undefined || (Number.isFinite(count) && count >= 0)) continue;
    throw new TypeError(
      `bench: 'bytes' takes a number from 0 up, or one for each name, got ${describeValue(count)}.`,
    );
  }
}

function measureCopySpeed(gpu: Gpu): Promise<number | undefined> {
  return gpu.scope(async () => {
    const [source, destination] = [
      gpu.buffer('u32', COPY_BYTES / 4),
      gpu.buffer('u32', COPY_BYTES / 4),
    ];
    const [estimate] = await timeCandidates(gpu, [() => gpu.copy(source, destination)], 100);
    return speedOf(2 * COPY_BYTES, estimate!);
  });
}

/** In GB/s. */
function speedOf(bytes: number, { median }: Estimate): number | undefined {
  return median > 0 ? bytes / median / 1e6 : undefined;
}
