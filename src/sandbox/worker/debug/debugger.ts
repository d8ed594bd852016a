import { optionsOf } from '../../../notebook/kinds.ts';
import type { Run } from '../../../notebook/schedule/run.ts';
import { Recording } from '../../../runtime/debug/recording.ts';
import type { Finding, Gpu, Kernel, Prints, Resource } from '../../../runtime/index.ts';
import { shaderOf } from '../../../runtime/compute/shader.ts';
import type {
  DebugApi,
  Invocation,
  RecordedCall,
  FaultyInvocation,
  Trace,
} from '../../protocol/debug.ts';
import type { Problem } from '../../protocol/messages.ts';
import type { WorkerContext } from '../run/context.ts';
import { problemsOf } from '../run/problems.ts';
import { importsOf } from '../run/wgsl-cell.ts';

/**
 * The most calls and bytes that a run or a frame records for replay. One that is checked may record
 * more.
 */
const KEPT = { calls: 16, bytes: 32 * 2 ** 20 };
const KEPT_CHECKED = { calls: 64, bytes: 512 * 2 ** 20 };

interface KeptCall {
  run: Run;
  call: RecordedCall;
  recording: Recording;
  bytes: number;
  /** The frame that made it; none for the cell's own code. */
  frame?: number;
}

/** Where a call was made. Its prints and findings come later, when something else may be running. */
interface Origin {
  run: Run;
  frame?: number;
  call?: string;
  site: Error;
}

/** Keeps the inputs of cells' calls for replay, and takes prints and findings to their cells. */
export class Debugger {
  readonly #kept = new Map<string, KeptCall>();
  /** The kept calls that wrote a resource since anything else did, oldest first. */
  readonly #writers = new WeakMap<Resource, readonly string[]>();
  readonly #watched = new WeakSet<Run>();
  /** The call that is being made now. */
  #calling: string | undefined;

  constructor(
    readonly context: WorkerContext,
    readonly snapshotGpu: () => Gpu,
  ) {}

  accesses(call: string, around?: Invocation): Promise<ReturnType<DebugApi['accesses']>> {
    return this.#find(call).recording.accesses(around);
  }

  /** Lets go of the calls of an earlier frame, to make room for those of the next. */
  forgetFrames(run: Run): void {
    if (this.#forget((kept) => kept.run === run && kept.frame !== undefined)) this.#announce(run);
  }

  /** Makes a call of a cell's kernel, after keeping its inputs if there is room. */
  call(kernel: () => Kernel, bindings: never, options: { check?: unknown }): unknown {
    this.#calling = this.#keep(kernel, bindings, options);
    try {
      return kernel()(bindings, options as never);
    } catch (error) {
      const id = this.#calling;
      if (this.#forget(({ call }) => call.id === id)) this.#announce(this.context.current!);
      throw error;
    } finally {
      this.#calling = undefined;
    }
  }

  wrote(resource: Resource): void {
    if (!this.#calling) return void this.#writers.delete(resource);
    const earlier = this.writersOf(resource).filter((id) => this.#kept.has(id));
    this.#writers.set(resource, [...new Set(earlier).add(this.#calling)]);
  }

  writersOf({ allocation }: Resource): readonly string[] {
    return this.#writers.get(allocation.owner!) ?? [];
  }

  origin(): Origin | undefined {
    const run = this.context.current;
    return (
      run && { run, frame: this.context.task?.frame?.index, call: this.#calling, site: new Error() }
    );
  }

  print(prints: Prints, tag: unknown): void {
    if (!tag) return;
    const { run, frame, call } = tag as Origin;
    const output = { kind: 'prints', ...prints, call } as const;
    if (frame === undefined) this.context.show(run, () => output);
    else if (!run.released) this.context.animations.get(run.cell.id)?.print(frame, output);
  }

  /**
   * A finding as a problem in a cell. One in code that no cell holds, such as the library's, points
   * at the line that called it.
   */
  problemOf(finding: Finding, severity: Problem['severity'], fallback: string): Problem {
    const { message, label, module, line, column, length, invocation } = finding;
    const { run, call, site } = (finding.tag ?? {}) as Partial<Origin>;
    const suspect = call && invocation ? { call, invocation } : undefined;
    const cell = this.#cellOf(label, module);
    if (cell) return { severity, message, cell, line, column, length, suspect };
    const [caller] = problemsOf(site, run?.cell.id ?? fallback);
    return { ...caller!, severity, message: `WGSL line ${line}: ${message}` };
  }

  #cellOf(label: string, module?: string): string | undefined {
    const cell = this.context.cell(label);
    if (!cell || module === undefined) return cell?.id;
    return importsOf(this.context.cells(), cell).get(module)?.id;
  }

  #keep(kernel: () => Kernel, bindings: never, options: { check?: unknown }): string | undefined {
    const run = this.context.current;
    const frame = this.context.task?.frame;
    if (!run || (run.finished && !frame?.isKept)) return undefined;
    const room = options?.check || optionsOf(run.cell).checked ? KEPT_CHECKED : KEPT;
    const others = this.#keptBy(run).filter((kept) => kept.frame === frame?.index);
    if (others.length >= room.calls) return undefined;
    try {
      const bytes = Recording.bytesFor(bindings, options);
      if (others.reduce((sum, kept) => sum + kept.bytes, bytes) > room.bytes) return undefined;
      const recording = this.snapshotGpu().record(() => shaderOf(kernel())!, bindings, options);
      const { name, stage } = recording.shader().entry;
      const id = crypto.randomUUID();
      const call = { id, kernel: name, stage, size: recording.size } as RecordedCall;
      this.#kept.set(id, { run, call, recording, bytes, frame: frame?.index });
      if (!this.#watched.has(run)) run.onRelease(() => this.#forget((kept) => kept.run === run));
      this.#watched.add(run);
      this.#announce(run);
      return id;
    } catch {
      // Raw memory and indirect grids cannot be recorded. If the arguments are wrong, the call
      // itself will say so.
      return undefined;
    }
  }

  #keptBy(run: Run): KeptCall[] {
    return [...this.#kept.values()].filter((kept) => kept.run === run);
  }

  #announce(run: Run): void {
    const calls = this.#keptBy(run).map(({ call }) => call);
    this.context.page.send('recorded', run.cell.id, calls);
  }

  /** Drops the recorded calls that pass `test`. Returns whether there were any. */
  #forget(test: (kept: KeptCall) => boolean): boolean {
    const gone = [...this.#kept.values()].filter(test);
    for (const { call, recording } of gone) {
      recording.destroy();
      this.#kept.delete(call.id);
    }
    return gone.length > 0;
  }

  #find(call: string): KeptCall {
    const kept = this.#kept.get(call);
    if (!kept) throw new Error('This call is from an earlier run. Run the cell again.');
    return kept;
  }

  async trace(call: string, invocation: Invocation): Promise<Trace> {
    const { recording } = this.#find(call);
    const { label = '' } = recording.shader();
    const { invocations, isComplete } = await recording.steps(invocation);
    const cells = new Map<string | undefined, string>();
    const cellOf = (module?: string): string => {
      if (!cells.has(module)) cells.set(module, this.#cellOf(label, module) ?? '');
      return cells.get(module)!;
    };
    return {
      invocations: invocations.map(({ steps, ...rest }) => ({
        ...rest,
        steps: steps.map(({ module, ...step }) => ({ ...step, cell: cellOf(module) })),
      })),
      chosen: invocations.findIndex(({ id }) => String(id) === String(invocation)),
      isComplete,
    };
  }

  async writerOf(
    view: string,
    place: readonly number[],
  ): Promise<FaultyInvocation & { cell: string }> {
    const { resource, writers } = this.context.views.sourceOf(view);
    for (const call of writers.toReversed()) {
      const { recording, run } = this.#find(call);
      const invocation = await recording.writerOf(resource, place);
      if (invocation) return { call, invocation, cell: run.cell.id };
    }
    throw new Error(
      writers.length > 0
        ? 'No invocation wrote this.'
        : 'No recorded call wrote this. Calls of the library are not recorded. In an animation, ' +
            'pause and step one frame; for a large or late call, turn on the cell’s checks.',
    );
  }
}
