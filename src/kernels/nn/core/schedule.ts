// From recorded nodes to dispatches, and from dispatches to the memory that they share.

import { sharesMemory, type Buffer, type Job } from '../../../runtime/toolkit.ts';
import { copyStep, windowOf } from '../operations/rearrange.ts';
import { bindingOf } from './accessors.ts';
import { viewOf, type Choose, type Layer, type View } from './operation.ts';
import { countOf } from './shape.ts';
import type { Step } from './step.ts';
import { bufferLength, padded, rootOf, type Storage, type Tensor } from './tensor.ts';
import type { Assignment } from './trace.ts';
import { ensureLoaded } from './weights.ts';

export interface Scheduled extends Step {
  layer?: Layer;
}

export interface Schedule {
  steps: Scheduled[];
  /** The buffers that temporaries take turns in. */
  slots: { storage: Storage; length: number }[];
  slotOf: Map<Tensor, number>;
}

/** Computes `tensors`, which are in order. Those in `kept` have memory of their own. */
export function schedule(
  tensors: readonly Tensor[],
  kept: ReadonlySet<Tensor>,
  assignments: readonly Assignment[],
  choose: Choose,
): Schedule {
  const inputs = tensors.flatMap(({ node }) => node?.inputs ?? []);
  // A value goes straight into its target if nothing reads either. Otherwise it is copied at the end.
  const inPlace = new Map<Tensor, View>();
  const copies: Step[] = [];
  for (const { target, value, corner } of assignments) {
    const view = windowOf(target, value.shape, corner);
    const isRead = (tensor: Tensor): boolean =>
      tensor === value || (tensor.hasBuffer && sharesMemory(tensor.buffer, target.buffer));
    const canWriteTarget =
      assignments.length === 1 && !kept.has(value) && value.node?.operation.writesViews;
    if (canWriteTarget && tensors.includes(value) && !inputs.some(isRead)) inPlace.set(value, view);
    else if (countOf(value.shape) > 0) copies.push(copyStep(viewOf(value), view));
  }
  const steps = tensors.flatMap((tensor): Scheduled[] => {
    const { node } = tensor;
    if (!node?.operation.steps || countOf(tensor.shape) === 0) return [];
    const result = inPlace.get(tensor) ?? viewOf(tensor);
    return node.operation
      .steps(node.inputs, result, node.attributes, choose)
      .map((step) => ({ ...step, layer: node.layer }));
  });
  steps.push(...copies);
  return { steps, ...assignSlots(steps, kept) };
}

/** Gives each temporary a slot from its first step to its last. */
function assignSlots(steps: Step[], kept: ReadonlySet<Tensor>): Omit<Schedule, 'steps'> {
  const isTemporary = (tensor: Tensor): boolean =>
    !(kept.has(tensor) || tensor.hasBuffer || tensor.values || tensor.source);
  const used = steps.map((step) => [...new Set(tensorsOf(step))].filter(isTemporary));
  const lastUse = new Map(used.flatMap((all, index) => all.map((tensor) => [tensor, index])));
  const slots: Schedule['slots'] = [];
  const slotOf = new Map<Tensor, number>();
  const free = new Set<number>();
  for (const [index, tensors] of used.entries()) {
    for (const tensor of tensors.filter((other) => !slotOf.has(other))) {
      // Whole rows of four, so that any tensor in the slot can be bound as vectors.
      const [{ storage }, length] = [tensor, 4 * Math.ceil((countOf(tensor.shape) || 1) / 4)];
      const fitting = [...free]
        .filter((slot) => slots[slot]!.storage === storage)
        .sort((a, b) => slots[a]!.length - slots[b]!.length);
      const slot =
        fitting.find((other) => slots[other]!.length >= length) ?? fitting.at(-1) ?? slots.length;
      slots[slot] = { storage, length: Math.max(length, slots[slot]?.length ?? 0) };
      free.delete(slot);
      slotOf.set(tensor, slot);
    }
    for (const tensor of tensors) if (lastUse.get(tensor) === index) free.add(slotOf.get(tensor)!);
  }
  return { slots, slotOf };
}

export function tensorsOf({ reads, result }: Step): Tensor[] {
  return [...Object.values(reads), result].map(rootOf);
}

export function allocate(job: Job, { shape, storage, values }: Tensor): Buffer<unknown> {
  return job.buffer(
    storage,
    values ? padded(values, storage) : bufferLength(countOf(shape), storage),
  );
}

/** Queues the steps. `bound` holds the memory of the kept tensors that have none attached. */
export function execute(
  job: Job,
  { steps, slots, slotOf }: Schedule,
  bound: Map<Tensor, Buffer<unknown>>,
  afterEach?: (step: Scheduled, bufferOf: (tensor: Tensor) => Buffer<unknown>) => void,
): void {
  job.reserve(steps.length);
  const buffers = slots.map(({ storage, length }) => job.buffer(storage, length));
  const bufferOf = (tensor: Tensor): Buffer<unknown> => {
    const root = rootOf(tensor);
    if (slotOf.has(root)) return buffers[slotOf.get(root)!]!;
    if (root.source) ensureLoaded(root);
    if (!bound.has(root))
      bound.set(root, root.values && !root.hasBuffer ? allocate(job, root) : root.buffer);
    return bound.get(root)!;
  };
  for (const step of steps) {
    const bindings: Record<string, unknown> = { ...step.values };
    for (const [name, tensor] of Object.entries({ ...step.reads, result: step.result }))
      bindings[bindingOf(name)] = bufferOf(tensor);
    job.run(step.source, step.entry, bindings, step.options);
    afterEach?.(step, bufferOf);
  }
}
