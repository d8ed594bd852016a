// Runs of a graph that look inside it.

import type { Buffer, DisplayData, Job, LayerData } from '../../../runtime/toolkit.ts';
import { countOf } from '../core/shape.ts';
import { bufferLength, rootOf } from '../core/tensor.ts';
import type { CompiledGraph } from './compiled-graph.ts';

type Buffers = Record<string, Buffer<unknown>>;

/** The most that the copies of feature maps may take. */
const MOST_BYTES = 128 * 2 ** 20;

/** Graphs whose kernels have been compiled by a run that was not timed. */
const warm = new WeakSet<CompiledGraph>();

export function profile(job: Job, compiled: CompiledGraph, inputs: Buffers): Promise<number[]> {
  const { steps, described } = compiled;
  if (compiled.hasEffects)
    throw new Error(
      "graph.profile: this graph writes 'into' a tensor, which timing it would change.",
    );
  if (!warm.has(compiled)) job.inShortBatches(() => compiled.run(job, inputs));
  warm.add(compiled);
  const timing = job.timeStretches((mark) => {
    mark();
    compiled.run(job, inputs, mark);
  });
  return timing.then((stretches) => {
    const times = described.plan.layers.map(() => 0);
    for (const [index, { layer }] of steps.entries())
      times[described.indexOf.get(layer!)!]! += stretches[index]!;
    return times;
  });
}

/** `isReal` says whether the inputs are a run's, and so make feature maps worth seeing. */
export function displayDataOf(
  job: Job,
  compiled: CompiledGraph,
  inputs: Buffers,
  isReal: boolean,
): DisplayData {
  const { plan, results } = compiled.described;
  const layers: LayerData[] = structuredClone(plan.layers);
  const { bytes, weightBytes } = plan;
  if (compiled.hasEffects)
    return { kind: 'graph', layers, bytes, weightBytes, times: Promise.resolve([]) };

  let room = MOST_BYTES;
  const keep = (index: number, source: Buffer<unknown>): void => {
    const { shape, storage } = rootOf(results[index]!);
    if (plan.layers[index]!.bytes > room) return;
    room -= plan.layers[index]!.bytes;
    const buffer = job.buffer(storage, bufferLength(countOf(shape), storage));
    job.copy(source.slice(0, buffer.length), buffer);
    layers[index]!.result = { kind: 'tensor', shape: results[index]!.shape, buffer };
  };
  if (isReal) {
    const lastWriters = new Map(compiled.steps.map((step) => [step.result, step]));
    const keepAll = (root: unknown, source: Buffer<unknown>): void =>
      results.forEach((result, index) => rootOf(result) === root && keep(index, source));
    for (const [name, buffer] of Object.entries(inputs)) keepAll(compiled.inputs[name], buffer);
    job.inShortBatches(() =>
      compiled.run(job, inputs, (step, bufferOf) => {
        if (lastWriters.get(step.result) === step) keepAll(step.result, bufferOf(step.result));
      }),
    );
    warm.add(compiled);
  }
  return { kind: 'graph', layers, bytes, weightBytes, times: profile(job, compiled, inputs) };
}
