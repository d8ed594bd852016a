// Calls never run at once: they record nodes. A direct call, a graph and `gradients` differ only in
// how much they record before it is optimised and run.

import type { Gpu } from '../../../runtime/toolkit.ts';
import type { EagerWork } from './eager-work.ts';
import type { Layer, Operation } from './operation.ts';
import { countOf, shapeText } from './shape.ts';
import { literal, Tensor } from './tensor.ts';

/** After everything else has run, `value` goes into `target`, from `corner` on. */
export interface Assignment {
  target: Tensor;
  value: Tensor;
  corner?: readonly number[];
}

export class Trace {
  /** What the layers have given their caller. */
  readonly results: Tensor[] = [];
  readonly assignments: Assignment[] = [];
  /** What stands for a tensor that a recorded layer has written `into`. */
  readonly latest = new Map<Tensor, Tensor>();
  /** One for each of the caller's functions that is being recorded, the outermost first. */
  readonly eagerWork: EagerWork[] = [];
  /** The layer that is being recorded. */
  layer?: Layer;
  /** Lets a graph that records its function again keep the weights that the function made. */
  reuse?: (shape: readonly number[], make: () => Tensor) => Tensor;
  /** Lets the gradient of a single layer find out which of its options have one. */
  watchOption?: (option: string, tensor: Tensor) => Tensor;

  constructor(
    readonly gpu: Gpu,
    readonly kind: 'call' | 'graph' | 'gradients',
  ) {}

  /** Runs `body` with this as the active trace. */
  during<T>(body: () => T): T {
    const outer = activeTrace;
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    activeTrace = this;
    try {
      return body();
    } finally {
      activeTrace = outer;
    }
  }

  /** Makes what `body` records one layer, unless it is already part of one. */
  within<T>(layer: Layer, body: () => T): T {
    const outer = this.layer;
    this.layer ??= layer;
    try {
      return body();
    } finally {
      this.layer = outer;
    }
  }

  current(tensor: Tensor): Tensor {
    return this.latest.get(tensor) ?? tensor;
  }
}

export let activeTrace: Trace | undefined;

/** Kernels count elements in an `i32`. */
const MOST_ELEMENTS = 2 ** 31 - 256;

/** Records one operation. */
export function apply<Attributes>(
  operation: Operation<Attributes>,
  given: Tensor[],
  attributes: Attributes,
): Tensor {
  const trace = activeTrace!;
  const inputs = given.map((input) => trace.current(input));
  if (inputs.some(({ gpu }) => gpu !== trace.gpu)) fail('its tensors belong to different Gpus');
  for (const work of trace.eagerWork) for (const input of inputs) work.use(input, layerName());
  const shape = operation.shape(inputs, attributes);
  if (!shape.every((side) => Number.isInteger(side) && side >= 0))
    fail(`the result would have the shape ${shapeText(shape)}`);
  if (countOf(shape) > MOST_ELEMENTS)
    fail(`a result of ${shapeText(shape)} is over the limit of ${MOST_ELEMENTS} elements`);
  const known = inputs.every(({ values }) => values) && operation.fold?.(inputs, shape, attributes);
  if (known) return literal(trace.gpu, known, shape, inputs[0]?.storage);
  const node = { operation: operation as Operation, inputs, attributes, layer: trace.layer! };
  const storage = operation.steps ? 'f32' : inputs[0]!.storage;
  return new Tensor(trace.gpu, shape, storage, { kind: 'recorded', node });
}

/** A layer passes the tensor of each option that has a gradient through here, and uses what it gets. */
export function differentiable(option: string, tensor: Tensor): Tensor {
  return activeTrace!.watchOption?.(option, tensor) ?? tensor;
}

/** The layer that is being recorded, as errors name it. */
export function layerName(): string {
  const { name, label } = activeTrace!.layer!;
  return label ? `${name} '${label}'` : name;
}

export function fail(cause: string): never {
  throw new RangeError(`${layerName()}: ${cause}.`);
}

/** Every tensor that `outputs` depend on, each after its inputs. */
export function inOrder(outputs: readonly Tensor[]): Tensor[] {
  const ordered = new Set<Tensor>();
  // No recursion: an unrolled recurrence can be deeper than the stack.
  const pending = outputs.toReversed();
  while (pending.length > 0) {
    const tensor = pending.at(-1)!;
    const waiting = tensor.node?.inputs.filter((input) => !ordered.has(input)) ?? [];
    if (waiting.length === 0) ordered.add(pending.pop()!);
    else pending.push(...waiting.reverse());
  }
  return [...ordered];
}
