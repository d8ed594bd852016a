import { isKernel, optionsOf } from '../../notebook/kinds.ts';
import { isRunnable, sameContent, type Cell } from '../../notebook/model.ts';
import { Channel, ChannelClosedError } from '../protocol/channel.ts';
import { Feeds } from './feeds.ts';
import { startIsolate } from './isolate.ts';
import { libraryCode } from './libraries.ts';
import {
  STEP,
  type GpuStatus,
  type PageApi,
  type Problem,
  type Tuned,
  type WorkerApi,
} from '../protocol/messages.ts';
import type { Output } from '../protocol/outputs.ts';
import { CellRecord, IDLE, type CellResult } from './result.ts';

export interface SessionOptions {
  /** Answers a cell's `file(path)`. Its error message is shown in that cell. */
  file(path: string): Promise<Blob>;
  /** Answers a cell's `camera()`, if the reader allows it. The session stops the stream's tracks. */
  camera?(constraints: MediaStreamConstraints): Promise<MediaStream>;
  /** Keeps the winners of `tune` from one session to the next. */
  tuned?: { load(): Tuned; save(adapter: string, variants: Record<string, string>): void };
  /** The most outputs that one run of a cell may show. */
  outputLimit?: number;
  /** Takes each output as it comes, in place of the cell's result. */
  output?(cell: string, output: Output): void;
}

/**
 * If Stop comes when a frame or timer has kept the worker busy this long, its cell is taken to be
 * stuck.
 */
const STUCK_MS = 250;
/** Outputs that come within this time are announced together, so that the page draws them once. */
const OUTPUT_BATCH_MS = 16;

export type WorkerChannel = Channel<WorkerApi, PageApi>;

/**
 * The page's client for the sandbox: runs one notebook's cells and holds their results. Methods take
 * all the notebook's cells, prose included, with their current text.
 */
export class Session {
  /** Undefined until the worker has started. */
  gpu: GpuStatus | undefined;
  /** Why no cell can run at all. */
  failure: string | undefined;
  /** Why the device was given up, until the next run gets a new one. */
  loss: { message: string; cell?: string } | undefined;

  readonly #options: SessionOptions;
  readonly #listeners = new Set<(cell?: string) => void>();
  readonly #records = new Map<string, CellRecord>();
  /** Each cell as it was when the reader last asked to run it. Typing alone runs nothing. */
  readonly #submitted = new Map<string, Cell>();
  /** The cells that Live mode submitted, whose loops are capped. */
  readonly #capped = new Set<string>();
  /** The cells with outputs that the listeners have not heard of. */
  readonly #unannounced = new Set<string>();
  #worker!: WorkerChannel;
  #terminate!: () => void;
  #runCount = 0;
  /** The cell whose frame, timer or late work the worker is in. */
  #busy: { cell: string; since: number } | undefined;

  constructor(options: SessionOptions) {
    this.#options = options;
    this.#start();
  }

  get running(): boolean {
    return this.#runCount > 0;
  }

  get animating(): boolean {
    return [...this.#records.values()].some(({ result }) => result.frame);
  }

  /** Whether there may be anything for Stop to end. */
  get canStop(): boolean {
    return this.running || [...this.#records.values()].some(({ hasLingered }) => hasLingered);
  }

  /** For views, to fetch rows and draw. Stop replaces it, and ends the views of the old one. */
  get worker(): WorkerChannel {
    return this.#worker;
  }

  /** Calls `listener` with a cell's id when its result changes, and with none for other changes. */
  subscribe(listener: (cell?: string) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  result(id: string): CellResult {
    return this.#records.get(id)?.result ?? IDLE;
  }

  /** Whether nothing but the want of WebGPU keeps the cell, or the one that it waits for, from running. */
  needsGpu(id: string): boolean {
    return !!this.result(this.result(id).waitingFor ?? id).needsGpu;
  }

  /** Whether the cell has changed since it last ran. */
  isEdited(cell: Cell): boolean {
    const submitted = this.#submitted.get(cell.id);
    return submitted !== undefined && !sameContent(submitted, cell);
  }

  /** Runs a cell, after any edited cells above it, and then whatever that affects. */
  run(cells: readonly Cell[], id: string): Promise<void> {
    for (const cell of cells.slice(0, cells.findIndex((other) => other.id === id) + 1)) {
      const stopped = this.result(cell.id).state === 'stopped';
      const waits = optionsOf(cell).manual && this.#submitted.has(cell.id);
      if (cell.id === id || !(stopped || waits)) this.#submit(cell);
    }
    return this.#send(cells, [id]);
  }

  runAll(cells: readonly Cell[]): Promise<void> {
    for (const cell of cells) this.#submit(cell);
    return this.#send(cells, [...this.#submitted.keys()]);
  }

  /** Takes up the new text of one WGSL cell that has run before, with its loops capped. */
  async runLive(cells: readonly Cell[], cell: Cell): Promise<void> {
    if (!isKernel(cell) || optionsOf(cell).manual || !this.isEdited(cell)) return;
    this.#submitted.set(cell.id, cell);
    this.#capped.add(cell.id);
    await this.#send(cells, []);
  }

  /** Runs one frame of a cell's animation, and waits for its outputs. */
  async step(id: string, input = STEP): Promise<void> {
    await unlessStopped(this.#worker.call('frame', id, input, true));
  }

  /** Follows a move, a deletion, its undo, or a change of language or words. Submits no new text. */
  update(cells: readonly Cell[]): Promise<void> {
    return this.#send(cells, []);
  }

  /** Finds a cell's errors without running it. */
  async check(cells: readonly Cell[], id: string): Promise<Problem[]> {
    return (await unlessStopped(this.#worker.call('check', cells.filter(isRunnable), id))) ?? [];
  }

  /** Ends whatever is running by replacing the worker. Outputs stay, as the last good ones. */
  stop(): void {
    this.#terminate();
    this.#submitted.clear();
    this.#capped.clear();
    const culprits = [this.loss?.cell, this.#stuckCell()];
    this.#busy = undefined;
    for (const id of this.#records.keys()) {
      this.#change(id, (record) => record.stop(culprits.includes(id)));
    }
    this.#start();
  }

  dispose(): void {
    this.#listeners.clear();
    this.#terminate();
  }

  #stuckCell(): string | undefined {
    if (!this.#busy) return undefined;
    const { cell, since } = this.#busy;
    const { animated, frame } = this.result(cell);
    // An animation's first frame is part of its run, so Stop cuts it short however soon it comes.
    return (animated && !frame) || performance.now() - since > STUCK_MS ? cell : undefined;
  }

  #noteBusy(cell: string | undefined): void {
    const record = this.#records.get(cell!);
    this.#busy = record && { cell: cell!, since: performance.now() };
    if (!record || record.hasLingered) return;
    record.hasLingered = true;
    this.#notify();
  }

  #start(): void {
    const isolate = startIsolate((message) => {
      if (this.gpu) return;
      this.failure = `The sandbox did not start: ${message}`;
      this.gpu = { available: false, reason: this.failure };
      this.#terminate();
      this.#notify();
    });
    const feeds = new Feeds(this.#options.camera?.bind(this.#options));
    const worker = new Channel<WorkerApi, PageApi>(isolate.port, {
      ...feeds.api,
      file: (path) => this.#options.file(String(path)),
      readBlob: (blob) => blob.arrayBuffer(),
      decodeImage: async (blob, rest) => ({
        bitmap: await createImageBitmap(blob, ...(rest as [])),
      }),
      library: (specifier) => libraryCode(String(specifier)),
      called: (id, operation) => this.#change(id, (record) => record.addCall(String(operation))),
      recorded: (id, calls) => this.#change(id, (record) => record.setRecorded(calls)),
      tuned: (variants) =>
        void (this.gpu?.available && this.#options.tuned?.save(this.gpu.name, variants)),
      status: (id, status) => this.#change(id, (record) => record.setStatus(status)),
      warned: (id, problems) => this.#change(id, (record) => record.addProblems(problems)),
      busy: (id) => this.#noteBusy(id),
      hold: (id, hold) => this.#change(id, (record) => record.setHold(hold)),
      output: (id, output) => {
        if (this.#options.output) return this.#options.output(id, output);
        this.#recordOf(id).addOutput(output);
        this.#notifySoon(id);
      },
      omitted: (id, count) => this.#change(id, (record) => record.setOmitted(count)),
      frame: (id, report) => this.#change(id, (record) => record.setFrame(report)),
      lost: (message, cell) => {
        this.loss = { message: String(message), cell };
        this.stop();
      },
    });
    this.#worker = worker;
    this.#terminate = () => {
      worker.close();
      isolate.terminate();
      feeds.closeAll();
    };
    const outputLimit = this.#options.outputLimit ?? 1000;
    void unlessStopped(
      worker.call('start', { outputLimit, tuned: this.#options.tuned?.load() ?? {} }),
    ).then((gpu) => {
      this.gpu = gpu ?? this.gpu;
      this.#notify();
    });
  }

  #submit(cell: Cell): void {
    this.loss = undefined;
    this.#submitted.set(cell.id, cell);
    this.#capped.delete(cell.id);
  }

  async #send(all: readonly Cell[], force: string[]): Promise<void> {
    const cells: Cell[] = [];
    const held: string[] = [];
    for (const cell of all) {
      const submitted = this.#submitted.get(cell.id);
      if (!isRunnable(cell) || (submitted && submitted.language !== cell.language)) {
        this.#submitted.delete(cell.id);
        if (this.#records.delete(cell.id)) this.#notify(cell.id);
      }
      if (!isRunnable(cell)) continue;
      if (submitted?.language === cell.language) {
        const current = { ...cell, source: submitted.source };
        this.#submitted.set(cell.id, current);
        cells.push(current);
      } else {
        held.push(cell.id);
        cells.push(cell);
      }
    }
    this.#runCount++;
    this.#notify();
    try {
      await unlessStopped(
        this.#worker.call('run', { cells, force, held, capped: [...this.#capped] }),
      );
    } finally {
      this.#runCount--;
      this.#notify();
    }
  }

  #change(id: string, change: (record: CellRecord) => void): void {
    change(this.#recordOf(id));
    this.#notify(id);
  }

  #recordOf(id: string): CellRecord {
    if (!this.#records.has(id)) this.#records.set(id, new CellRecord());
    return this.#records.get(id)!;
  }

  #notifySoon(cell: string): void {
    if (this.#unannounced.has(cell)) return;
    this.#unannounced.add(cell);
    setTimeout(() => this.#unannounced.has(cell) && this.#notify(cell), OUTPUT_BATCH_MS);
  }

  #notify(cell?: string): void {
    if (cell) this.#unannounced.delete(cell);
    for (const listener of this.#listeners) listener(cell);
  }
}

/** The answer to a call, or undefined if Stop came first. */
export async function unlessStopped<T>(call: Promise<T>): Promise<T | undefined> {
  try {
    return await call;
  } catch (error) {
    if (error instanceof ChannelClosedError) return undefined;
    throw error;
  }
}
