// Times a piece of work on request, for `bench`, `tune` and the layers of a network.

import type { GpuContext } from '../device/context.ts';
import { Timer } from './timer.ts';
import { promptly } from './wall-clock.ts';

/** @internal */
export interface Lap {
  milliseconds: number;
  /** The kernels that ran and write nothing. */
  kernelsWithoutOutput: string[];
}

/** Submits each dispatch of `work` by itself, so that no batch is longer than its slowest kernel. */
export function inShortBatches<T>({ queue }: GpuContext, work: () => T, timer?: Timer): T {
  const end = queue.measure({ isSlow: true, timer });
  try {
    return work();
  } finally {
    end();
  }
}

/**
 * Times the dispatches of `work` between its calls of `mark`, in milliseconds. All of it is queued
 * before this returns.
 */
export async function timeStretches(
  context: GpuContext,
  work: (mark: () => void) => void,
): Promise<number[]> {
  const { device, errors, queue } = context;
  const timer = new Timer(device, Infinity);
  const marks: number[] = [];
  try {
    // The wall clock must not charge earlier work to the first dispatch.
    queue.submit();
    timer.skipQueuedWork();
    inShortBatches(context, () => work(() => void marks.push(timer.length)), timer);
    const { spans, times } = await errors.settle(timer.read(queue));
    return marks.slice(1).map((end, index) => {
      let total = 0;
      for (let at = marks[index]!; at < end; at++)
        if (spans[at]!.kind === 'dispatch') total += times[at]!;
      return total;
    });
  } finally {
    timer.destroy();
  }
}

/**
 * Times all that `work` does, from an idle GPU until it is idle again. This takes the wall clock,
 * since timestamps miss copies and the CPU's work, and cannot bracket passes that overlap.
 */
export async function timeWork(
  { device, errors, queue }: GpuContext,
  work: () => unknown,
  isSlow = false,
): Promise<Lap> {
  const finish = (): Promise<number> => {
    queue.submit();
    const done = device.queue.onSubmittedWorkDone().then(() => performance.now());
    return promptly(device, errors.settle(done));
  };
  await finish();
  const kernelsWithoutOutput = new Set<string>();
  const end = queue.measure({ isSlow, kernelsWithoutOutput });
  try {
    const start = performance.now();
    await work();
    return {
      milliseconds: (await finish()) - start,
      kernelsWithoutOutput: [...kernelsWithoutOutput],
    };
  } finally {
    end();
  }
}
