import {
  countRuntimeElements,
  createEncoder,
  isList,
  type Encoder,
} from '../../wgsl/layout/encode.ts';
import { layoutsAgree, roundUp, runtimeArrayOf, sizeWithCount } from '../../wgsl/layout/layout.ts';
import type { BufferBinding } from '../../wgsl/reflect/reflection.ts';
import { isNumeric, scalarsIn, typeName, type WgslType } from '../../wgsl/layout/types.ts';
import { describeValue } from '../../base/wording.ts';
import { Buffer } from '../buffer/buffer.ts';
import type { GpuContext } from '../device/context.ts';
import type { Block } from '../device/pool.ts';
import { Slot } from './slot.ts';
import { Texture } from '../texture/texture.ts';

/** Each plain value is uploaded anew with every call; more than this belongs in a buffer. */
const MAX_PLAIN_BYTES = 16 * 1024 * 1024;

/** A uniform or storage binding: takes a buffer or, if it is read-only, a plain value. */
export class BufferSlot extends Slot<BufferBinding> {
  private readonly context: GpuContext;
  private readonly encode: Encoder;
  private readonly runtimeSized: boolean;
  private plainValue: unknown;
  private checkedType?: WgslType;
  /** Where the slice starts, if WebGPU cannot bind from there. A copy of it is bound instead. */
  private unaligned?: number;
  private copy?: Block<GPUBuffer>;

  constructor(context: GpuContext, binding: BufferBinding, kernel: string, writes: boolean) {
    super(binding, kernel, writes);
    this.context = context;
    this.encode = createEncoder(binding.type, this.subject);
    this.runtimeSized = runtimeArrayOf(binding.type) !== undefined;
  }

  layout(dynamic: boolean): Partial<GPUBindGroupLayoutEntry> {
    const { kind, type } = this.binding;
    const storage = this.writable ? 'storage' : 'read-only-storage';
    return {
      buffer: {
        type: kind === 'uniform' ? kind : storage,
        hasDynamicOffset: dynamic,
        minBindingSize: type.size,
      },
    };
  }

  accept(value: unknown): number {
    this.plainValue = this.memory = this.allocation = this.unaligned = undefined;
    if (value instanceof Buffer) {
      value.allocation.check(this.subject, this.context);
      if (value.form !== 'packed') this.checkType(value);
      this.allocation = value.allocation;
      this.bindRange(value.allocation.raw, value.byteOffset, value.byteLength);
    } else if (typeof value === 'object' && value instanceof GPUBuffer) {
      const usage = this.binding.kind === 'uniform' ? 'UNIFORM' : 'STORAGE';
      if (!(value.usage & GPUBufferUsage[usage])) {
        throw new TypeError(
          `${this.subject}: the GPUBuffer was made without GPUBufferUsage.${usage}.`,
        );
      }
      this.bindRange(value, 0, value.size - (value.size % 4));
    } else {
      return this.acceptPlain(value);
    }
    return 0;
  }

  override prepare(): void {
    const { context, unaligned, size } = this;
    // Frees a copy left behind by an earlier call that threw before it finished.
    this.releaseCopy();
    if (unaligned === undefined) return;
    const { STORAGE, UNIFORM, COPY_SRC, COPY_DST } = GPUBufferUsage;
    this.copy = context.queue.pool.acquire(`a copy of a slice of ${size} bytes`, size, () =>
      context.device.createBuffer({ size, usage: STORAGE | UNIFORM | COPY_SRC | COPY_DST }),
    );
    const source = this.memory as GPUBuffer;
    context.queue.commands().copyBufferToBuffer(source, unaligned, this.copy.raw, 0, size);
    this.resource = this.copy.raw;
    this.offset = 0;
  }

  override stage(): void {
    if (this.memory) return;
    const { ring } = this.context.queue;
    const offset = ring.take(this.size);
    // Elements that only pad the binding to its least size must not show an earlier call's values.
    if (this.runtimeSized) new Uint8Array(ring.staging.buffer, offset, this.size).fill(0);
    this.encode(ring.staging, offset, this.plainValue);
    this.plainValue = undefined;
    this.resource = ring.buffer;
    this.offset = ring.base + offset;
  }

  override finish(): void {
    const { context, copy, memory, unaligned, size } = this;
    if (copy && this.writes)
      context.queue
        .commands()
        .copyBufferToBuffer(copy.raw, 0, memory as GPUBuffer, unaligned!, size);
    this.releaseCopy();
  }

  private releaseCopy(): void {
    if (this.copy) this.context.queue.pool.release(this.copy);
    this.copy = undefined;
  }

  private acceptPlain(value: unknown): number {
    const { type } = this.binding;
    if (this.writable || value instanceof Texture) {
      const advice = this.writable
        ? ' A read_write binding takes no plain value: use gpu.buffer().'
        : '';
      throw new TypeError(
        `${this.subject}: expected a buffer (${typeName(type)}), got ${describeValue(value)}.${advice}`,
      );
    }
    let size = type.size;
    if (this.runtimeSized) {
      if (isList(value) && value.length === 0) {
        throw new RangeError(`${this.subject}: WebGPU cannot bind an empty array.`);
      }
      size = sizeWithCount(type, countRuntimeElements(type, value));
    }
    if (size > MAX_PLAIN_BYTES) {
      throw new RangeError(
        `${this.subject}: ${size} bytes is too much for a plain value. Use gpu.buffer().`,
      );
    }
    this.plainValue = value;
    this.size = roundUp(size, 4);
    return this.context.queue.ring.footprint(size);
  }

  private bindRange(raw: GPUBuffer, offset: number, available: number): void {
    const { kind, type } = this.binding;
    const { limits } = this.context;
    if (available < type.size) {
      throw new RangeError(
        `${this.subject}: ${typeName(type)} needs at least ${type.size} bytes, but the buffer has ${available}.`,
      );
    }
    const alignment =
      kind === 'uniform'
        ? limits.minUniformBufferOffsetAlignment
        : limits.minStorageBufferOffsetAlignment;
    if (offset % alignment !== 0) this.unaligned = offset;
    if (offset % 4 !== 0) {
      throw new RangeError(
        `${this.subject}: a bound slice must start at a multiple of 4 bytes, but this one starts at ${offset}.`,
      );
    }
    const size = roundUp(this.runtimeSized ? available : type.size, 4);
    const limit =
      kind === 'uniform' ? 'maxUniformBufferBindingSize' : 'maxStorageBufferBindingSize';
    if (size > limits[limit]) {
      throw new RangeError(
        `${this.subject}: ${size} bytes is over this device's ${limit} of ${limits[limit]}.`,
      );
    }
    this.resource = this.memory = raw;
    this.offset = offset;
    this.size = size;
  }

  private checkType({ type, byteLength }: Buffer<unknown>): void {
    const expected = this.binding.type;
    if (type !== this.checkedType && !canHold(type, expected)) {
      const stale = typeName(elementOf(expected)) === typeName(type) ? ' with another layout' : '';
      throw new TypeError(
        `${this.subject}: expected a buffer for ${typeName(expected)}, got one of ${typeName(type)}${stale}.`,
      );
    }
    this.checkedType = type;
    if (expected.kind === 'array' && this.runtimeSized && byteLength % expected.stride !== 0) {
      const element = typeName(expected.element);
      throw new RangeError(
        `${this.subject}: each ${element} in an array takes ${expected.stride} bytes, and the buffer's ` +
          `${byteLength} are no multiple of that. gpu.buffer(type, values) adds the padding.`,
      );
    }
  }
}

function elementOf(type: WgslType): WgslType {
  return type.kind === 'array' ? type.element : type;
}

/** Whether a buffer of `element` can mean anything as `expected`. `.raw` gets round this. */
function canHold(element: WgslType, expected: WgslType): boolean {
  if (layoutsAgree(element, expected)) return true;
  if (expected.kind === 'array' && canHold(element, expected.element)) return true;
  if (expected.kind === 'struct' && expected.members.length === 1) {
    return canHold(element, expected.members[0]!.type);
  }
  // A flat run of numbers may be packed by hand into anything that has such numbers.
  if (isNumeric(element)) {
    const scalars = scalarsIn(expected);
    // Without `shader-f16`, halves are read from words by `unpack2x16float`.
    return scalars.has(element.scalar) || (element.scalar === 'f16' && scalars.has('u32'));
  }
  const scalars = scalarsIn(element);
  return isNumeric(expected) && scalars.size === 1 && scalars.has(expected.scalar);
}
