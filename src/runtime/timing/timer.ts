// Times each pass by its own timestamps, and each batch by the wall clock. The wall clock checks the
// timestamps, and stands in for them where they fail.

import type { WorkQueue } from '../device/queue.ts';
import {
  exclusiveLengths,
  PassTimestamps,
  type Interval,
  type TimestampWrites,
} from './timestamps.ts';
import { promptly, WallClock, type BatchTime } from './wall-clock.ts';

/** How long a dispatch took, or several together. */
export interface Timing {
  /** The entry point; for dispatches timed together, their entry points joined by commas. */
  label: string;
  dispatches: number;
  /** Zero means below the clock's resolution. */
  milliseconds: number;
  /** `wall` where the device's timestamps are missing or wrong: it includes submitting and waiting. */
  clock: 'gpu' | 'wall';
}

/** A dispatch, or work that is often mistaken for part of one. `dispatches` counts either. @internal */
export interface TimelineStep extends Timing {
  kind: 'dispatch' | 'compile' | 'upload' | 'read';
  bytes?: number;
  /** Whether a kernel in it writes nothing. */
  kernelsWithoutOutput?: boolean;
}

/**
 * Only this many dispatches are timed one by one. Each needs its own pass, which costs more than a
 * small dispatch.
 */
const TIMED_SINGLY = 32;
/** A query set holds 4,096 timestamps. This also bounds memory when nobody collects. */
const MAX_PASSES = 2048;
/** A smaller transfer is not worth the two passes that time it on the GPU. */
const SMALL_BYTES = 64 * 1024;
/** How far two clocks may differ by rounding alone. */
const ROUNDING_MS = 3;
/** A wait that is this much longer than the timestamps account for shows that their clock lags. */
const LAG = { factor: 20, milliseconds: 500 };

/** Work under one measurement. For dispatches that is a pass, or without timestamps a batch. */
export interface Span {
  kind: TimelineStep['kind'];
  labels: Set<string>;
  count: number;
  bytes?: number;
  kernelsWithoutOutput?: boolean;
  /** When it was recorded, by the CPU's clock. */
  start: number;
  /** Its own pass or, for work that is no pass, the first of the two that it lies between. */
  pass?: number;
  batch?: Promise<BatchTime>;
  /** For work that is no pass, what the call took. */
  callTime: number;
  /** CPU time that came after, such as copying what was read. */
  afterwards?: number;
  /** Whether it came after the first `singly`, and so is reported in a sum. */
  isLate: boolean;
}

/**
 * The milliseconds of each span. The wall clock times only whole batches, and gives it all to a
 * batch's first span.
 */
interface SpanTimes {
  spans: Span[];
  times: number[];
  clock: Timing['clock'];
}

export class Timer {
  private readonly device: GPUDevice;
  private readonly singly: number;
  private readonly timestamps?: PassTimestamps;
  private readonly wallClock: WallClock;
  private spans: Span[] = [];
  private unsubmitted: Span[] = [];
  private passes = 0;
  private dispatches = 0;
  private others = 0;
  /** Whether the last timestamps were believed. */
  private isTrusted = false;
  /**
   * Whether the timestamps have ever agreed with the wall clock, over a time long enough for that
   * to measure.
   */
  private keepsPace = false;
  /** Whether passes now go untimed, for want of timestamps. */
  private isFull = false;

  /** The first `singly` dispatches are timed one by one. */
  constructor(device: GPUDevice, singly = TIMED_SINGLY) {
    this.device = device;
    this.singly = singly;
    this.wallClock = new WallClock(device);
    if (device.features.has('timestamp-query'))
      this.timestamps = new PassTimestamps(device, MAX_PASSES);
  }

  /** What must end before the next dispatch, so that it is measured apart from the one before. */
  get boundary(): 'pass' | 'batch' | undefined {
    if (this.dispatches > this.singly) return undefined;
    return this.isTrusted ? 'pass' : 'batch';
  }

  /** How many spans have begun since the last reading. */
  get length(): number {
    return this.spans.length;
  }

  beginPass(): TimestampWrites | undefined {
    if (!this.timestamps && this.unsubmitted.length > 0) return undefined;
    const isLate = this.dispatches >= this.singly;
    if (this.passes >= MAX_PASSES && isLate) return void (this.isFull = true);
    const span = newSpan('dispatch', isLate);
    this.spans.push(span);
    this.unsubmitted.push(span);
    if (this.passes >= MAX_PASSES) return undefined;
    span.pass = this.passes++;
    return this.timestamps?.writesOf(span.pass);
  }

  count(label: string, writes: boolean): void {
    this.dispatches++;
    const span = this.isFull ? undefined : this.unsubmitted.at(-1);
    if (!span) return;
    span.count++;
    span.labels.add(label);
    span.kernelsWithoutOutput ||= !writes;
  }

  /**
   * Times work that has no pass, such as an upload. The browser does it in submit order, so its
   * time is the gap between a timestamp before it and one after.
   */
  measure<T>(
    queue: WorkQueue,
    kind: TimelineStep['kind'],
    label: string,
    bytes: number | undefined,
    work: (span?: Span) => T,
  ): T {
    if (this.others === MAX_PASSES) return work();
    const span = newSpan(kind, ++this.others > TIMED_SINGLY);
    Object.assign(span, { labels: new Set([label]), count: 1, bytes });
    const isWorthMarks =
      !span.isLate && (bytes ?? Infinity) >= SMALL_BYTES && this.passes + 2 <= MAX_PASSES;
    const mark = (): void => {
      this.timestamps?.mark(queue.commands(), this.passes++);
      queue.submit();
    };
    if (isWorthMarks) {
      span.pass = this.passes;
      mark();
    }
    const start = performance.now();
    const result = work(span);
    span.callTime = performance.now() - start;
    if (isWorthMarks) {
      mark();
      span.batch = this.wallClock.timeBatch();
    }
    this.spans.push(span);
    return result;
  }

  /** Keeps the work that is already on the GPU out of the time of the next batch. */
  skipQueuedWork(): void {
    void this.wallClock.timeBatch();
  }

  submitted(): void {
    if (this.unsubmitted.length === 0) return;
    const batch = this.wallClock.timeBatch();
    for (const span of this.unsubmitted.splice(0)) span.batch = batch;
  }

  forget(queue: WorkQueue): void {
    queue.submit();
    this.spans = [];
    this.passes = this.dispatches = this.others = 0;
    this.isFull = false;
  }

  /** Returns and forgets the steps so far, in order. The late ones are summed by kind. */
  async collect(queue: WorkQueue): Promise<TimelineStep[]> {
    const { spans, times, clock } = await this.read(queue);
    const groups = Map.groupBy(spans.keys(), (index) => {
      const { kind, isLate, batch } = spans[index]!;
      return isLate ? kind : kind === 'dispatch' && clock === 'wall' ? batch : index;
    });
    // Where the wall clock saw single and late dispatches as one batch, it can only give their sum.
    const late = groups.get('dispatch');
    const shared = late && groups.get(spans[late[0]!]!.batch);
    if (shared) {
      groups.set(spans[late[0]!]!.batch, [...shared, ...late]);
      groups.delete('dispatch');
    }
    return [...groups.values()].map((indices) => {
      const members = indices.map((index) => spans[index]!);
      const { kind, bytes } = members[0]!;
      return {
        kind,
        label: [...new Set(members.flatMap(({ labels }) => [...labels]))].join(', '),
        dispatches: sum(members.map(({ count }) => count)),
        milliseconds: sum(indices.map((index) => times[index]!)),
        clock: kind === 'dispatch' ? clock : 'wall',
        bytes: bytes && sum(members.map((span) => span.bytes!)),
        kernelsWithoutOutput: members.some(({ kernelsWithoutOutput }) => kernelsWithoutOutput),
      };
    });
  }

  /** Returns and forgets the spans so far, with their times. */
  async read(queue: WorkQueue): Promise<SpanTimes> {
    const { spans, passes } = this;
    this.forget(queue);
    const heard = Promise.all(spans.map(({ batch }) => batch));
    const [batches, byTimestamps] = await Promise.all([
      this.isTrusted ? heard : promptly(this.device, heard),
      this.readTimestamps(queue, spans, passes, heard),
    ]);
    const uncounted = new Set(batches);
    const times = spans.map(({ kind, callTime, afterwards = 0 }, index) => {
      const batch = batches[index];
      const onWall = uncounted.delete(batch)
        ? batch?.[kind === 'dispatch' ? 'elapsed' : 'waited']
        : 0;
      return Math.max(byTimestamps?.[index] ?? onWall ?? 0, callTime) + afterwards;
    });
    return { spans, times, clock: byTimestamps ? 'gpu' : 'wall' };
  }

  destroy(): void {
    this.timestamps?.destroy();
  }

  /** The time of each span, unless the timestamps are missing or wrong. */
  private async readTimestamps(
    queue: WorkQueue,
    spans: Span[],
    passes: number,
    heard: Promise<(BatchTime | undefined)[]>,
  ): Promise<number[] | undefined> {
    const { timestamps, spans: next } = this;
    if (!timestamps || passes === 0) return undefined;
    let pairs = await timestamps.read(queue, passes);
    const batches = await heard;
    let times = this.believe(spans, batches, timestamps.intervalsOf(pairs));
    // Metal can resolve timestamps before it has written them. They are there now, unless reused.
    if (!times && this.spans === next && this.passes === 0) {
      pairs = await timestamps.read(queue, passes);
      times = this.believe(spans, batches, timestamps.intervalsOf(pairs));
    }
    timestamps.retire(pairs);
    this.isTrusted = times !== undefined;
    return times;
  }

  private believe(
    spans: Span[],
    batches: (BatchTime | undefined)[],
    passes: (Interval | undefined)[],
  ): number[] | undefined {
    const intervals = spans.map((span) => intervalOf(span, passes));
    if (!intervals.every((interval) => interval !== undefined)) return undefined;
    const times = exclusiveLengths(intervals);
    const isTooLong = ({ start }: Span, index: number): boolean =>
      times[index]! > (batches[index]?.done ?? Infinity) - start + ROUNDING_MS;
    if (spans.some(isTooLong)) return undefined;
    const isPass = (_: unknown, index: number): boolean => spans[index]!.kind === 'dispatch';
    const total = sum(times.filter(isPass));
    const waited = sum([...new Set(batches.filter(isPass))].map((batch) => batch!.waited));
    // Once the timestamps have agreed with the wall clock, a long wait is put down to other users of
    // the GPU.
    this.keepsPace ||= waited > ROUNDING_MS && total > waited / 2;
    return this.keepsPace || waited < LAG.factor * total + LAG.milliseconds ? times : undefined;
  }
}

function newSpan(kind: Span['kind'], isLate: boolean): Span {
  return { kind, labels: new Set(), count: 0, start: performance.now(), callTime: 0, isLate };
}

function intervalOf({ kind, pass }: Span, passes: (Interval | undefined)[]): Interval | undefined {
  if (kind === 'dispatch') return passes[pass ?? -1];
  if (pass === undefined) return [0, 0];
  const [before, after] = [passes[pass], passes[pass + 1]];
  return before && after && [Math.min(before[1], after[0]), after[0]];
}

function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
