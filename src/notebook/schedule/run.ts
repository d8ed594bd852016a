import type { Cell } from '../model.ts';

/** Why a cell does not show what a fresh run would. */
export interface Hold {
  /**
   * `waiting`: it needs a name from `cause`, which has failed or has not run. `stale`: it ran, or last
   * ran, without the present work of `cause`, which is manual, stopped or broken.
   */
  kind: 'waiting' | 'stale';
  /** The id of the cell that is to blame. */
  cause: string;
  /**
   * Whether its frames and timers are paused. Below a broken WGSL cell they are not, and use the
   * last good kernel.
   */
  frozen: boolean;
}

/** The value of a name, and the run that gave it. */
export interface Input {
  value: unknown;
  provider: Run | undefined;
}

/**
 * One run of a cell: what it saw, what it gave, and what it must clean up. The run stays valid for as
 * long as everything that it saw would look the same again.
 */
export class Run {
  /** The names that it took from above. */
  readonly inputs = new Map<string, Input>();
  /** The values of the cell's top-level names; undefined while it runs, and if it failed. */
  values: ReadonlyMap<string, unknown> | undefined;
  /** Whether the cell's own code has ended. Frames, timers and work that it did not await may follow. */
  finished = false;
  /** Where its cell stands in the notebook now. */
  position = 0;
  hold: Hold | undefined;
  /** The runs whose writes to shared memory it saw. */
  readonly sources = new Set<Run>();
  /** The shared memory that it used, and whether it wrote there. Its own memory is left out. */
  readonly touched = new Map<object, 'read' | 'write'>();
  /**
   * Whether it used a resource that was freed with an earlier run, but that a cell above still
   * refers to.
   */
  metExpired = false;

  readonly #observations = new Map<unknown, () => boolean>();
  readonly #cleanups = new Set<() => void>();
  #released = false;

  constructor(readonly cell: Cell) {}

  get released(): boolean {
    return this.#released;
  }

  /**
   * Notes that the run depends on `subject`, and stays valid while `unchanged` gives true. Only the
   * first call for a subject counts.
   */
  observe(subject: unknown, unchanged: () => boolean): void {
    if (!this.#observations.has(subject)) this.#observations.set(subject, unchanged);
  }

  isUpToDate(): boolean {
    return [...this.#observations.values()].every((unchanged) => unchanged());
  }

  /** Calls `cleanup` when the cell re-runs or goes. Returns a function that withdraws it. */
  onRelease(cleanup: () => void): () => void {
    if (this.#released) cleanup();
    else this.#cleanups.add(cleanup);
    return () => this.#cleanups.delete(cleanup);
  }

  release(): void {
    this.#released = true;
    for (const cleanup of [...this.#cleanups].reverse()) cleanup();
    this.#cleanups.clear();
  }
}
