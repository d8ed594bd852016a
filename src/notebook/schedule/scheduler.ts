import { isKernel, isScript, optionsOf } from '../kinds.ts';
import type { Cell } from '../model.ts';
import { holdsPromise, holdersOf, skippedWrites, type MemoryOf } from './reach.ts';
import { Run, type Hold, type Input } from './run.ts';

/** A cell made ready to run, whatever its language. */
export interface PreparedCell {
  declares: readonly string[];
  uses: readonly string[];
  /** Names from above to which it gives a new value, for itself and the cells below. */
  assigns: readonly string[];
  /** Gives the values of its names, or undefined if it failed. Never rejects. */
  execute(run: Run): Promise<Run['values']>;
}

interface SchedulerHost {
  prepare(cell: Cell): PreparedCell;
  /** The cell's hold has begun, changed or ended. */
  hold(id: string, hold: Hold | undefined): void;
  removed(id: string): void;
  memoryOf: MemoryOf;
}

interface Plan {
  cells: readonly Cell[];
  /** Cells to run even if they are up to date. */
  force: readonly string[];
  /** Cells that may not run. */
  held: readonly string[];
}

/** What the scheduler remembers of a cell. */
interface Entry {
  cell: Cell;
  prepared: PreparedCell;
  run?: Run;
  hold?: Hold;
}

/**
 * Keeps a notebook equal to a fresh top-to-bottom run, running as few cells as it can.
 *
 * There is no dependency graph to keep in step with edits, moves and deletions. A pass walks the cells
 * from the top with the scope so far, and runs a cell again only if its text differs or something that
 * its last run saw (see `Run`) would now look different.
 */
export class Scheduler {
  readonly #host: SchedulerHost;
  readonly #entries = new Map<string, Entry>();
  readonly #forced = new Set<string>();
  /** For each name, the nearest cell above the pass's position that declares it. */
  readonly #scope = new Map<string, Entry>();
  /** What the cells that the pass has skipped would have written, each with the cell to blame. */
  readonly #unwritten = new Map<object, string>();
  #frontier = Infinity;
  #plan: Plan = { cells: [], force: [], held: [] };
  #queue = Promise.resolve();

  constructor(host: SchedulerHost) {
    this.#host = host;
  }

  get cells(): readonly Cell[] {
    return this.#plan.cells;
  }

  /** The position that the pass has reached; infinite between passes. */
  get frontier(): number {
    return this.#frontier;
  }

  /** Whether `reader`, or a cell between the two, was handed a promise that stems from `writer`. */
  canAwait(writer: Run, reader: Run): boolean {
    const { memoryOf } = this.#host;
    return this.cells.slice(writer.position + 1, reader.position + 1).some(({ id }) => {
      const { run, hold } = this.#entries.get(id) ?? {};
      return [...(hold?.kind === 'waiting' ? [] : (run?.inputs.values() ?? []))].some(
        (input) => holdersOf([input], memoryOf).has(writer) && holdsPromise(input, memoryOf),
      );
    });
  }

  /** Resolves when the notebook is up to date. A pass under way gives way after its current cell. */
  async update(plan: Plan): Promise<void> {
    this.#plan = plan;
    for (const id of plan.force) this.#forced.add(id);
    this.#queue = this.#queue.then(() =>
      this.#pass(plan).finally(() => (this.#frontier = Infinity)),
    );
    for (let last; last !== this.#queue;) await (last = this.#queue);
  }

  /**
   * Walks the cells once from the top. `renewed` are those that this update has already re-run for
   * holding a freed resource.
   */
  async #pass(plan: Plan, renewed = new Set<string>()): Promise<void> {
    const present = new Set(plan.cells.map((cell) => cell.id));
    const held = new Set(plan.held);
    for (const [id, entry] of this.#entries) {
      if (present.has(id)) continue;
      entry.run?.release();
      this.#entries.delete(id);
      this.#host.removed(id);
    }
    this.#scope.clear();
    this.#unwritten.clear();
    plan.cells.forEach((cell, position) => {
      const run = this.#entries.get(cell.id)?.run;
      if (run) run.position = position;
    });
    for (const [position, cell] of plan.cells.entries()) {
      if (plan !== this.#plan) return;
      this.#frontier = position;
      const entry = this.#entryFor(cell);
      const forced = this.#forced.delete(cell.id);
      if (held.has(cell.id)) {
        this.#drop(entry);
        this.#setHold(entry, undefined);
      } else {
        await this.#visit(entry, position, forced);
      }
      if (this.#renewHolders(entry, renewed)) return this.#pass(plan, renewed);
      this.#noteSkipped(entry);
      const assigned = entry.prepared.assigns.filter((name) => this.#scope.has(name));
      for (const name of [...entry.prepared.declares, ...assigned]) this.#scope.set(name, entry);
    }
  }

  #entryFor(cell: Cell): Entry {
    const old = this.#entries.get(cell.id);
    const same = old !== undefined && runsAlike(old.cell, cell);
    const entry = { ...old, cell, prepared: same ? old.prepared : this.#host.prepare(cell) };
    if (!same) this.#forced.add(cell.id);
    this.#entries.set(cell.id, entry);
    return entry;
  }

  async #visit(entry: Entry, position: number, forced: boolean): Promise<void> {
    const { cell, prepared } = entry;
    const providers = prepared.uses.flatMap((name) => this.#scope.get(name) ?? []);
    if (forced) this.#drop(entry);

    // A waiting cell keeps its run, which may turn out to be still good.
    const blocker = providers.find(({ run, hold }) => !run?.values || hold?.kind === 'waiting');
    if (blocker) {
      const cause = blocker.hold?.kind === 'waiting' ? blocker.hold.cause : blocker.cell.id;
      return this.#setHold(entry, { kind: 'waiting', cause, frozen: !this.#keepsInputs(entry) });
    }
    if (!entry.run?.isUpToDate()) {
      if (entry.run && optionsOf(cell).manual) {
        return this.#setHold(entry, { kind: 'stale', cause: cell.id, frozen: true });
      }
      await this.#run(entry, position);
    }
    const sources = [...providers, ...entry.run!.sources];
    const cause =
      sources.find(({ hold }) => hold?.kind === 'stale')?.hold?.cause ??
      [...this.#unwritten].find(([subject]) => entry.run!.touched.has(subject))?.[1];
    this.#setHold(entry, cause ? { kind: 'stale', cause, frozen: false } : undefined);
  }

  /** A cell that did not run leaves memory without its writes, and whoever uses that is stale. */
  #noteSkipped({ cell, prepared, run, hold }: Entry): void {
    const isSkipped = !run || hold?.kind === 'waiting' || hold?.frozen;
    if (!isSkipped) return;
    for (const subject of skippedWrites(this.#inputsOf(prepared), run, this.#host.memoryOf))
      if (!this.#unwritten.has(subject)) this.#unwritten.set(subject, hold?.cause ?? cell.id);
  }

  /**
   * A cell above may cache a resource that an earlier run made, and that was freed with that run. A
   * fresh run would find the cache empty, so the cells that may hold it are marked to run again.
   * Returns whether any were.
   */
  #renewHolders({ cell, run }: Entry, renewed: Set<string>): boolean {
    if (!run?.metExpired) return false;
    run.metExpired = false;
    const holders = [...holdersOf(run.inputs.values(), this.#host.memoryOf)]
      .map((holder) => holder.cell)
      .filter((holder) => isScript(holder) && !optionsOf(holder).manual && !renewed.has(holder.id));
    if (holders.length === 0) return false;
    for (const { id } of holders) renewed.add(id);
    for (const { id } of [...holders, cell]) this.#forced.add(id);
    return true;
  }

  #inputsOf({ uses }: PreparedCell): Map<string, Input> {
    const inputs = uses
      .filter((name) => this.#scope.has(name))
      .map((name): [string, Input] => [
        name,
        { value: this.#valueOf(name), provider: this.#scope.get(name)!.run },
      ]);
    return new Map(inputs);
  }

  async #run(entry: Entry, position: number): Promise<void> {
    const { cell, prepared } = entry;
    this.#drop(entry);
    // The host needs no message for this, since it hears that the cell starts to run.
    entry.hold = undefined;
    const run = (entry.run = new Run(cell));
    run.position = position;
    for (const [name, input] of this.#inputsOf(prepared)) run.inputs.set(name, input);
    for (const name of prepared.uses) {
      const [declared, value] = [this.#scope.has(name), this.#valueOf(name)];
      run.observe(
        name,
        () => this.#scope.has(name) === declared && Object.is(this.#valueOf(name), value),
      );
    }
    run.values = await prepared.execute(run);
    run.finished = true;
  }

  /** Whether all that a waiting cell was given still works. Kernels outlive a compile error. */
  #keepsInputs({ run }: Entry): boolean {
    if (!run) return false;
    return [...run.inputs].every(([name, { value }]) => {
      const provider = this.#scope.get(name);
      if (provider && isKernel(provider.cell)) return true;
      return !provider?.hold?.frozen && Object.is(this.#valueOf(name), value);
    });
  }

  #setHold(entry: Entry, hold: Hold | undefined): void {
    if (JSON.stringify(hold) !== JSON.stringify(entry.hold)) this.#host.hold(entry.cell.id, hold);
    entry.hold = hold;
    if (entry.run) entry.run.hold = hold;
  }

  #valueOf(name: string): unknown {
    return this.#scope.get(name)?.run?.values?.get(name);
  }

  #drop(entry: Entry): void {
    entry.run?.release();
    entry.run = undefined;
  }
}

/** Whether two cells would run the same. Options such as `hidden` change only how a cell looks. */
function runsAlike(a: Cell, b: Cell): boolean {
  const sameName = optionsOf(a).name === optionsOf(b).name;
  const sameCheck = optionsOf(a).checked === optionsOf(b).checked;
  return sameName && sameCheck && a.source === b.source && a.language === b.language;
}
