// While a function is recorded, its layers wait, but kernels, copies and writes run at once. Where
// that changes the result, as it does for a kernel between two layers, this says so.

import {
  watchAccesses,
  wholeOf,
  type MemoryAccess,
  type Stored,
} from '../../../runtime/toolkit.ts';
import { rootOf, type Tensor } from './tensor.ts';
import type { Trace } from './trace.ts';

/** What is being recorded. */
export interface Recorded {
  /** The function that records, such as `gradients`. */
  name: string;
  /** What the gradients are taken for. A graph has none: it depends on all that was made outside it. */
  weights?: readonly Tensor[];
  /** Hears of memory that was made by the function, and then written at once. */
  overwritten?(memory: Stored): void;
}

let isTakingSnapshot = false;

/**
 * Runs `body`, which makes a tensor of values as they are now. That it runs at once, even inside a
 * recording, is what its caller expects.
 */
export function takeSnapshot<T>(body: () => T): T {
  const outer = isTakingSnapshot;
  isTakingSnapshot = true;
  try {
    return body();
  } finally {
    isTakingSnapshot = outer;
  }
}

export class EagerWork {
  readonly #trace: Trace;
  readonly #recorded: Recorded;
  readonly #weights?: Set<Stored | undefined>;
  readonly #adopted = new Set<Stored | undefined>();
  /** What recorded layers will read, with the name of the first. */
  readonly #pendingReads = new Map<Stored, string>();
  /** What has been computed at once from something that varies, with the name of what did so. */
  readonly #computedEagerly = new Map<Stored, string>();
  #call?: { call: MemoryAccess['call']; varies: boolean; written: Stored[] };

  constructor(trace: Trace, recorded: Recorded) {
    this.#trace = trace;
    this.#recorded = recorded;
    this.#weights = recorded.weights && new Set(recorded.weights.map(memoryOf));
  }

  /** Watches `body`, which records. */
  during<T>(body: () => T): T {
    this.#trace.eagerWork.push(this);
    try {
      return watchAccesses(this.#trace.gpu, (access) => this.#check(access), body);
    } finally {
      this.#trace.eagerWork.pop();
    }
  }

  /** Counts a tensor from an earlier recording of the function as made by it. */
  adopt(tensor: Tensor): void {
    this.#adopted.add(memoryOf(tensor));
  }

  /** A recorded layer reads `tensor`, or the function returns it. */
  use(tensor: Tensor, reader: string): void {
    const memory = memoryOf(tensor);
    if (!memory) return;
    if (!this.#pendingReads.has(memory)) this.#pendingReads.set(memory, reader);
    const maker = this.#computedEagerly.get(memory);
    if (!maker) return;
    if (this.#weights)
      this.#fail(
        `${maker} computes from the weights, but is no layer, so it has no gradient`,
        `Write that step with layers or, to treat its result as a constant, call ${maker} beforehand`,
      );
    this.#fail(
      `${maker} is no layer, so it would run only now, and its result would never change`,
      `Write that step with layers, or call ${maker} outside and pass its result as an input`,
    );
  }

  #check({ resource: memory, kind, call, caller: name, isNew }: MemoryAccess): void {
    const isOwn = isNew || this.#adopted.has(memory);
    const move = `Call ${name} before or after ${this.#recorded.name}()`;
    if (this.#trace.assignments.some(({ target }) => memoryOf(target) === memory))
      this.#fail(`${name} runs at once, before the earlier layer that writes its tensor`, move);

    if (this.#call?.call !== call) this.#call = { call, varies: false, written: [] };
    const current = this.#call;
    current.varies ||=
      this.#computedEagerly.has(memory) ||
      (this.#weights?.has(memory) ?? !(isOwn || isTakingSnapshot));
    if (kind === 'write' && !this.#weights?.has(memory)) current.written.push(memory);
    if (current.varies)
      for (const written of current.written) this.#computedEagerly.set(written, name);
    if (kind === 'read' || isTakingSnapshot) return;

    const reader = this.#pendingReads.get(memory);
    if (reader)
      this.#fail(`${name} runs at once, and would change what the earlier ${reader} reads`, move);
    if (!this.#weights && !isOwn)
      this.#fail(`${name} is no layer, so it would run only now, and not at each run`, move);
    this.#recorded.overwritten?.(memory);
  }

  #fail(cause: string, advice: string): never {
    throw new Error(`${this.#recorded.name}: ${cause}. ${advice}.`);
  }
}

/** The whole buffer that holds a tensor, if it has one yet. */
export function memoryOf(tensor: Tensor): Stored | undefined {
  const root = rootOf(tensor);
  return root.hasBuffer ? wholeOf(root.buffer) : undefined;
}
