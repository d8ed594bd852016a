// While a function is recorded, its layers wait, but kernels, copies and writes run at once. Where
// that changes the result, as it does for a kernel between two layers, this says so.

import type { Allocation, Call, Watcher } from '../../../runtime/toolkit.ts';
import { rootOf, type Tensor } from './tensor.ts';
import type { Trace } from './trace.ts';

/** What is being recorded. */
export interface Recorded {
  /** The function that records, such as `gradients`. */
  name: string;
  /** What the gradients are taken for. A graph has none: it depends on all that was made outside it. */
  weights?: readonly Tensor[];
  /** Hears of memory that was made by the function, and then written at once. */
  overwritten?(allocation: Allocation): void;
}

/** These make a tensor of values as they are now, which is what their caller expects. */
const SNAPSHOTS = ['tensor', 'toTensor', 'weights'];

export class EagerWork implements Watcher {
  readonly #trace: Trace;
  readonly #recorded: Recorded;
  readonly #weights?: Set<Allocation | undefined>;
  /** The serial of the first allocation that the function makes. */
  readonly #first: number;
  readonly #adopted = new Set<Allocation | undefined>();
  /** What recorded layers will read, with the name of the first. */
  readonly #awaited = new Map<Allocation, string>();
  /** What has been computed at once from something that varies, with the name of what did so. */
  readonly #frozen = new Map<Allocation, string>();
  #call?: { call: Call; varies: boolean; written: Allocation[] };

  constructor(trace: Trace, recorded: Recorded) {
    this.#trace = trace;
    this.#recorded = recorded;
    this.#weights = recorded.weights && new Set(recorded.weights.map(allocationOf));
    this.#first = trace.gpu.context.watchers.allocations;
  }

  /** Watches `body`, which records. */
  during<T>(body: () => T): T {
    const { all } = this.#trace.gpu.context.watchers;
    all.add(this);
    this.#trace.eagerWork.push(this);
    try {
      return body();
    } finally {
      all.delete(this);
      this.#trace.eagerWork.pop();
    }
  }

  /** Counts a tensor from an earlier recording of the function as made by it. */
  adopt(tensor: Tensor): void {
    this.#adopted.add(allocationOf(tensor));
  }

  /** A recorded layer reads `tensor`, or the function returns it. */
  use(tensor: Tensor, reader: string): void {
    const allocation = allocationOf(tensor);
    if (!allocation) return;
    if (!this.#awaited.has(allocation)) this.#awaited.set(allocation, reader);
    const maker = this.#frozen.get(allocation);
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

  accessing(allocation: Allocation, access: 'read' | 'write', call?: Call): void {
    if (!call) return;
    const { job } = this.#trace.gpu.context;
    const name = job?.name ?? call.name;
    const isSnapshot = job !== undefined && SNAPSHOTS.includes(name);
    const isOwn = allocation.serial >= this.#first || this.#adopted.has(allocation);
    const move = `Call ${name} before or after ${this.#recorded.name}()`;
    if (this.#trace.assignments.some(({ target }) => allocationOf(target) === allocation))
      this.#fail(`${name} runs at once, before the earlier layer that writes its tensor`, move);

    if (this.#call?.call !== call) this.#call = { call, varies: false, written: [] };
    const current = this.#call;
    current.varies ||=
      this.#frozen.has(allocation) || (this.#weights?.has(allocation) ?? !(isOwn || isSnapshot));
    if (access === 'write' && !this.#weights?.has(allocation)) current.written.push(allocation);
    if (current.varies) for (const written of current.written) this.#frozen.set(written, name);
    if (access === 'read' || isSnapshot) return;

    const reader = this.#awaited.get(allocation);
    if (reader)
      this.#fail(`${name} runs at once, and would change what the earlier ${reader} reads`, move);
    if (!this.#weights && !isOwn)
      this.#fail(`${name} is no layer, so it would run only now, and not at each run`, move);
    this.#recorded.overwritten?.(allocation);
  }

  #fail(cause: string, advice: string): never {
    throw new Error(`${this.#recorded.name}: ${cause}. ${advice}.`);
  }
}

export function allocationOf(tensor: Tensor): Allocation | undefined {
  const root = rootOf(tensor);
  return root.hasBuffer ? root.buffer.allocation : undefined;
}
