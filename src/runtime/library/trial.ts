// Runs some work so that its results can be compared with those of another run.

import { typeName } from '../../wgsl/layout/types.ts';
import type { Allocation } from '../device/allocation.ts';
import type { Gpu } from '../device/gpu.ts';
import type { Resource } from '../device/resource.ts';
import { Texture } from '../texture/texture.ts';
import type { Watcher } from '../device/watchers.ts';

/** The numbers of one buffer or texture. */
interface Result {
  values: ArrayLike<number>;
  /** How far another order of adding may move them: as a share of the largest float, or in steps. */
  tolerance: { share: number } | { steps: number };
}

/** The results of each operation of the library. */
export type Outcome = Result[][];

const SHARES = { f32: 1e-3, f16: 2e-2 };

/**
 * Runs `work`, and reads what each operation of the library has written, if `isWanted` says so as it
 * ends. Memory that was there before gets its contents back, so that every trial starts alike.
 */
export async function runTrial(
  gpu: Gpu,
  work: () => unknown,
  isWanted: () => boolean,
): Promise<Outcome> {
  const { context } = gpu;
  const first = context.watchers.allocations;
  const backups = new Map<Allocation, Resource>();
  const [written, kept] = [new Set<Allocation>(), new Set<Allocation>()];
  const readings: Promise<Result[]>[] = [];
  const watcher: Watcher = {
    accessing(allocation, access) {
      if (access === 'read') return;
      if (context.job) written.add(allocation);
      if (allocation.serial >= first || backups.has(allocation)) return;
      backups.set(allocation, gpu.blankLike(allocation.owner!));
      gpu.copy(allocation.owner!, backups.get(allocation)!);
    },
    kept: (allocation) => void kept.add(allocation),
    operated() {
      const results = [...written].filter((one) => !one.destroyed && !kept.has(one));
      written.clear();
      if (!isWanted()) return;
      const reading = Promise.all(results.map(({ owner }) => readResult(owner!)));
      // It is awaited only once the work has ended.
      reading.catch(() => {});
      readings.push(reading);
    },
  };
  context.watchers.all.add(watcher);
  try {
    await gpu.scope(async () => void (await work()));
  } finally {
    context.watchers.all.delete(watcher);
    for (const [{ owner, destroyed }, backup] of backups) {
      if (!destroyed && !context.errors.isLost) gpu.copy(backup, owner!);
      backup.destroy();
    }
  }
  return Promise.all(readings);
}

async function readResult(resource: Resource): Promise<Result> {
  const type = resource instanceof Texture ? resource.format : typeName(resource.type);
  const read: unknown = await resource.read();
  const values = ArrayBuffer.isView(read) ? (read as Float32Array) : numbersIn(read);
  if (type.includes('norm')) return { values, tolerance: { steps: 1 } };
  if (/int$|[iu]32|vec\d[iu]/.test(type)) return { values, tolerance: { steps: 0 } };
  return { values, tolerance: { share: /16|vec\dh/.test(type) ? SHARES.f16 : SHARES.f32 } };
}

function numbersIn(value: unknown): number[] {
  return typeof value === 'object' ? Object.values(value!).flatMap(numbersIn) : [Number(value)];
}

/** Whether two outcomes are the same but for rounding. */
export function agree(expected: Outcome, actual: Outcome): boolean {
  return pairwise(expected, actual, (wanted, got) => {
    // One scale for a whole operation: among a network's gradients, some are nothing but rounding.
    let largest = 0;
    for (const { values } of wanted.filter(({ tolerance }) => 'share' in tolerance)) {
      for (let index = 0; index < values.length; index++)
        if (Number.isFinite(values[index])) largest = Math.max(largest, Math.abs(values[index]!));
    }
    return pairwise(wanted, got, ({ values, tolerance }, other) => {
      const most = 'share' in tolerance ? tolerance.share * largest : tolerance.steps;
      return pairwise(values, other.values, (a, b) => Object.is(a, b) || Math.abs(a - b) <= most);
    });
  });
}

function pairwise<T>(a: ArrayLike<T>, b: ArrayLike<T>, holds: (a: T, b: T) => boolean): boolean {
  if (a.length !== b.length) return false;
  for (let index = 0; index < a.length; index++) if (!holds(a[index]!, b[index]!)) return false;
  return true;
}
