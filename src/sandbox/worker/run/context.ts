import { isScript, optionsOf } from '../../../notebook/kinds.ts';
import type { Cell } from '../../../notebook/model.ts';
import type { Run } from '../../../notebook/schedule/run.ts';
import type { Scheduler } from '../../../notebook/schedule/scheduler.ts';
import { CancelledError } from '../../../notebook/schedule/tasks.ts';
import { createGpu, KernelError, type Gpu } from '../../../runtime/index.ts';
import type { Channel } from '../../protocol/channel.ts';
import type {
  TimelineStep,
  Tuned,
  GpuStatus,
  MemoryUse,
  PageApi,
  Problem,
  WorkerApi,
} from '../../protocol/messages.ts';
import type { Output } from '../../protocol/outputs.ts';
import { NoGpuError } from '../globals/absent-gpu.ts';
import { BusyReporter } from './busy-reporter.ts';
import { Animation, type FrameCallback } from './animation.ts';
import { Debugger } from '../debug/debugger.ts';
import { LibraryCalls } from '../debug/library-calls.ts';
import { LiveTextures } from '../globals/live-textures.ts';
import { observeMemory } from './memory.ts';
import { Pacer } from './pacer.ts';
import { problemsOf } from './problems.ts';
import { tasks, type WorkerTask } from './tasks.ts';
import type { Views } from '../views/views.ts';

export type Page = Channel<PageApi, WorkerApi>;

/** The timings and findings of some GPU work, once it is done. */
export interface WorkReport {
  timings: TimelineStep[];
  problems: Problem[];
}

/** What the worker keeps about a run, beside what the scheduler does. */
interface RunNotes {
  outputs: number;
  problems: Problem[];
  needsGpu?: boolean;
  hasRaced?: boolean;
}

const RACED =
  'What this cell gives depends on timing: it shares GPU memory with work that a cell began and did ' +
  'not await. Await that work, or repeat it in frame().';

/** What running cells share: the GPU, the way to the page, and whose code is running now. */
export class WorkerContext {
  outputLimit = 0;
  /** Results that have shown themselves, and need no second display as a cell's last expression. */
  readonly shown = new WeakSet<object>();
  readonly pacer = new Pacer();
  readonly libraryCalls: LibraryCalls = new LibraryCalls(this);
  readonly liveTextures: LiveTextures = new LiveTextures(this);
  readonly debugger: Debugger = new Debugger(this, () => this.#gpus!.snapshotGpu);
  /** By cell. */
  readonly animations = new Map<string, Animation>();

  /**
   * The cells' `Gpu`, and a second on the same device for the copies that views and the memory
   * history keep.
   */
  #gpus: { gpu: Gpu; snapshotGpu: Gpu } | undefined;
  /** The cell or frame whose turn it is. */
  #foreground: WorkerTask | undefined;
  readonly #busyReporter: BusyReporter;
  readonly #notes = new WeakMap<Run, RunNotes>();

  constructor(
    readonly page: Page,
    readonly views: Views,
    readonly scheduler: () => Scheduler,
  ) {
    this.#busyReporter = new BusyReporter(page);
    tasks.entering = (task) => this.#busyReporter.enter(task);
  }

  /**
   * The task that is running now. A function that one cell defines and another calls belongs to the
   * caller, and so displays and allocates there. A callback outside any task, such as an event's,
   * counts for the cell or frame whose turn it is.
   */
  get task(): WorkerTask | undefined {
    return tasks.current ?? this.#foreground;
  }

  get current(): Run | undefined {
    return this.task?.run;
  }

  get gpu(): Gpu {
    if (!this.#gpus) throw new NoGpuError();
    return this.#gpus.gpu;
  }

  get hasGpu(): boolean {
    return this.#gpus !== undefined;
  }

  get memory(): MemoryUse {
    const none = { live: 0, pooled: 0 };
    const [own, kept] = [this.#gpus?.gpu.memory ?? none, this.#gpus?.snapshotGpu.memory ?? none];
    return { live: own.live, copies: kept.live, pooled: own.pooled + kept.pooled };
  }

  /** Every cell, as it is now. */
  cells(): readonly Cell[] {
    return this.scheduler().cells;
  }

  cell(id: string): Cell | undefined {
    return this.cells().find((cell) => cell.id === id);
  }

  async startGpu(tuned: Tuned): Promise<GpuStatus> {
    try {
      const observer = observeMemory(
        () => this.task,
        () => this.#gpus!,
        {
          frontier: () => this.scheduler().frontier,
          canAwait: (writer, reader) => this.scheduler().canAwait(writer, reader),
          raced: (run) => this.#warnOfRace(run),
          sampled: (subject, unchanged) => this.observe(subject, unchanged),
        },
      );
      const gpu = await createGpu({
        timing: true,
        print: (prints, tag?: unknown) => this.debugger.print(prints, tag),
        observer: {
          ...observer,
          ...this.libraryCalls.observer,
          accessing: (resource, access) => {
            observer.accessing(resource, access);
            if (access === 'write') this.debugger.wrote(resource);
          },
          tagCall: () => this.debugger.origin(),
          warn: (text) =>
            this.current && this.show(this.current, () => ({ kind: 'log', level: 'warn', text })),
        },
      });
      Object.defineProperty(gpu, 'checking', {
        get: () => !!this.current && !!optionsOf(this.current.cell).checked,
      });
      Object.assign(gpu.variants, tuned[gpu.adapter.name]);
      const snapshotGpu = await createGpu({ device: gpu.device });
      this.#gpus = { gpu, snapshotGpu };
      this.views.start(snapshotGpu);
      void gpu.lost.then((error) => this.#giveUp(error));
      return { available: true, ...gpu.adapter };
    } catch (error) {
      return { available: false, reason: (error as Error).message };
    }
  }

  /** Runs a cell's code, waits for the GPU work that it queued, and tells the page how it went. */
  async execute(run: Run, body: () => Promise<Run['values']>): Promise<Run['values']> {
    const notes = this.#notesOf(run);
    const { problems } = notes;
    const note = (error: unknown): undefined => this.#note(run, error);
    this.page.send('status', run.cell.id, { state: 'running' });
    // Errors of frames still in flight must not be taken for this cell's.
    await this.pacer.drained();
    // Nor must the times of what timers and late work have dispatched.
    this.#gpus?.gpu.dropTimings();
    this.views.begin(run.cell.id);
    const variants = JSON.stringify(this.#gpus?.gpu.variants);
    this.#foreground = { run, kind: 'cell' };
    const values = await tasks.within(this.#foreground, body).catch(note);
    const measured = isScript(run.cell) ? await this.measure(run).catch(note) : undefined;
    this.#foreground = undefined;
    if (JSON.stringify(this.#gpus?.gpu.variants) !== variants)
      this.page.send('tuned', this.gpu.variants);
    problems.push(...(measured?.problems ?? []));

    const failed = this.#hasFailed(run);
    const animated = !failed && this.animations.has(run.cell.id);
    if (!failed && !animated) this.views.succeed(run.cell.id);
    this.#reportOmitted(run);
    const { needsGpu } = notes;
    const state = failed ? 'failed' : 'done';
    const timings = measured?.timings ?? [];
    this.page.send('status', run.cell.id, { state, problems, timings, animated, needsGpu });
    return failed ? undefined : values;
  }

  /** Waits for the work queued so far. Rejects with what the GPU rejected. */
  async measure(run: Run): Promise<WorkReport> {
    const gpu = this.#gpus?.gpu;
    if (!gpu) return { timings: [], problems: [] };
    const [timings, findings] = await Promise.all([gpu.timeline(), gpu.findings(), gpu.finish()]);
    const problems = findings.flatMap((finding): Problem[] => {
      const problem = this.debugger.problemOf(finding, 'warning', '');
      if (finding.kind === 'loop-limit')
        problem.message += ' Live runs cap every loop; Shift+Enter runs without the cap.';
      const { run: caller = run } = (finding.tag ?? {}) as { run?: Run };
      if (caller === run) return [problem];
      this.warn(caller, [problem]);
      return [];
    });
    return { timings, problems };
  }

  /**
   * Notes that the running cell depends on `subject`. A change never re-runs a frame or a timer,
   * which use the present value.
   */
  observe(subject: unknown, unchanged: () => boolean): void {
    const { task } = this;
    if (task?.frame) task.frame.animation.used.set(subject, unchanged);
    else if (task && (task.kind === 'cell' || !task.run.finished))
      task.run.observe(subject, unchanged);
  }

  animate(run: Run, callback: FrameCallback): void {
    const { id } = run.cell;
    if (run.finished) {
      throw new Error(
        'frame: call it while the cell runs, and await what leads up to it. It repeats by itself.',
      );
    }
    if (!this.animations.has(id)) {
      this.animations.set(id, new Animation(this, run));
      run.onRelease(() => {
        this.animations.delete(id);
        this.page.send('frame', id, undefined);
      });
    }
    this.animations.get(id)!.callbacks.push(callback);
  }

  /** Whether the frames and timers of a run may go on. */
  isAlive(run: Run): boolean {
    return !run.released && !run.hold?.frozen && !this.#hasFailed(run);
  }

  /** Runs the code of a frame. */
  async inFrame(frame: Required<WorkerTask>['frame'], body: () => Promise<void>): Promise<void> {
    const { run } = frame.animation;
    const task: WorkerTask = (this.#foreground = { run, kind: 'frame', frame });
    await tasks.within(task, body).catch((error: unknown) => this.fail(run, error));
    this.#foreground = task.frame = undefined;
    this.#busyReporter.frameEnded();
  }

  /** Calls back into a run, as its timers do. */
  resume(run: Run, callback: () => void): void {
    if (run.finished && !this.isAlive(run)) return;
    // A timer that a frame waits for is part of that frame.
    const task =
      this.#foreground?.run === run ? this.#foreground : ({ run, kind: 'timer' } as const);
    try {
      tasks.within(task, callback);
    } catch (error) {
      this.fail(run, error);
    }
  }

  /** Fails a run with an error that its own code did not wait for. */
  fail(run: Run, error: unknown): void {
    if (run.released || this.#hasFailed(run) || error instanceof CancelledError) return;
    this.#note(run, error);
    if (!run.finished) return;
    for (const [subject, unchanged] of this.animations.get(run.cell.id)?.used ?? []) {
      run.observe(subject, unchanged);
    }
    const { problems, needsGpu } = this.#notesOf(run);
    this.page.send('status', run.cell.id, { state: 'failed', problems, timings: [], needsGpu });
  }

  warn(run: Run, problems: Problem[]): void {
    const known = this.#notesOf(run).problems;
    // Each error is reported once, since a timer or a loop would repeat it without end.
    const isSaid = ({ cell, line, column }: Problem): boolean =>
      run.finished &&
      known.some((old) => old.cell === cell && old.line === line && old.column === column);
    const fresh = problems.filter((problem) => !isSaid(problem));
    known.push(...fresh);
    if (run.finished && !run.released && fresh.length > 0)
      this.page.send('warned', run.cell.id, fresh);
  }

  /** Adds an output to a run. Past the limit it is only counted, and `make` is not called. */
  show(run: Run, make: () => Output): void {
    if (run.released) return;
    const count = ++this.#notesOf(run).outputs;
    if (count <= this.outputLimit) this.page.send('output', run.cell.id, make());
    // Reports the count at each power of two. An endless loop would never report at its end, and a
    // message for each output would flood the page.
    else if (Number.isInteger(Math.log2(count - this.outputLimit))) this.#reportOmitted(run);
  }

  /** Like `show`, except that in a frame the output takes the place of the one before. */
  display(run: Run, make: (previous?: Output) => Output): void {
    const frame = this.task?.frame;
    if (frame) frame.animation.show(make);
    else this.show(run, make);
  }

  #warnOfRace(run: Run): void {
    const notes = this.#notesOf(run);
    if (notes.hasRaced) return;
    notes.hasRaced = true;
    const top = { cell: run.cell.id, line: 1, column: 1, length: 0 };
    this.warn(run, [{ severity: 'warning', message: RACED, ...top }]);
  }

  /** Keeps only a run's first error, since the later ones tend to follow from it. */
  #note(run: Run, error: unknown): undefined {
    if (error instanceof Error && error.name === 'OutOfMemoryError') this.#giveUp(error, run);
    if (this.#hasFailed(run)) return;
    if (error instanceof CancelledError) run.metExpired = true;
    // The browser is at fault, not the cell, so no line of it is marked.
    if (error instanceof NoGpuError) return void (this.#notesOf(run).needsGpu = true);
    const { id } = run.cell;
    const problems =
      error instanceof KernelError
        ? error.findings.map((finding) => this.debugger.problemOf(finding, 'error', id))
        : problemsOf(error, id);
    this.#notesOf(run).problems.push(...problems);
  }

  /**
   * Reports the device as lost. The page then ends this worker, which frees the device and all that
   * is on it.
   */
  #giveUp(error: Error, run = this.current): void {
    this.page.send('lost', error.message, run?.cell.id);
  }

  #hasFailed(run: Run): boolean {
    const { needsGpu = false, problems } = this.#notesOf(run);
    return needsGpu || problems.some((problem) => problem.severity === 'error');
  }

  #reportOmitted(run: Run): void {
    const omitted = this.#notesOf(run).outputs - this.outputLimit;
    if (omitted > 0) this.page.send('omitted', run.cell.id, omitted);
  }

  #notesOf(run: Run): RunNotes {
    let notes = this.#notes.get(run);
    if (!notes) this.#notes.set(run, (notes = { outputs: 0, problems: [] }));
    return notes;
  }
}
