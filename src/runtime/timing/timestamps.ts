// GPU timestamps, and whether to believe them. Metal writes none for a pass without work, can give
// zeros or an earlier pass's values, and lets passes overlap. Any GPU may reset its clock.

import type { WorkQueue } from '../device/queue.ts';

export type TimestampWrites = Pick<GPUComputePassDescriptor, 'timestampWrites'>;

/** When a pass began and ended, in milliseconds from an origin of its own reading. */
export type Interval = readonly [begin: number, end: number];

/** A pair of timestamps for each of a number of passes. */
export class PassTimestamps {
  private readonly device: GPUDevice;
  private readonly set: GPUQuerySet;
  private readonly resolved: GPUBuffer;
  private idleKernel?: GPUComputePipeline;
  /**
   * The latest timestamp of the last reading. A timestamp that is no newer is left over from that
   * reading.
   */
  private latest = 0n;

  constructor(device: GPUDevice, passes: number) {
    this.device = device;
    this.set = device.createQuerySet({ type: 'timestamp', count: 2 * passes });
    const usage = GPUBufferUsage.QUERY_RESOLVE | GPUBufferUsage.COPY_SRC;
    this.resolved = device.createBuffer({ size: 16 * passes, usage });
  }

  writesOf(pass: number): TimestampWrites {
    const [beginningOfPassWriteIndex, endOfPassWriteIndex] = [2 * pass, 2 * pass + 1];
    return {
      timestampWrites: { querySet: this.set, beginningOfPassWriteIndex, endOfPassWriteIndex },
    };
  }

  /** Records a pass that only tells the time. It dispatches, or Metal would skip it. */
  mark(encoder: GPUCommandEncoder, pass: number): void {
    const code = '@compute @workgroup_size(1) fn mark() {}';
    this.idleKernel ??= this.device.createComputePipeline({
      layout: 'auto',
      compute: { module: this.device.createShaderModule({ code }) },
    });
    const marking = encoder.beginComputePass(this.writesOf(pass));
    marking.setPipeline(this.idleKernel);
    marking.dispatchWorkgroups(1);
    marking.end();
  }

  /** The pairs of the first passes, after the work queued so far. */
  read(queue: WorkQueue, passes: number): Promise<BigUint64Array> {
    return queue.read(
      16 * passes,
      (encoder, staging) => {
        encoder.resolveQuerySet(this.set, 0, 2 * passes, this.resolved, 0);
        encoder.copyBufferToBuffer(this.resolved, 0, staging, 0, 16 * passes);
      },
      (mapped) => new BigUint64Array(mapped.slice(0)),
    );
  }

  /** Undefined for a pair that is zero, reversed or left over. */
  intervalsOf(pairs: BigUint64Array): (Interval | undefined)[] {
    const origin = pairs.find(Boolean) ?? 0n;
    return Array.from({ length: pairs.length / 2 }, (_, pass) => {
      const [begin, end] = [pairs[2 * pass]!, pairs[2 * pass + 1]!];
      if (begin === 0n || end < begin || end <= this.latest) return undefined;
      return [Number(begin - origin) / 1e6, Number(end - origin) / 1e6];
    });
  }

  /** Ends a reading, so that the next one can tell its own timestamps from these. */
  retire(pairs: BigUint64Array): void {
    this.latest = pairs.reduce((a, b) => (b > a ? b : a), 0n);
  }

  destroy(): void {
    this.set.destroy();
    this.resolved.destroy();
  }
}

/**
 * The length of each interval, with no moment counted twice. A moment that several share goes to the
 * one that ends first: a pass that begins early and ends late has mostly been waiting.
 */
export function exclusiveLengths(intervals: readonly Interval[]): number[] {
  const lengths = intervals.map(() => 0);
  /** The time that has been assigned to an interval so far, in order and without overlap. */
  const taken: Interval[] = [];
  for (const index of [...intervals.keys()].sort((a, b) => intervals[a]![1] - intervals[b]![1])) {
    const [begin, end] = intervals[index]!;
    let [first, length] = [begin, end - begin];
    while (taken.length > 0 && taken.at(-1)![1] > begin) {
      const [from, to] = taken.pop()!;
      length -= to - Math.max(from, begin);
      first = Math.min(first, from);
    }
    taken.push([first, end]);
    lengths[index] = Math.max(0, length);
  }
  return lengths;
}
