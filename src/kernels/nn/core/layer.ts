// What every function of the library shares: checks, `into`, and running what it has recorded.

import {
  operateOn,
  rejectUnknownOptions,
  type Buffer,
  type Gpu,
  type Job,
} from '../../../runtime/toolkit.ts';
import { fuse } from '../graph/fuse.ts';
import { copy } from '../operations/map.ts';
import { overlay } from '../operations/rearrange.ts';
import { allocate, execute, schedule } from './schedule.ts';
import { countOf, shapeText } from './shape.ts';
import { requireTensor, rootOf, type Tensor } from './tensor.ts';
import { activeTrace, fail, inOrder, layerName, Trace } from './trace.ts';

/** The options of every layer. */
export interface LayerOptions {
  /** The tensor to write and return, instead of a new one. It may be an input. */
  into?: Tensor;
  /** The first channel of `into` to write, beside another layer's result. */
  channelOffset?: number;
}

/** Records a layer that gives one tensor, of the type of `x`. `own` names its other options. */
export function layer(
  name: string,
  x: unknown,
  options: LayerOptions,
  own: string[],
  body: (x: Tensor) => Tensor,
): Tensor {
  return placedLayer(name, x, options, own, (input) => ({ value: body(input) }));
}

/** Like `layer`, for a result that may fill only part of `into`, from `corner` on. */
export function placedLayer(
  name: string,
  x: unknown,
  options: LayerOptions,
  own: string[],
  body: (x: Tensor) => { value: Tensor; corner?: number[] },
): Tensor {
  const input = requireTensor(name, 'x', x);
  rejectUnknownOptions(name, options, [...own, 'into', 'channelOffset']);
  const { into, channelOffset } = options;
  const [result] = call(name, input.gpu, () => {
    const { value, corner } = body(input);
    if (into !== undefined) return [deliver(value, into, corner, channelOffset)];
    if (channelOffset !== undefined) fail("'channelOffset' needs 'into'");
    return [asResult(value, input)];
  });
  return result!;
}

/** `value` in memory of its own, and in the type of `like`. */
export function asResult(value: Tensor, like: Tensor): Tensor {
  const isFresh = rootOf(value).node?.layer === activeTrace!.layer;
  const result = isFresh ? value : copy(value);
  rootOf(result).storage = result.storage = like.storage;
  return result;
}

/** Records `body` as one layer, and runs it unless a graph or `gradients` is recording. */
export function call<Results extends Tensor[]>(
  name: string,
  gpu: Gpu,
  body: () => Results,
): Results {
  const outer = activeTrace;
  const trace = outer ?? new Trace(gpu, 'call');
  const results = trace.during(() => trace.within({ name }, body));
  if (!trace.layer) trace.results.push(...results);
  if (!outer) run(name, trace);
  return results;
}

/** Runs what a trace has recorded, and gives its results their memory. */
export function run(name: string, trace: Trace): void {
  const { gpu, results, assignments } = trace;
  const made = results.filter(({ node }) => node);
  const latest = made.map((tensor) => trace.current(tensor));
  const wanted = [...latest, ...assignments.map(({ value }) => value)];
  fuse(wanted);
  const roots = latest.map(rootOf);
  const kept = new Set(roots);
  operateOn(name, gpu, (job) => {
    const plan = schedule(inOrder(wanted), kept, assignments, job.variant.bind(job));
    const bound = new Map(
      [...kept].map((root) => [root, root.node ? allocate(job, root) : root.buffer]),
    );
    execute(job, plan, bound);
    if (job.isTraced && wanted.length === 1) offerLesson(job, rootOf(wanted[0]!), bound);
    for (const [index, tensor] of made.entries()) tensor.attach(bound.get(roots[index]!)!);
    const buffers = results.map(({ buffer }) => buffer);
    return buffers.length === 1 ? buffers[0] : buffers;
  });
}

/** Offers the plain kernel of the operation that gave `result`, if that operation was all of the call. */
function offerLesson(job: Job, result: Tensor, bound: Map<Tensor, Buffer<unknown>>): void {
  const { node, shape } = result;
  const plain = node?.operation.plainKernel?.(node.inputs, shape, node.attributes);
  if (!plain) return;
  const { reads, values, zeros, ...dispatch } = plain;
  const bindings = { ...values };
  for (const [name, tensor] of Object.entries(reads)) {
    const root = rootOf(tensor);
    if (root.node || root.storage !== 'f32' || !bound.has(root)) return;
    bindings[name] = bound.get(root);
  }
  job.offerLesson({ ...dispatch, bindings, zeros: { ...zeros, result: countOf(shape) } });
}

/** Records that `value` replaces `target`, or its part from `corner` on. */
export function assign(target: Tensor, value: Tensor, corner?: readonly number[]): void {
  const trace = activeTrace!;
  // The copy keeps the last step from reading the memory that it writes.
  const fresh = rootOf(value).node ? value : copy(value);
  target.markReplaced();
  if (trace.kind === 'call') return void trace.assignments.push({ target, value: fresh, corner });
  const whole = asResult(corner ? overlay(target, fresh, corner) : fresh, target);
  trace.latest.set(target, whole);
  if (!target.hasBuffer && !target.source) return;
  const earlier = trace.assignments.find((other) => other.target === target);
  if (earlier) earlier.value = whole;
  else trace.assignments.push({ target, value: whole });
}

function deliver(value: Tensor, into: unknown, part?: number[], channelOffset?: number): Tensor {
  const target = requireTensor(layerName(), 'into', into);
  const last = value.shape.length - 1;
  const corner = value.shape.map((_, axis) => (axis === last ? channelOffset : part?.[axis]) ?? 0);
  const fits = value.shape.every((side, axis) => {
    const isPart = axis === last ? channelOffset !== undefined : axis > 0 && part;
    const room = target.shape[axis]! - corner[axis]!;
    return isPart ? Number.isInteger(room) && corner[axis]! >= 0 && side <= room : side === room;
  });
  if (!fits || target.shape.length !== value.shape.length) {
    const from = channelOffset === undefined ? '' : ` from channel ${channelOffset}`;
    fail(
      `a result of ${shapeText(value.shape)} does not fit 'into', ${shapeText(target.shape)}${from}`,
    );
  }
  assign(target, value, part || channelOffset !== undefined ? corner : undefined);
  return target;
}
