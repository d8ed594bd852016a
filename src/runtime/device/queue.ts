import type { ErrorLog } from './error-log.ts';
import { Pool } from './pool.ts';
import type { Span, TimelineStep, Timer } from '../timing/timer.ts';
import { UniformRing } from '../buffer/uniform-ring.ts';

/** Reads up to this size share staging buffers by powers of two, as their sizes tend to vary. */
const SMALL_READ_BYTES = 1024 * 1024;

type Copy = (encoder: GPUCommandEncoder, staging: GPUBuffer) => void;

/** A benchmark or other timing in progress. While there is one, the `Gpu`'s own timer records nothing. */
interface Measurement {
  /** Gives each dispatch a batch of its own. A system resets a GPU that one batch holds for seconds. */
  isSlow: boolean;
  timer?: Timer;
  /** Takes the kernels that write nothing. */
  kernelsWithoutOutput?: Set<string>;
}

/**
 * Gathers work into batches that keep program order. A batch is submitted when the running script
 * yields, or sooner if something must come after it, such as an upload.
 */
export class WorkQueue {
  readonly ring: UniformRing;
  readonly pool: Pool;
  private readonly device: GPUDevice;
  private readonly errors: ErrorLog;
  private readonly ownTimer?: Timer;
  private measurements: Measurement[] = [];
  private encoder?: GPUCommandEncoder;
  private pass?: GPUComputePassEncoder;
  private pipeline?: GPUComputePipeline;
  private doomed: { destroy(): void }[] = [];

  constructor(device: GPUDevice, errors: ErrorLog, poolBytes: number, timer?: Timer) {
    this.device = device;
    this.errors = errors;
    this.ownTimer = timer;
    this.ring = new UniformRing(device);
    this.pool = new Pool(errors, poolBytes, (raw) => this.destroy(raw));
  }

  private get timer(): Timer | undefined {
    return this.measurements.length > 0 ? this.measurements[0]!.timer : this.ownTimer;
  }

  /**
   * Starts a measurement, and returns a function that ends it. Of several at once, the latest
   * applies.
   */
  measure(measurement: Measurement): () => void {
    this.submit();
    this.measurements.unshift(measurement);
    return () => {
      this.submit();
      this.measurements = this.measurements.filter((other) => other !== measurement);
    };
  }

  /** The batch's encoder, outside any pass. */
  commands(): GPUCommandEncoder {
    this.endPass();
    if (!this.encoder) {
      this.encoder = this.device.createCommandEncoder();
      queueMicrotask(() => this.submit());
    }
    return this.encoder;
  }

  /**
   * Starts a dispatch by making room in the ring. Nothing may submit between this and the dispatch,
   * or its values would leave with the wrong batch.
   */
  prepareDispatch(ringBytes: number): void {
    const boundary = this.measurements[0]?.isSlow ? 'batch' : this.timer?.boundary;
    if (boundary === 'batch') this.submit();
    else if (boundary === 'pass') this.endPass();
    if (!this.ring.fits(ringBytes)) {
      this.submit();
      this.ring.upload();
      this.errors.watch('room for plain values', () => this.ring.grow(ringBytes));
    }
  }

  /** The pass to record a dispatch in, with `pipeline` set. */
  computePass(pipeline: GPUComputePipeline, label: string, writes: boolean): GPUComputePassEncoder {
    this.pass ??= this.commands().beginComputePass(this.timer?.beginPass());
    if (this.pipeline !== pipeline) this.pass.setPipeline(pipeline);
    this.pipeline = pipeline;
    this.timer?.count(label, writes);
    if (!writes) this.measurements[0]?.kernelsWithoutOutput?.add(label);
    return this.pass;
  }

  /** A pass of its own for one draw, with `pipeline` set. The caller ends it. */
  renderPass(
    descriptor: GPURenderPassDescriptor,
    pipeline: GPURenderPipeline,
    label: string,
  ): GPURenderPassEncoder {
    const pass = this.commands().beginRenderPass({ ...descriptor, ...this.timer?.beginPass() });
    pass.setPipeline(pipeline);
    this.timer?.count(label, true);
    return pass;
  }

  /** Does work that is no dispatch, and gives it a step in the timeline. */
  timed<T>(
    kind: TimelineStep['kind'],
    label: string,
    bytes: number | undefined,
    work: (span?: Span) => T,
  ): T {
    return this.timer ? this.timer.measure(this, kind, label, bytes, work) : work();
  }

  submit(): void {
    const { encoder, device } = this;
    if (!encoder) return;
    this.endPass();
    this.encoder = undefined;
    this.errors.watch('a batch of work, and ran none of it', () => {
      this.ring.upload();
      device.queue.submit([encoder.finish()]);
    });
    this.timer?.submitted();
    for (const object of this.doomed.splice(0)) object.destroy();
  }

  /** Destroys a buffer or texture once no unsubmitted work can refer to it. */
  private destroy(object: { destroy(): void }): void {
    if (this.encoder) this.doomed.push(object);
    else object.destroy();
  }

  /**
   * Reads back the `size` bytes that `copy` puts into a staging buffer, after all work so far.
   * `take` must copy what it wants out of the mapped memory. With a `label`, it is timed.
   */
  read<T>(size: number, copy: Copy, take: (mapped: ArrayBuffer) => T, label?: string): Promise<T> {
    return this.readUnchecked(size, copy, take, label, (mapping) => this.errors.settle(mapping));
  }

  /** Like `read`, but it does not wait for errors, and leaves them for the next `read` to throw. */
  async readUnchecked<T>(
    size: number,
    copy: Copy,
    take: (mapped: ArrayBuffer) => T,
    label?: string,
    wait = (mapping: Promise<unknown>): Promise<unknown> => mapping,
  ): Promise<T> {
    const usage = GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST;
    const bytes = size > SMALL_READ_BYTES ? size : 2 ** Math.ceil(Math.log2(Math.max(size, 256)));
    const block = this.pool.acquire(`a read of ${bytes} bytes`, bytes, () =>
      this.device.createBuffer({ size: bytes, usage }),
    );
    const staging = block.raw;
    try {
      const record = (span?: Span): Span | undefined => (copy(this.commands(), staging), span);
      const span = label ? this.timed('read', label, size, record) : record();
      this.submit();
      await wait(staging.mapAsync(GPUMapMode.READ, 0, size));
      const start = performance.now();
      const taken = take(staging.getMappedRange(0, size));
      if (span) span.afterwards = performance.now() - start;
      staging.unmap();
      return taken;
    } catch (error) {
      block.reusable = false;
      throw error;
    } finally {
      this.pool.release(block);
    }
  }

  private endPass(): void {
    this.pass?.end();
    this.pass = undefined;
    this.pipeline = undefined;
  }
}
