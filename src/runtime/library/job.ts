import { link } from '../../wgsl/syntax/link.ts';
import { reflect } from '../../wgsl/reflect/reflect.ts';
import { WgslError } from '../../wgsl/syntax/diagnostic.ts';
import type { WgslType } from '../../wgsl/layout/types.ts';
import { describeValue } from '../../base/wording.ts';
import { bufferContents } from '../buffer/buffer-data.ts';
import { Buffer, createBuffer } from '../buffer/buffer.ts';
import type { GpuContext, Limits } from '../device/context.ts';
import type { CopyOptions, Stored } from '../device/copy.ts';
import type { DrawOptions } from '../draw/draw-options.ts';
import type { Gpu } from '../device/gpu.ts';
import {
  createKernel,
  type Bindings,
  type DispatchOptions,
  type Kernel,
} from '../compute/kernel.ts';
import { inShortBatches, timeStretches } from '../timing/stopwatch.ts';
import { textureShape } from '../texture/shape.ts';
import { allocateTexture, Texture, type TextureOptions } from '../texture/texture.ts';
import { chooseVariant, type Variants } from './variants.ts';

/** A WGSL text of the library, with the modules that it imports. */
export interface Source {
  text: string;
  modules?: Readonly<Record<string, string>>;
}

/** A call of a plain kernel, which gives an operation's result in a way that a learner can follow. */
export interface Lesson {
  source: Source;
  entry: string;
  bindings: Bindings;
  /** The lengths of further bindings, which are new buffers of f32. `result` is the one to show. */
  zeros: Record<string, number>;
  options: DispatchOptions;
}

/** One thing that an operation did. */
export type JobStep =
  | { do: 'make'; resource: Stored; data?: unknown }
  | {
      do: 'run';
      wgsl: string;
      entry: string;
      bindings: Bindings;
      options: DispatchOptions | DrawOptions;
    }
  | { do: 'copy'; source: Stored; destination: Stored; options?: CopyOptions }
  | { do: 'clear'; resource: Stored };

/** A call of the library, in enough detail to write it out as cells. */
export interface JobRecord {
  name: string;
  steps: JobStep[];
  result: unknown;
  lesson?: Lesson;
}

interface CompiledSource {
  wgsl: string;
  kernels: Record<string, Kernel>;
}

/** A trie of compiled sources, keyed by the main text and then by each module's name and text. */
export interface SourceCache {
  next: Map<string, SourceCache>;
  compiled?: CompiledSource;
}

const MOST_CACHED_TEXTS = 256;

/**
 * Runs one operation of the library on the `Gpu` that holds `input`. What `body` makes is freed,
 * except what it returns. An operation that calls another shares its job.
 */
export function operate<T>(name: string, input: unknown, body: (job: Job) => T): T {
  if (!(input instanceof Buffer || input instanceof Texture)) {
    throw new TypeError(`${name}: expected a buffer or a texture, got ${describeValue(input)}.`);
  }
  input.allocation.check(name);
  return operateOn(name, input.allocation.context.gpu, body);
}

/** Like `operate`, for an operation that is given its `Gpu`. */
export function operateOn<T>(name: string, { context }: Gpu, body: (job: Job) => T): T {
  const outer = context.job;
  const steps = outer ? outer.steps : context.observer?.tracing?.(name) ? [] : undefined;
  const job = (context.job = new Job(context, name, steps));
  try {
    const result = job.gpu.scope(() => body(job));
    if (steps && !outer) context.observer!.traced!({ name, steps, result, lesson: job.lesson });
    if (!outer) for (const watcher of context.watchers.all) watcher.operated?.();
    return result;
  } finally {
    context.job = outer;
  }
}

/** All that an operation may do to the GPU. It goes through here so that it can be shown as source. */
export class Job {
  /** For its adapter and for `scope`. */
  readonly gpu: Gpu;
  readonly limits: Limits;
  readonly features: ReadonlySet<string>;
  readonly #context: GpuContext;
  #lesson?: Lesson;

  constructor(
    context: GpuContext,
    readonly name: string,
    readonly steps?: JobStep[],
  ) {
    this.#context = context;
    this.gpu = context.gpu;
    this.limits = context.limits;
    this.features = context.device.features;
  }

  /** Whether what it does is being kept, to be shown as source. */
  get isTraced(): boolean {
    return this.steps !== undefined;
  }

  get lesson(): Lesson | undefined {
    return this.#lesson;
  }

  /** "Open source" shows it ahead of the kernels that ran. Nothing is compiled or run here. */
  offerLesson(lesson: Lesson): void {
    this.#lesson = lesson;
  }

  /** `forced` is the caller's `variant` option. `tune` keeps one winner for each `operation`. */
  variant<Name extends string>(
    variants: Variants<Name>,
    forced?: string,
    operation = this.name,
  ): Name {
    return chooseVariant(this.gpu, operation, variants, forced);
  }

  /** Dispatches or draws an entry point. A source is compiled once, with nothing to wait for. */
  run(
    source: Source,
    entry: string,
    bindings: Bindings,
    options: DispatchOptions | DrawOptions,
  ): void {
    const { wgsl, kernels } = compiledOf(this.#context, source, this.name);
    kernels[entry]!(bindings, options);
    this.steps?.push({ do: 'run', wgsl, entry, bindings: { ...bindings }, options });
  }

  /** From a count, its contents are left over from earlier use: write all of it, or `clear` it. */
  buffer<Values = Float32Array>(
    type: string | WgslType,
    initial: number | ArrayLike<unknown>,
  ): Buffer<Values> {
    const resource = createBuffer<Values>(this.#context, bufferContents(type, initial), {
      // Padding that nothing writes must not tell two of `tune`'s trials apart.
      zeroed: this.#context.watchers.all.size > 0,
    });
    this.steps?.push({
      do: 'make',
      resource,
      data: typeof initial === 'number' ? undefined : initial,
    });
    return resource;
  }

  /** Its contents are left over from earlier use: write all of it, or `clear` it. */
  texture(options: Omit<TextureOptions, 'data'>): Texture {
    const resource = allocateTexture(this.#context, textureShape(options, this.limits), {
      zeroed: false,
    });
    this.steps?.push({ do: 'make', resource });
    return resource;
  }

  copy(source: Stored, destination: Stored, options?: CopyOptions): void {
    this.gpu.copy(source, destination, options);
    this.steps?.push({ do: 'copy', source, destination, options });
  }

  /** Grows the uniform ring ahead of many dispatches. Growing it among them would outdate their bind groups. */
  reserve(dispatches: number): void {
    this.#context.queue.prepareDispatch(1024 * Math.min(dispatches, 4096));
  }

  /** Takes a resource out of every open scope, for what outlives the call that first needs it. */
  keep({ allocation }: Stored): void {
    for (let scope = this.#context.scope; scope; scope = scope.outer) scope.made.delete(allocation);
    for (const watcher of this.#context.watchers.all) watcher.kept?.(allocation);
  }

  clear(resource: Stored): void {
    resource.clear();
    this.steps?.push({ do: 'clear', resource });
  }

  /** Submits each dispatch of `work` by itself, so that no batch is longer than its slowest kernel. */
  inShortBatches<T>(work: () => T): T {
    return inShortBatches(this.#context, work);
  }

  /** The milliseconds that the dispatches of `work` take between each two of its calls of `mark`. */
  timeStretches(work: (mark: () => void) => void): Promise<number[]> {
    return timeStretches(this.#context, work);
  }
}

function compiledOf(
  context: GpuContext,
  { text, modules = {} }: Source,
  operation: string,
): CompiledSource {
  let cache = context.librarySources;
  for (const key of [text, ...Object.entries(modules).flat()]) {
    const { next } = cache;
    // A text may hold a caller's expression, so there could be any number: drop the oldest.
    if (!next.has(key) && next.size === MOST_CACHED_TEXTS) next.delete(next.keys().next().value!);
    if (!next.has(key)) next.set(key, { next: new Map() });
    cache = next.get(key)!;
  }
  if (cache.compiled) return cache.compiled;

  const { code, syntaxErrors } = link(text, modules);
  if (syntaxErrors.length > 0) throw new WgslError(syntaxErrors);
  const reflected = reflect(code);
  const module = context.errors.watch(
    `the WGSL of ${operation}`,
    () => context.device.createShaderModule({ label: operation, code: code.text }),
    () => (cache.compiled = undefined),
  );
  const kernels = reflected.reflection.entryPoints.map((entry) => [
    entry.name,
    createKernel({ context, reflected, module, entry }),
  ]);
  return (cache.compiled = { wgsl: code.text, kernels: Object.fromEntries(kernels) });
}
