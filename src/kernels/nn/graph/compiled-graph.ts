// A model compiled for one set of input shapes.

import { chooseVariant, type Buffer, type Gpu, type Job } from '../../../runtime/toolkit.ts';
import type { Choose } from '../core/operation.ts';
import { allocate, execute, schedule, tensorsOf, type Schedule } from '../core/schedule.ts';
import { rootOf, type Tensor } from '../core/tensor.ts';
import { inOrder } from '../core/trace.ts';
import { isResident, load } from '../core/weights.ts';
import { copy } from '../operations/map.ts';
import { describe, type Described } from './describe.ts';
import { fuse } from './fuse.ts';
import { record, type Model } from './model.ts';

export class CompiledGraph {
  readonly described: Described;
  /** The part that depends on no input, and so runs once. */
  readonly #setup: Schedule;
  readonly #main: Schedule;
  readonly #outputs: Record<string, Tensor>;
  /** The results of the setup that the main part reads. */
  readonly #folded: Tensor[];
  /** Tables and ONNX weights, which stay on the GPU. */
  readonly #literals: Tensor[];
  /** Whether each variant is still the one that would be chosen. */
  readonly #choices: (() => boolean)[] = [];

  constructor(
    gpu: Gpu,
    model: Model,
    readonly inputs: Record<string, Tensor>,
  ) {
    const { outputs, trace } = record(gpu, model, inputs);
    const { assignments } = trace;
    const given = Object.values(inputs).filter(({ values }) => !values);
    const varying = new Set([...given, ...assignments.map(({ target }) => target)]);
    const findVarying = (wanted: Tensor[]): Tensor[] =>
      inOrder(wanted).filter(
        (tensor) => tensor.node?.inputs.some((input) => varying.has(input)) && varying.add(tensor),
      );
    const values = assignments.map(({ value }) => value);
    findVarying([...Object.values(outputs), ...values]);

    // Each output needs memory that nothing else has.
    const kept = new Set<Tensor>();
    for (const [name, output] of Object.entries(outputs)) {
      const root = rootOf(output);
      if (!root.node || !varying.has(root) || kept.has(root)) {
        outputs[name] = trace.during(() => trace.within({ name: 'copy' }, () => copy(output)));
        outputs[name].storage = root.storage === 'f16' ? 'f16' : 'f32';
        varying.add(outputs[name]);
      }
      kept.add(rootOf(outputs[name]!));
    }
    const wanted = [...Object.values(outputs), ...values];
    fuse(wanted, (tensor) => !varying.has(tensor));
    const main = inOrder(wanted).filter((tensor) => tensor.node && varying.has(tensor));
    if (model.halves) storeAsHalves(main, kept);

    const read = [...main.flatMap(({ node }) => node!.inputs), ...values].map(rootOf);
    this.#folded = [...new Set(read)].filter((tensor) => tensor.node && !varying.has(tensor));
    const choose: Choose = (variants, forced, operation) => {
      const ask = (): string => chooseVariant(gpu, operation, variants, forced);
      const chosen = ask();
      if (!forced) this.#choices.push(() => ask() === chosen);
      return chosen as never;
    };
    this.#outputs = outputs;
    this.#setup = schedule(inOrder(this.#folded), new Set(this.#folded), [], choose);
    this.#main = schedule(main, new Set([...kept, ...given, ...this.#folded]), assignments, choose);
    const used = [...new Set(this.#main.steps.flatMap(tensorsOf))];
    this.#literals = used.filter(({ values }) => values);
    for (const tensor of [...this.#literals, ...this.#folded]) tensor.makeConstant();
    const weights = used.filter((tensor) => !varying.has(tensor) && !this.#main.slotOf.has(tensor));
    this.described = describe(inputs, outputs, main, this.#main, weights);
  }

  /** False once `tune` has picked other variants. */
  get isCurrent(): boolean {
    return this.#choices.map((holds) => holds()).every(Boolean);
  }

  /** Puts the constants on the GPU, unless they are there. A notebook frees them with the cell that did so. */
  prepare(job: Job): void {
    const mustFold = !this.#folded.every(isResident);
    for (const tensor of [...this.#literals, ...this.#folded]) {
      if (!isResident(tensor)) job.keep(tensor.attach(allocate(job, tensor)).buffer);
    }
    if (mustFold) execute(job, this.#setup, new Map());
  }

  /** `loaded` holds the sources that have been loaded again already. */
  reload(job: Job, loaded: Set<Tensor>): void {
    for (const tensor of [...this.#setup.steps, ...this.#main.steps].flatMap(tensorsOf)) {
      const { state } = tensor;
      if (
        state.kind === 'sourced' &&
        isResident(tensor) &&
        !state.isReplaced &&
        !loaded.has(tensor)
      )
        load(tensor);
      loaded.add(tensor);
    }
    if (this.#folded.every(isResident)) execute(job, this.#setup, new Map());
  }

  /** Gives the memory of each output. */
  run(
    job: Job,
    given: Record<string, Buffer<unknown>>,
    afterEach?: Parameters<typeof execute>[3],
  ): { name: string; tensor: Tensor; buffer: Buffer<unknown> }[] {
    job.reserve(this.steps.length);
    this.prepare(job);
    const bound = new Map(
      Object.entries(given).map(([name, buffer]) => [this.inputs[name]!, buffer]),
    );
    const results = Object.entries(this.#outputs).map(([name, tensor]) => {
      const buffer = allocate(job, rootOf(tensor));
      bound.set(rootOf(tensor), buffer);
      return { name, tensor, buffer };
    });
    execute(job, this.#main, bound, afterEach);
    return results;
  }

  get steps(): Schedule['steps'] {
    return this.#main.steps;
  }

  /** Whether a run writes tensors outside the graph. */
  get hasEffects(): boolean {
    return this.steps.some(({ result }) => result.hasBuffer);
  }

  /** Frees the constants. Another graph that shares one uploads it again. */
  release(): void {
    for (const tensor of [...this.#literals, ...this.#folded]) tensor.evict();
  }
}

/** What a layer keeps to itself stays f32: sums of squares would overflow. */
function storeAsHalves(tensors: Tensor[], kept: ReadonlySet<Tensor>): void {
  for (const { node } of tensors) {
    for (const root of node!.inputs.map(rootOf)) {
      const isPassed =
        root.node && root.node.layer !== node!.layer && !root.node.operation.givesIndices;
      if (isPassed && tensors.includes(root) && !kept.has(root)) root.storage = 'f16';
    }
  }
}
