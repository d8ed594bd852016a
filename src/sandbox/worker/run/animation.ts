import type { Run } from '../../../notebook/schedule/run.ts';
import type { FrameInput, FrameReport, Mouse } from '../../protocol/messages.ts';
import type { Output } from '../../protocol/outputs.ts';
import type { WorkerContext, WorkReport } from './context.ts';

/** What a frame is told. */
export interface Frame {
  /** Seconds that the animation has played, pauses left out. */
  time: number;
  /** Seconds since the frame before, at most 0.1. */
  delta: number;
  /** Counts the frames, from 0. */
  index: number;
  mouse: Mouse;
  /** The keys held down while the picture has the focus: `'a'`, `'ArrowLeft'`, `' '`. */
  keys: ReadonlySet<string>;
}

export type FrameCallback = (frame: Frame) => unknown;

/** Pictures are drawn on every frame; text and tables are sent no faster than they can be read. */
const REPORT_MS = 125;
const OUTPUTS_PER_FRAME = 100;
const LEAK = { frames: 30, bytes: 256 * 2 ** 20, longest: 600 };

/** The `frame` callbacks of one run, with their clock and the outputs that they update. */
export class Animation {
  readonly callbacks: FrameCallback[] = [];
  /** How many frames have begun. */
  count = 0;
  /** The kernels, controls and memory that the latest frame used: a change to one outdates it, or may mend a failure. */
  readonly used = new Map<unknown, () => boolean>();

  #time = 0;
  #input: FrameInput | undefined;
  #readsMouse = false;
  #outputs: Output[] = [];
  #shown = 0;
  #printed = { frame: 0, outputs: [] as Output[] };
  #measured: WorkReport = { timings: [], problems: [] };
  #isMeasuring = false;
  #reportTimer: ReturnType<typeof setTimeout> | undefined;
  #growth = { frames: 0, bytes: 0 };

  constructor(
    readonly context: WorkerContext,
    readonly run: Run,
  ) {}

  /**
   * Runs one frame's code. The result's `finished` resolves when the GPU has done its work.
   * Without `input`, it is the latest frame once more. Only a frame that `isKept`, because the reader
   * stops at it, is worth copying inputs for the debugger.
   */
  async advance(
    input: FrameInput | undefined,
    isKept: boolean,
  ): Promise<{ finished: Promise<void> }> {
    const { context, run } = this;
    const { delta, mouse, keys } = (this.#input = input ?? { ...this.#input!, delta: 0 });
    if (this.count > 0) this.#time += delta;
    if (input) this.count++;
    const frame = { time: this.#time, delta, index: this.count - 1, mouse, keys: new Set(keys) };
    Object.defineProperty(frame, 'mouse', { get: () => ((this.#readsMouse = true), mouse) });
    const before = context.memory.live;
    this.#shown = 0;
    this.used.clear();
    if (isKept) context.debugger.forgetFrames(run);
    if (!input) this.#printed.outputs = [];
    await context.inFrame({ animation: this, index: frame.index, isKept }, async () => {
      if (input) await context.liveTextures.refresh();
      for (const callback of this.callbacks) await callback(frame);
      this.#watchGrowth(context.memory.live - before);
    });
    const finished = this.#finish().catch((error: unknown) => context.fail(run, error));
    return { finished };
  }

  /** Whether the latest frame would come out differently now. */
  get isOutdated(): boolean {
    return [...this.used.values()].some((unchanged) => !unchanged());
  }

  /** The nth output of a frame takes the place of the nth of the frames before. */
  show(make: (previous: Output | undefined) => Output): void {
    if (this.#shown === OUTPUTS_PER_FRAME) return;
    this.#outputs[this.#shown] = make(this.#outputs[this.#shown]);
    this.#shown++;
  }

  /** What a frame printed takes the place of what earlier ones did. */
  print(frame: number, output: Output): void {
    if (frame > this.#printed.frame) this.#printed = { frame, outputs: [] };
    if (this.#printed.outputs.length < OUTPUTS_PER_FRAME) this.#printed.outputs.push(output);
  }

  report(): void {
    clearTimeout(this.#reportTimer);
    this.#reportTimer = undefined;
    if (!this.context.isAlive(this.run)) return;
    const report: FrameReport = {
      ...this.#measured,
      index: this.count - 1,
      time: this.#time,
      readsMouse: this.#readsMouse,
      isOutdated: this.isOutdated,
      outputs: [...this.#outputs, ...this.#printed.outputs],
    };
    this.context.page.send('frame', this.run.cell.id, report);
  }

  /** One frame is measured at a time, so that however many are in flight, one read-back serves. */
  async #finish(): Promise<void> {
    if (this.#isMeasuring && this.context.hasGpu) {
      this.context.gpu.dropTimings();
      await this.context.gpu.finish();
    } else {
      this.#isMeasuring = true;
      this.#measured = await this.context
        .measure(this.run)
        .finally(() => (this.#isMeasuring = false));
    }
    this.#reportTimer ??= setTimeout(() => this.report(), REPORT_MS);
  }

  #watchGrowth(bytes: number): void {
    const old = this.#growth;
    const growth = (this.#growth =
      bytes > 0 ? { frames: old.frames + 1, bytes: old.bytes + bytes } : { frames: 0, bytes: 0 });
    if (growth.frames < (growth.bytes > LEAK.bytes ? LEAK.frames : LEAK.longest)) return;
    throw new Error(
      `Each of the last ${growth.frames} frames made buffers or textures and did not free them. ` +
        'Make them once before frame(), or inside gpu.scope(() => …).',
    );
  }
}
