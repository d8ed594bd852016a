import type { Value } from '../../wgsl/layout/decode.ts';
import type { StructType, WgslType } from '../../wgsl/layout/types.ts';
import { bufferContents } from '../buffer/buffer-data.ts';
import {
  createBuffer,
  type Buffer,
  type PackedWords,
  type Struct,
  type Untyped,
  type Vector,
} from '../buffer/buffer.ts';
import { compile, type Compiled, type CompileOptions } from '../compute/compile.ts';
import type { GpuContext } from './context.ts';
import { copy, type CopyOptions } from './copy.ts';
import type { Finding } from '../debug/findings.ts';
import { loadImage, type ImageOptions } from '../image/image.ts';
import { Recording } from '../debug/recording.ts';
import type { Bindings } from '../compute/kernel.ts';
import type { Shader } from '../compute/shader.ts';
import type { Resource } from './resource.ts';
import { runInScope } from './scope.ts';
import { timeWork, type Lap } from '../timing/stopwatch.ts';
import {
  allocateTexture,
  createTexture,
  Texture,
  type TextureOptions,
} from '../texture/texture.ts';
import type { TimelineStep, Timing } from '../timing/timer.ts';

/** A count of zeroed elements, their values, or their bytes. */
type Initial = number | ArrayLike<unknown> | ArrayBuffer;

/** A GPU, made by `createGpu`. Calls are queued, and take effect in program order. */
export class Gpu {
  /** What runs the work. `software` means that the CPU stands in for a GPU. */
  readonly adapter: { name: string; software: boolean };
  /** Resolves when the device is lost or destroyed, with the error that all later work throws. */
  readonly lost: Promise<Error>;
  /** The variant that each operation of the library uses, where it is not the default. `tune` sets these. */
  readonly variants: Record<string, string> = {};
  /** While it is true, every dispatch and draw is checked. @internal */
  checking = false;
  readonly #context: GpuContext;

  /** @internal */
  constructor(context: GpuContext) {
    this.#context = context;
    context.gpu = this;
    this.lost = context.errors.lost;
    this.adapter = describeAdapter(context.device.adapterInfo);
  }

  /** @internal */
  get context(): GpuContext {
    return this.#context;
  }

  /** The underlying `GPUDevice`. Raw calls made now come after the work queued so far. */
  get device(): GPUDevice {
    this.#context.queue.submit();
    return this.#context.device;
  }

  /** Bytes in buffers and textures that are in use, and in freed ones kept for reuse. */
  get memory(): { live: number; pooled: number } {
    const { errors, queue } = this.#context;
    if (errors.isLost) return { live: 0, pooled: 0 };
    return { live: queue.pool.liveBytes, pooled: queue.pool.freeBytes };
  }

  /** A buffer of `f32` with these values. */
  buffer(values: Float32Array): Buffer<Float32Array>;
  /** A buffer of `i32` with these values. */
  buffer(values: Int32Array): Buffer<Int32Array>;
  /** A buffer of `u32` with these values. */
  buffer(values: Uint32Array): Buffer<Uint32Array>;
  /** A buffer of `u32`. Narrower integers and plain bytes are packed, and padded to a whole word. */
  buffer(values: ArrayBufferView | ArrayBuffer): Buffer<PackedWords>;
  /** A buffer of floats, from a count (zeroed) or from values. */
  buffer(type: 'f32' | 'f16', initial: Initial): Buffer<Float32Array>;
  /** A buffer of signed integers, from a count (zeroed) or from values. */
  buffer(type: 'i32' | 'atomic<i32>', initial: Initial): Buffer<Int32Array>;
  /** A buffer of unsigned integers, from a count (zeroed) or from values. */
  buffer(type: 'u32' | 'atomic<u32>', initial: Initial): Buffer<Uint32Array>;
  /** A buffer of vectors, from a count (zeroed) or from values, which the runtime pads. */
  buffer<Name extends `vec${string}`>(type: Name, initial: Initial): Buffer<Vector<Name>[]>;
  /** A buffer of structs, from a count (zeroed) or from objects. */
  buffer(type: Untyped<StructType>, initial: Initial): Buffer<Record<string, Value>[]>;
  /** A buffer of one struct. A runtime-sized last member takes the length given. */
  buffer(type: Untyped<StructType>, value: object): Buffer<Record<string, Value>>;
  /** A buffer of any WGSL type, from a count (zeroed) or from values. */
  buffer(type: string | Untyped<WgslType>, initial: Initial): Buffer;
  /** A buffer of structs, from a count (zeroed) or from objects; or of one struct, from its value. */
  buffer<Fields, Given, From extends number | readonly Given[] | Given | ArrayBuffer>(
    type: Struct<Fields, Given>,
    initial: From,
  ): Buffer<From extends number | readonly unknown[] | ArrayBuffer ? Fields[] : Fields>;
  buffer(first: unknown, second?: unknown): Buffer<unknown> {
    return createBuffer(this.#context, bufferContents(first, second));
  }

  /** A texture that kernels can sample and, if its format allows, write. */
  texture(options: TextureOptions): Texture {
    return createTexture(this.#context, options);
  }

  /** A texture of an image file: its stored values, upright, not premultiplied. */
  image(source: ImageBitmapSource, options?: ImageOptions): Promise<Texture> {
    return loadImage(this.#context, source, options);
  }

  /** Compiles WGSL into functions that dispatch its entry points. Rejects with a `WgslError`. */
  compile(text: string, options: CompileOptions = {}): Promise<Compiled> {
    return compile(this.#context, text, options);
  }

  /** Queues a copy between buffers, between textures, or between a buffer of tight rows and a texture. */
  copy(
    source: Buffer<unknown> | Texture,
    destination: Buffer<unknown> | Texture,
    options: CopyOptions = {},
  ): void {
    copy(this.#context, source, destination, options);
  }

  /**
   * Runs `body` and frees the buffers and textures made in it, except those in what it returns. If
   * `body` is async, what it made before its first `await` is freed when it settles.
   */
  scope<T>(body: () => T): T {
    return runInScope(this.#context, body);
  }

  /**
   * An uninitialised resource shaped like `model`, which may be another `Gpu`'s. No scope frees it.
   * @internal
   */
  blankLike<Like extends Resource>(model: Like): Like {
    const making = { zeroed: false, scoped: false };
    if (model instanceof Texture) return allocateTexture(this.#context, model, making) as Like;
    const { type, length, form, shorts } = model;
    return createBuffer(this.#context, { type, length, form, shorts }, making) as Like;
  }

  /** Keeps a call that is about to be made on another `Gpu`, to replay it on this one. @internal */
  record(shader: () => Shader, bindings: Bindings, options: object): Recording {
    return new Recording(this.#context, shader, bindings, options);
  }

  /** Records raw WebGPU commands, in order with everything else. `record` must not be async. */
  encode(record: (encoder: GPUCommandEncoder) => void): void {
    const { device, errors, queue } = this.#context;
    errors.throwIfLost();
    // A batch of its own: a mistake in it takes no other work down, and is traced to this call.
    queue.submit();
    errors.watch('the commands of gpu.encode', () => {
      const encoder = device.createCommandEncoder();
      record(encoder);
      device.queue.submit([encoder.finish()]);
    });
  }

  /** Submits the queued work and waits for it. Throws what the GPU rejected. */
  async finish(): Promise<void> {
    const { device, errors, queue } = this.#context;
    queue.submit();
    // An empty scope is answered after the errors of earlier raw calls have been delivered.
    errors.watch('nothing', () => {});
    await errors.settle(device.queue.onSubmittedWorkDone());
  }

  /**
   * Returns and forgets the timings of the dispatches since the last call: the first 32 singly, the
   * rest together. Empty unless `createGpu` was given `timing: true`.
   */
  async timings(): Promise<Timing[]> {
    return (await this.timeline())
      .filter(({ kind }) => kind === 'dispatch')
      .map(({ label, dispatches, milliseconds, clock }) => ({
        label,
        dispatches,
        milliseconds,
        clock,
      }));
  }

  /**
   * Like `timings`, with compiles, uploads and read-backs among the dispatches.
   * @internal
   */
  async timeline(): Promise<TimelineStep[]> {
    return (await this.#context.timer?.collect(this.#context.queue)) ?? [];
  }

  /**
   * Times `work` as a whole. Nothing in it enters `timings`.
   * @internal
   */
  stopwatch(work: () => unknown, isSlow?: boolean): Promise<Lap> {
    return timeWork(this.#context, work, isSlow);
  }

  /**
   * Forgets the timings so far, without the read-back that collecting them takes.
   * @internal
   */
  dropTimings(): void {
    this.#context.timer?.forget(this.#context.queue);
  }

  /**
   * Returns and forgets the warnings of checked calls, and of kernels compiled with `loopLimit`.
   * @internal
   */
  async findings(): Promise<Finding[]> {
    await this.#context.errors.quiet();
    return this.#context.warnings.splice(0);
  }

  /** Destroys the device, and with it every buffer and texture. */
  destroy(): void {
    this.#context.errors.close();
    this.#context.device.destroy();
  }
}

function describeAdapter(info: GPUAdapterInfo): Gpu['adapter'] {
  const name =
    info.description || `${info.vendor} ${info.architecture}`.trim() || 'unnamed adapter';
  const software =
    info.isFallbackAdapter || /swiftshader|llvmpipe|lavapipe|basic render/i.test(name);
  return { name, software };
}
