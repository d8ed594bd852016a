import type { Run } from './run.ts';

/** A line of work that a run began: its own code, one of its timers, or one of its frames. */
export interface Task {
  readonly run: Run;
  readonly kind: 'cell' | 'timer' | 'frame';
}

/** Unwinds work whose cell has been run again or deleted. */
export class CancelledError extends Error {
  override name = 'CancelledError';

  constructor() {
    super('The cell that began this work has since been run again, or deleted.');
  }
}

/** The variable through which rewritten code finds its `Continuations`. */
export const CONTINUATIONS = '$kernelbook_go';

/** What code calls at each place where it may pause, once `withContinuations` has rewritten it. */
export interface Continuations {
  /** Stands for the operand of an `await` at `offset` in the code. */
  awaited(value: unknown, offset?: number): unknown;
  /** Stands for what a `for await` walks. */
  iterated(values: AsyncIterable<unknown> | Iterable<unknown>, offset?: number): unknown;
  /** Stands for an argument of `then`, `catch` or `finally`. */
  bound(callback: unknown): unknown;
}

interface Hooks<T> {
  /** Called as a task goes on after a pause. If it throws, so does the paused code. */
  resuming?(task: T): void;
  /** An `await` at `offset` is about to throw. */
  rejecting?(error: unknown, offset: number): void;
}

/** Past this many, a loop is catching its cancellation and trying again, so it is left paused. */
const MOST_CANCELLATIONS = 100;
const SETTLED = Promise.resolve();
// Called without naming `then`, because this file is rewritten along with the rest of the worker.
const whenSettled = Function.prototype.call.bind(Promise.prototype.then) as (
  promise: Promise<unknown>,
  fulfilled: (value: unknown) => void,
  rejected?: (error: unknown) => void,
) => void;

/**
 * Knows which task is running, even after an `await`, so that work is charged to the cell that began
 * it and never to whichever happens to be running. JavaScript has no such variable yet (AsyncContext
 * is a proposal), so code is rewritten to carry the task over each pause.
 */
export class Tasks<T extends Task> {
  /** Called whenever a task starts or resumes. */
  entering: (task: T) => void = () => {};
  #current: T | undefined;
  readonly #cancellations = new WeakMap<Run, number>();

  get current(): T | undefined {
    return this.#current;
  }

  within<Result>(task: T, body: () => Result): Result {
    const outer = this.#current;
    this.entering((this.#current = task));
    try {
      return body();
    } finally {
      this.#current = outer;
    }
  }

  /** Continuations for the worker's own code, which is never cancelled, so that it can clean up. */
  continuations(hooks: Hooks<T> = {}): Continuations {
    const awaited = (value: unknown, offset = 0): unknown => this.#carry(value, offset, hooks);
    return {
      awaited,
      iterated: (values, offset) => eachAwaited(values, (step) => awaited(step, offset)),
      bound: (callback) => this.#bind(callback, hooks),
    };
  }

  /** Continuations for a cell's code, which is cancelled when its run is released. */
  cellContinuations(hooks: Hooks<T> = {}): Continuations {
    return this.continuations({
      ...hooks,
      resuming: (task) => {
        hooks.resuming?.(task);
        if (!task.run.released) return;
        this.#cancellations.set(task.run, (this.#cancellations.get(task.run) ?? 0) + 1);
        throw new CancelledError();
      },
    });
  }

  #bind(callback: unknown, { resuming }: Hooks<T>): unknown {
    const task = this.#current;
    if (!task || typeof callback !== 'function') return callback;
    return (...values: unknown[]): unknown =>
      this.within(task, () => (resuming?.(task), callback(...values)));
  }

  /**
   * Settling a promise queues the code that awaits it as one microtask. The microtasks queued just
   * before and just after that one enter and leave the task.
   */
  #carry(value: unknown, offset: number, { resuming, rejecting }: Hooks<T>): unknown {
    const task = this.#current;
    if (!task) return value;
    return new Promise((resolve, reject) => {
      const resume = (settle: (outcome: unknown) => void, outcome: unknown): void => {
        try {
          resuming?.(task);
        } catch (error) {
          if (this.#cancellations.get(task.run)! > MOST_CANCELLATIONS) return;
          [settle, outcome] = [reject, error];
        }
        if (settle === reject) rejecting?.(outcome, offset);
        whenSettled(SETTLED, () => this.entering((this.#current = task)));
        settle(outcome);
        whenSettled(SETTLED, () => (this.#current = undefined));
      };
      whenSettled(
        Promise.resolve(value),
        (result) => resume(resolve, result),
        (error) => resume(reject, error),
      );
    });
  }
}

/** The same values, with each step of the walk passed through `awaited`. */
function eachAwaited(
  values: AsyncIterable<unknown> | Iterable<unknown>,
  awaited: (step: unknown) => unknown,
): unknown {
  const isAsync = Symbol.asyncIterator in Object(values);
  // Left alone, what cannot be walked gets the engine's own error.
  if (!isAsync && !(Symbol.iterator in Object(values))) return values;
  const iterator = isAsync
    ? (values as AsyncIterable<unknown>)[Symbol.asyncIterator]()
    : (values as Iterable<unknown>)[Symbol.iterator]();
  const next = async ({ done, value }: IteratorResult<unknown>): Promise<unknown> => ({
    done,
    value: await value,
  });
  const steps = {
    next: () => awaited(isAsync ? iterator.next() : next(iterator.next() as IteratorResult<never>)),
    return: () => awaited(iterator.return?.() ?? { done: true }),
  };
  return { [Symbol.asyncIterator]: () => steps };
}
