import {
  describeValue,
  Gpu,
  isRecord,
  operateOn,
  rejectUnknownOptions,
  suggest,
  TO_DISPLAY_DATA,
  trackField,
  type Buffer,
  type DisplayData,
  type Job,
} from '../../../runtime/toolkit.ts';
import { memoryOf, EagerWork } from '../core/eager-work.ts';
import { allocate } from '../core/schedule.ts';
import { countOf, isShape, sameShape, shapeText } from '../core/shape.ts';
import { literal, Tensor, type TensorType } from '../core/tensor.ts';
import { activeTrace } from '../core/trace.ts';
import { isResident } from '../core/weights.ts';
import { saveOnnx } from '../onnx/save.ts';
import { readChoice } from '../../arguments.ts';
import type { GraphPlan } from './describe.ts';
import { displayDataOf, profile } from './inspect.ts';
import { record, type Model } from './model.ts';
import { CompiledGraph } from './compiled-graph.ts';

/** An input of a graph: a tensor, or values from the CPU with their shape. */
export type GraphInput =
  Tensor | { data: ArrayLike<number | bigint | boolean>; shape: readonly number[] };

/** The options of `graph`. */
export interface GraphOptions {
  /** How values are stored on their way between layers. `'f32'` by default. */
  intermediates?: TensorType;
}

/** Each set of input shapes is compiled apart, with its own folded weights. */
const MOST_COMPILED = 8;

/** A recorded network, made by `graph` or `loadOnnx`. */
export class Graph<Input extends string = string, Output extends string = string> {
  /** The names of its inputs. */
  readonly inputs: Input[];
  /** The names of its outputs. */
  readonly outputs: Output[];
  readonly #gpu: Gpu;
  readonly #model: Model;
  /** The one used last comes last. */
  readonly #compiled = new Map<string, CompiledGraph>();
  readonly #lastRun: { inputs?: Record<string, Tensor> } = {};

  /** @internal */
  constructor(gpu: Gpu, model: Model) {
    this.#gpu = gpu;
    this.#model = model;
    trackField(gpu, this.#lastRun, 'inputs', this);
    this.inputs = Object.keys(model.inputs) as Input[];
    this.outputs = [...model.outputs] as Output[];
  }

  /** The kernels, padding, fusions and bytes, for the shapes of the last run. */
  get plan(): GraphPlan {
    return structuredClone(
      this.#compiledFor(this.#lastRun.inputs ?? this.#blanks()).described.plan,
    );
  }

  /** Queues a run, for a batch of any size. The outputs are new tensors, which are yours to destroy. */
  async run(inputs: Record<Input, GraphInput>): Promise<Record<Output, Tensor>> {
    const given = this.#read(inputs);
    // Shapes are worked out on the CPU, so an input that decides one must come back from the GPU.
    for (const name of this.#model.known ?? []) {
      const tensor = given[name]!;
      if (!tensor.values) given[name] = literal(this.#gpu, await tensor.read(), tensor.shape);
    }
    const compiled = this.#compiledFor(given);
    this.#lastRun.inputs = given;
    return operateOn('run', this.#gpu, (job) => {
      const outputs = compiled
        .run(job, this.#buffersOf(job, given))
        .map(({ name, tensor, buffer }) => [
          name,
          new Tensor(this.#gpu, tensor.shape, tensor.storage).attach(buffer),
        ]);
      return Object.fromEntries(outputs);
    });
  }

  /** Runs it on the inputs of the last run, or else on zeros, and gives the milliseconds of each of `plan.layers`. */
  profile(): Promise<number[]> {
    return this.#inspect((job, compiled, buffers) => ({ times: profile(job, compiled, buffers) }))
      .times;
  }

  /** Loads weight sources again, unless they were replaced on the GPU, and folds weights afresh. */
  reload(): void {
    const loaded = new Set<Tensor>();
    operateOn('reload', this.#gpu, (job) =>
      this.#compiled.forEach((compiled) => compiled.reload(job, loaded)),
    );
  }

  /** The graph as an ONNX file, with the weights as they are now. */
  async save(): Promise<Uint8Array<ArrayBuffer>> {
    return (this.#model.bytes ?? (await saveOnnx(this.#gpu, this.#model))).slice();
  }

  /** Frees the weights that it has uploaded or folded. Your own tensors stay. */
  destroy(): void {
    for (const compiled of this.#compiled.values()) compiled.release();
    this.#compiled.clear();
  }

  /** Plans for the default shapes, and uploads the weights. @internal */
  prepare(): void {
    const compiled = this.#compiledFor(this.#blanks());
    operateOn('load', this.#gpu, (job) => compiled.prepare(job));
  }

  /** @internal */
  [TO_DISPLAY_DATA](): DisplayData {
    return this.#inspect(displayDataOf);
  }

  #inspect<T>(
    body: (
      job: Job,
      compiled: CompiledGraph,
      buffers: Record<string, Buffer<unknown>>,
      isReal: boolean,
    ) => T,
  ): T {
    const given = this.#lastRun.inputs ?? this.#blanks();
    const isReal = Object.values(given).every((tensor) => tensor.values ?? isResident(tensor));
    const compiled = this.#compiledFor(given);
    return operateOn('profile', this.#gpu, (job) =>
      body(job, compiled, this.#buffersOf(job, given, !isReal), isReal),
    );
  }

  #buffersOf(
    job: Job,
    given: Record<string, Tensor>,
    asZeros = false,
  ): Record<string, Buffer<unknown>> {
    const buffers = Object.entries(given).map(([name, tensor]) => {
      const buffer = tensor.values || asZeros ? allocate(job, tensor) : tensor.buffer;
      if (asZeros && !tensor.values) job.clear(buffer);
      return [name, buffer];
    });
    return Object.fromEntries(buffers);
  }

  #blanks(): Record<string, Tensor> {
    const { inputs, defaults, known = [] } = this.#model;
    if (known.length > 0)
      throw new Error(`This model's shapes depend on the values of '${known[0]}'. Run it first.`);
    const shapeOf = (name: string): readonly number[] =>
      defaults?.[name] ?? inputs[name]!.map((side) => side ?? 1);
    return Object.fromEntries(
      this.inputs.map((name) => [name, new Tensor(this.#gpu, shapeOf(name))]),
    );
  }

  #read(inputs: Record<string, GraphInput>): Record<string, Tensor> {
    const subject = 'graph.run';
    if (activeTrace)
      throw new Error(`${subject}: a graph cannot run inside graph() or gradients().`);
    if (typeof inputs !== 'object' || inputs === null || inputs instanceof Tensor)
      throw new TypeError(`${subject}: expected inputs by name, { ${this.inputs.join(', ')} }.`);
    const stray = Object.keys(inputs).find((name) => !Object.hasOwn(this.#model.inputs, name));
    if (stray)
      throw new TypeError(
        `${subject}: there is no input '${stray}'. ${suggest(stray, this.inputs)}`,
      );
    const tensors = Object.entries(this.#model.inputs).map(([name, sides]) => {
      const tensor = this.#tensorOf(`${subject}: '${name}'`, inputs[name]);
      if (
        !sameShape(
          tensor.shape,
          sides.map((side, axis) => side ?? tensor.shape[axis]!),
        )
      ) {
        const expected = sides.map((side) => side ?? 'any').join(', ');
        throw new RangeError(
          `${subject}: '${name}' takes the shape [${expected}], got ${shapeText(tensor.shape)}.`,
        );
      }
      return [name, tensor];
    });
    return Object.fromEntries(tensors);
  }

  #tensorOf(subject: string, input?: GraphInput): Tensor {
    if (input instanceof Tensor) return input;
    const { data, shape } = input ?? {};
    if (!data || !isShape(shape))
      throw new TypeError(
        `${subject} takes a tensor or { data, shape }, got ${describeValue(input)}.`,
      );
    if (data.length !== countOf(shape))
      throw new RangeError(
        `${subject} has ${data.length} values, which do not fill ${shapeText(shape)}.`,
      );
    return literal(
      this.#gpu,
      data instanceof Float32Array ? data.slice() : Float64Array.from(data, Number),
      shape,
    );
  }

  #compiledFor(given: Record<string, Tensor>): CompiledGraph {
    const isKnown = (name: string): boolean => this.#model.known?.includes(name) ?? false;
    const entries = Object.entries(given);
    const key = entries
      .map(
        ([name, { shape, storage, values }]) =>
          `${storage}[${shape}]${isKnown(name) ? Array.from(values!) : ''}`,
      )
      .join();
    let compiled = this.#compiled.get(key);
    if (!compiled?.isCurrent) {
      const blanks = entries.map(([name, tensor]) => [
        name,
        isKnown(name) ? tensor : new Tensor(this.#gpu, tensor.shape, tensor.storage),
      ]);
      compiled?.release();
      compiled = new CompiledGraph(this.#gpu, this.#model, Object.fromEntries(blanks));
    }
    this.#compiled.delete(key);
    for (const [oldest, evicted] of [...this.#compiled].slice(0, 1 - MOST_COMPILED)) {
      evicted.release();
      this.#compiled.delete(oldest);
    }
    this.#compiled.set(key, compiled);
    return compiled;
  }
}

/**
 * Records the layers that `build` calls, and optimises them as a whole. The first axis of each input is
 * the batch; `build` is called again for each new size of it.
 */
export function graph<Input extends string, Output extends string>(
  gpu: Gpu,
  shapes: Record<Input, readonly number[]>,
  build: (inputs: Record<Input, Tensor>) => Record<Output, Tensor>,
  options: GraphOptions = {},
): Graph<Input, Output> {
  const entries = Object.entries<readonly number[]>(shapes ?? {});
  if (
    !(gpu instanceof Gpu) ||
    typeof build !== 'function' ||
    !entries.every(([, shape]) => isShape(shape))
  )
    throw new TypeError('graph: expected (gpu, { x: shape }, ({ x }) => ({ y: … })).');
  rejectUnknownOptions('graph', options, ['intermediates']);
  const halves = readChoice('graph', 'type', options.intermediates ?? 'f32', ['f32', 'f16']) === 1;

  const made: (Tensor | undefined)[] = [];
  const stable: Model['build'] = (inputs) => {
    let count = 0;
    const eagerWork = new EagerWork(activeTrace!, {
      name: 'graph',
      // The next recording writes it again, and must start from the same values.
      overwritten(memory) {
        for (const [index, tensor] of made.entries())
          if (tensor && memoryOf(tensor) === memory) made[index] = undefined;
      },
    });
    activeTrace!.reuse = (shape, make) => {
      const earlier = made[count++];
      if (!earlier || !sameShape(earlier.shape, shape)) return (made[count - 1] = make());
      eagerWork.adopt(earlier);
      return earlier;
    };
    const outputs = eagerWork.during(() => build(inputs as Record<Input, Tensor>));
    if (!isRecord(outputs) || outputs instanceof Tensor)
      throw new TypeError('graph: its function must return tensors by name, such as ({ y }).');
    for (const output of Object.values(outputs))
      if (output instanceof Tensor) eagerWork.use(output, 'output');
    return outputs;
  };
  const blanks = entries.map(([name, shape]) => [name, new Tensor(gpu, shape)]);
  const { outputs } = record(gpu, { build: stable }, Object.fromEntries(blanks));
  return new Graph(gpu, {
    inputs: Object.fromEntries(
      entries.map(([name, shape]) => [name, shape.map((side, axis) => (axis ? side : undefined))]),
    ),
    defaults: shapes,
    outputs: Object.keys(outputs),
    build: stable,
    halves,
  });
}
