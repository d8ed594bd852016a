import { decode, decodeScalars, type Value } from '../../wgsl/layout/decode.ts';
import { arrayType, roundUp } from '../../wgsl/layout/layout.ts';
import { isNumeric, typeName, type StructType, type WgslType } from '../../wgsl/layout/types.ts';
import { describeValue } from '../../base/wording.ts';
import { Allocation, type AllocationOptions } from '../device/allocation.ts';
import {
  elementBytes,
  encodeValues,
  type BufferContents,
  type BufferShape,
} from './buffer-data.ts';
import type { GpuContext } from '../device/context.ts';

/** What reading a buffer can give. */
type BufferValues = Float32Array | Int32Array | Uint32Array | Value[] | Record<string, Value>;

// These keys exist only in types, where they let the editor tell buffers and structs apart.
declare const SPELLING: unique symbol;
declare const PACKED: unique symbol;
declare const FIELDS: unique symbol;

/** The components of a vector of the WGSL type `Name`. */
export type Vector<Name extends string> = number[] & { readonly [SPELLING]?: Name };

/** Bytes packed into words. A buffer of them fits any binding. */
export type PackedWords = Uint32Array & { readonly [PACKED]: true };

/** A struct from a WGSL cell, which reads as `Fields` and is written from `Given`. */
export interface Struct<Fields, Given> extends StructType {
  readonly [FIELDS]?: [Fields, Given];
}

/** A type whose fields are known only at run time. */
export type Untyped<Type> = Type & { readonly [FIELDS]?: never };

/** WebGPU copies and writes buffers in whole words. */
const WORD = 4;

/** An array of WGSL values in GPU memory, made by `gpu.buffer`. `Values` is what `read` gives. */
export class Buffer<Values = BufferValues> {
  /** The type of one element, with its layout. */
  readonly type: WgslType;
  /** The number of elements. */
  readonly length: number;
  /** The size on the GPU, with the padding of each element. */
  readonly byteLength: number;
  /** Where a slice starts in `raw`; 0 for a whole buffer. */
  readonly byteOffset: number;
  /** @internal */
  readonly form: BufferShape['form'];
  /** @internal */
  readonly shorts?: number;
  /** @internal */
  readonly allocation: Allocation<GPUBuffer>;

  /** @internal */
  constructor(allocation: Allocation<GPUBuffer>, shape: BufferShape, byteOffset = 0) {
    this.type = shape.type;
    this.length = shape.length;
    this.byteLength = shape.length * elementBytes(shape.type);
    this.byteOffset = byteOffset;
    this.form = shape.form;
    this.shorts = shape.shorts;
    this.allocation = allocation;
  }

  /** @internal */
  get [Symbol.toStringTag](): string {
    return 'Buffer';
  }

  /** The underlying `GPUBuffer`. Raw calls made now come after the work queued so far. */
  get raw(): GPUBuffer {
    return this.allocation.expose();
  }

  /** A view of some elements, sharing this memory. Negative indices count from the end. */
  slice(
    start = 0,
    end: number = this.length,
  ): Buffer<Values extends ArrayLike<unknown> ? Values : Values[]> {
    const [from, to] = [start, end].map((index) => {
      if (!Number.isInteger(index)) {
        throw new TypeError(`buffer.slice: expected a whole number, got ${describeValue(index)}.`);
      }
      return index < 0 ? Math.max(0, this.length + index) : Math.min(index, this.length);
    }) as [number, number];
    const form = this.form === 'single' ? 'array' : this.form;
    const length = Math.max(0, to - from);
    const shorts = this.shorts && Math.max(0, Math.min(2 * length, this.shorts - 2 * from));
    const shape = { type: this.type, length, form, shorts } as const;
    return new Buffer(this.allocation, shape, this.byteOffset + from * elementBytes(this.type));
  }

  /** Overwrites elements from index `start` on, after the work queued so far. */
  write(values: ArrayLike<unknown> | ArrayBuffer | object, start = 0): void {
    const { context, raw } = this.allocation;
    this.allocation.check('buffer.write');
    const bytes = encodeValues(this, values, 'buffer.write: values');
    const stride = elementBytes(this.type);
    const count = Math.ceil(bytes.length / stride);
    if (!Number.isInteger(start) || start < 0 || start + count > this.length) {
      throw new RangeError(
        `buffer.write: ${count} elements from index ${start} do not fit in a buffer of ${this.length}.`,
      );
    }
    this.requireWholeWords('buffer.write', start * stride, bytes.length);
    this.allocation.announce('write', { name: 'buffer.write' });
    // A queue write overtakes whatever is not submitted yet.
    context.queue.submit();
    upload(context, raw, this.byteOffset + start * stride, bytes);
  }

  /**
   * The contents after the work queued so far: a typed array for scalar elements, else plain arrays
   * and objects. Throws what the GPU rejected.
   */
  async read(): Promise<Values> {
    const { buffer } = await this.bytes();
    if (isNumeric(this.type)) return decodeScalars(this.type.scalar, buffer) as Values;
    const type = this.form === 'single' ? this.type : arrayType(this.type, this.length);
    return decode(type, new DataView(buffer)) as Values;
  }

  /** The contents as they are laid out on the GPU, after the work queued so far. */
  async bytes(): Promise<Uint8Array<ArrayBuffer>> {
    const { context, raw } = this.allocation;
    this.allocation.check('buffer.read');
    this.allocation.announce('read');
    const lead = this.byteOffset % WORD;
    const size = roundUp(lead + this.byteLength, WORD);
    return context.queue.read(
      size,
      (encoder, staging) =>
        encoder.copyBufferToBuffer(raw, this.byteOffset - lead, staging, 0, size),
      (mapped) => new Uint8Array(mapped.slice(lead, lead + this.byteLength)),
      'buffer',
    );
  }

  /** A new buffer with the contents that this one has after the work queued so far. */
  clone(): Buffer<Values> {
    this.allocation.check('buffer.clone');
    const { context } = this.allocation;
    const { type, length, form, shorts } = this;
    this.requireWholeWords('buffer.clone', 0, 0);
    const copy = createBuffer<Values>(context, { type, length, form, shorts }, { zeroed: false });
    const call = { name: 'buffer.clone' };
    this.allocation.announce('read', call);
    context.watchers.tell(copy.allocation, 'write', call);
    this.planCopy(copy, 'buffer.clone')(context.queue.commands());
    return copy;
  }

  /** Sets every byte to zero, after the work queued so far. */
  clear(): void {
    const { context, raw } = this.allocation;
    this.allocation.check('buffer.clear');
    this.requireWholeWords('buffer.clear', 0, this.byteLength);
    this.allocation.announce('write', { name: 'buffer.clear' });
    context.queue.commands().clearBuffer(raw, this.byteOffset, roundUp(this.byteLength, WORD));
  }

  /** Frees the memory, for all slices of it too. Work that is already queued still runs. */
  destroy(): void {
    this.allocation.destroy();
  }

  /** Checks a copy, and returns what records it. @internal */
  planCopy(target: Buffer<unknown>, subject: string): (encoder: GPUCommandEncoder) => void {
    if (this.allocation === target.allocation) {
      throw new Error(`${subject}: a buffer cannot be copied into itself. Copy from a clone.`);
    }
    if (this.byteLength > target.byteLength) {
      throw new RangeError(
        `${subject}: the source has ${this.byteLength} bytes, the destination only ${target.byteLength}.`,
      );
    }
    this.requireWholeWords(subject, 0, 0);
    target.requireWholeWords(subject, 0, this.byteLength);
    const [from, to] = [this.allocation.raw, target.allocation.raw];
    const size = roundUp(this.byteLength, WORD);
    return (encoder) =>
      encoder.copyBufferToBuffer(from, this.byteOffset, to, target.byteOffset, size);
  }

  /**
   * A range may end within a word only where the rest of that word is the buffer's padding.
   * @internal
   */
  private requireWholeWords(subject: string, offset: number, size: number): void {
    const start = this.byteOffset + offset;
    const end = start + size;
    const whole = this.allocation.owner as Buffer;
    const padded = roundUp(end, this.form === 'packed' ? WORD : 1) === whole.byteLength;
    if (start % WORD === 0 && (size % WORD === 0 || padded)) return;
    throw new RangeError(
      `${subject}: WebGPU moves whole 4-byte words, and this range of ${typeName(this.type)} is bytes ${start} to ${end}.`,
    );
  }
}

export function createBuffer<Values>(
  context: GpuContext,
  contents: BufferContents,
  { zeroed = true, scoped = true }: AllocationOptions = {},
): Buffer<Values> {
  const { device, errors, limits, queue } = context;
  errors.throwIfLost();
  const size = roundUp(contents.length * elementBytes(contents.type), WORD);
  if (size > limits.maxBufferSize) {
    throw new RangeError(
      `gpu.buffer: ${size} bytes is over this device's maxBufferSize of ${limits.maxBufferSize}.`,
    );
  }
  const { STORAGE, UNIFORM, VERTEX, INDEX, INDIRECT, COPY_SRC, COPY_DST } = GPUBufferUsage;
  const usage = STORAGE | UNIFORM | VERTEX | INDEX | INDIRECT | COPY_SRC | COPY_DST;
  const block = queue.pool.acquire(`a buffer of ${size} bytes`, size, () =>
    device.createBuffer({ size, usage }),
  );
  const allocation = new Allocation(context, block);
  if (contents.bytes) {
    // A queue write would overtake unsubmitted work on the memory's last contents.
    if (allocation.recycled) queue.submit();
    errors.watch(`the contents of ${block.key}`, () =>
      upload(context, block.raw, 0, contents.bytes!),
    );
  } else if (zeroed && allocation.recycled) {
    // Pooled memory is dirty; a new buffer reads as zeros.
    queue.commands().clearBuffer(block.raw);
  }
  const buffer = new Buffer<Values>(allocation, contents);
  allocation.register(buffer as Buffer, scoped);
  return buffer;
}

/** Writes bytes, and zeros up to the end of their last word. */
function upload(
  { device, queue }: GpuContext,
  raw: GPUBuffer,
  offset: number,
  bytes: Uint8Array,
): void {
  const whole = bytes.length - (bytes.length % WORD);
  queue.timed('upload', 'buffer', bytes.length, () =>
    device.queue.writeBuffer(raw, offset, bytes.buffer, bytes.byteOffset, whole),
  );
  if (whole === bytes.length) return;
  const lastWord = new Uint8Array(WORD);
  lastWord.set(bytes.subarray(whole));
  device.queue.writeBuffer(raw, offset + whole, lastWord);
}
