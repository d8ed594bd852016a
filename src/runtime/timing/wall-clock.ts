// When the GPU finishes its work, by the CPU's clock.

/** What a batch of work took, from its submit until the GPU reported it done. */
export interface BatchTime {
  /** When the GPU reported it done. */
  done: number;
  /** Its duration, without the wait for the batches before it. */
  elapsed: number;
  /** The part of `elapsed` in which the script was idle, and so would have seen the report at once. */
  waited: number;
}

const POLL_MS = 1;

export class WallClock {
  private readonly device: GPUDevice;
  private lastDone = 0;

  constructor(device: GPUDevice) {
    this.device = device;
  }

  /** Times the batch that has just been submitted. */
  timeBatch(): Promise<BatchTime> {
    const submitted = performance.now();
    let yielded = submitted;
    queueMicrotask(() => (yielded = performance.now()));
    const finish = (): BatchTime => {
      // Batches run in turn, so one starts no sooner than the one before it ends.
      const start = Math.max(submitted, this.lastDone);
      const done = (this.lastDone = performance.now());
      return { done, elapsed: done - start, waited: done - Math.max(start, yielded) };
    };
    return this.device.queue.onSubmittedWorkDone().then(finish, finish);
  }
}

/**
 * Waits for `answer`, and submits empty batches meanwhile to get it sooner. Firefox looks for
 * finished work only every 100 ms, and at each submit.
 */
export async function promptly<T>(device: GPUDevice, answer: Promise<T>): Promise<T> {
  const polling = setInterval(() => device.queue.submit([]), POLL_MS);
  try {
    return await answer;
  } finally {
    clearInterval(polling);
  }
}
