import { roundUp } from '../../wgsl/layout/layout.ts';

const REGIONS = 3;
const FIRST_REGION_BYTES = 64 * 1024;
/**
 * A region stops growing at this size. When it is full the batch is just submitted, which costs
 * little.
 */
const AMPLE_REGION_BYTES = 4 * 1024 * 1024;

/**
 * Carries the plain values of dispatches to the GPU. It is one buffer of three regions. The values
 * of a batch are gathered on the CPU, each at its own aligned offset, and go to the next region in
 * one upload, so that a batch never overwrites what the two before it read.
 */
export class UniformRing {
  buffer!: GPUBuffer;
  /** The CPU's copy of the current region. */
  staging!: DataView<ArrayBuffer>;
  /** Where the current region starts in `buffer`. */
  base = 0;
  private used = 0;
  private readonly device: GPUDevice;
  private readonly alignment: number;

  constructor(device: GPUDevice) {
    const { minUniformBufferOffsetAlignment, minStorageBufferOffsetAlignment } = device.limits;
    this.device = device;
    this.alignment = Math.max(minUniformBufferOffsetAlignment, minStorageBufferOffsetAlignment);
    this.allocateRegions(FIRST_REGION_BYTES);
  }

  /** The room that a value of `size` bytes takes. */
  footprint(size: number): number {
    return roundUp(size, this.alignment);
  }

  fits(bytes: number): boolean {
    return this.used + bytes <= this.staging.byteLength;
  }

  /** Takes room that is known to fit, and returns its offset in `staging`. */
  take(size: number): number {
    const offset = this.used;
    this.used += this.footprint(size);
    return offset;
  }

  /** Sends the current region and moves to the next. Call just before the batch is submitted. */
  upload(): void {
    if (this.used === 0) return;
    const regionBytes = this.staging.byteLength;
    this.device.queue.writeBuffer(this.buffer, this.base, this.staging.buffer, 0, this.used);
    this.base = (this.base + regionBytes) % (REGIONS * regionBytes);
    this.used = 0;
  }

  /** Responds to a region that overflowed. No unsubmitted work may refer to the ring. */
  grow(atLeast: number): void {
    const current = this.staging.byteLength;
    const wanted = Math.max(atLeast, Math.min(current * 4, AMPLE_REGION_BYTES));
    if (wanted <= current) return;
    this.buffer.destroy();
    this.allocateRegions(wanted);
  }

  private allocateRegions(regionBytes: number): void {
    this.buffer = this.device.createBuffer({
      label: 'plain values',
      size: REGIONS * regionBytes,
      usage: GPUBufferUsage.UNIFORM | GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_DST,
    });
    this.staging = new DataView(new ArrayBuffer(regionBytes));
    this.base = 0;
    this.used = 0;
  }
}
