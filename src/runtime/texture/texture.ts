import { describeValue } from '../../base/wording.ts';
import { Allocation, type AllocationOptions } from '../device/allocation.ts';
import type { GpuContext } from '../device/context.ts';
import { FORMATS, supports, type Texels } from './formats.ts';
import { generateMips } from './mips.ts';
import { clearTexture, readColor, TRANSPARENT, type Color, type Rgba } from './clear.ts';
import { encodeTexels, readTexels, requireTransfer, uploadTexels } from './transfer.ts';
import {
  boxOf,
  extentOf,
  layerOf,
  levelOf,
  overlap,
  wholeOf,
  type Region,
  type TexturePart,
} from './part.ts';
import {
  bytesOfShape,
  describeShape,
  extentOfShape,
  textureShape,
  type TextureOptions,
  type TextureShape,
  type TextureSize,
} from './shape.ts';

export type { TextureOptions };

/** An image in GPU memory, made by `gpu.texture` or `gpu.image`. */
export class Texture {
  /** Width, height and, if it is 3D, depth, in texels. */
  readonly size: TextureSize;
  /** How a texel is stored. */
  readonly format: GPUTextureFormat;
  /** An array of layers is `2d`. */
  readonly dimension: '2d' | '3d';
  /** The number of array layers. */
  readonly layers: number;
  /** The number of mip levels. */
  readonly mips: number;
  /** The size of all its layers and levels. */
  readonly byteLength: number;
  /** @internal */
  readonly allocation: Allocation<GPUTexture>;
  /** @internal */
  readonly part: TexturePart;

  /** @internal */
  constructor(allocation: Allocation<GPUTexture>, part = wholeOf(allocation.raw)) {
    const [width, height, depth] = extentOf(part);
    this.dimension = part.raw.dimension === '3d' ? '3d' : '2d';
    this.size = this.dimension === '3d' ? [width, height, depth] : [width, height];
    Object.freeze(this.size);
    this.format = part.raw.format;
    this.layers = part.layers;
    this.mips = part.mips;
    this.byteLength = bytesOfShape(this);
    this.allocation = allocation;
    this.part = part;
  }

  /** @internal */
  get [Symbol.toStringTag](): string {
    return 'Texture';
  }

  /** The whole underlying `GPUTexture`. Raw calls made now come after the work queued so far. */
  get raw(): GPUTexture {
    return this.allocation.expose();
  }

  /** A view of one mip level, sharing this memory. */
  mip(level: number): Texture {
    requireIndex('texture.mip', level, this.mips);
    return new Texture(this.allocation, levelOf(this.part, level));
  }

  /** A view of one array layer, sharing this memory. */
  layer(index: number): Texture {
    requireIndex('texture.layer', index, this.layers);
    return new Texture(this.allocation, layerOf(this.part, index));
  }

  /** Overwrites the first level, or a region of it, after the work queued so far. Takes what `read` gives. */
  write(data: ArrayLike<number>, region?: Region): void {
    this.allocation.check('texture.write');
    const box = boxOf(this.part, region, 'texture.write');
    const bytes = encodeTexels(box.size, this.format, data, 'texture.write');
    this.requireWholeIfDepth(box.size, 'texture.write');
    if (bytes.length === 0) return;
    this.allocation.announce('write');
    uploadTexels(this.allocation.context, box, bytes);
  }

  /**
   * The channel values of the first level, or a region of it, in tight rows from the top, after the
   * work queued so far: a `Uint8Array` for `rgba8unorm`, a `Float32Array` for float formats. Throws
   * what the GPU rejected.
   */
  async read(region?: Region): Promise<Texels> {
    this.allocation.check('texture.read');
    requireTransfer(this.format, 'read', 'texture.read');
    const box = boxOf(this.part, region, 'texture.read');
    this.allocation.announce('read');
    return readTexels(this.allocation.context, this.part, box);
  }

  /** Sets every texel of every level to a colour, or every channel to one number. Zero by default. */
  clear(value: number | Color = 0): void {
    this.allocation.check('texture.clear');
    const color = readColor(
      typeof value === 'number' ? [value, value, value, value] : value,
      'texture.clear',
    );
    if (FORMATS.get(this.format)!.depth) requireDepth(color);
    this.allocation.announce('write');
    clearTexture(this.allocation.context, this.part, color);
    for (const [key, depth] of this.allocation.depths ?? []) {
      const [mip, layer] = key.split(',').map(Number) as [number, number];
      const target = { raw: this.part.raw, mip, mips: 1, layer, layers: 1 };
      if (overlap(target, this.part) && !depth.allocation.destroyed) depth.clear(1);
    }
  }

  /** Fills each mip level after the first with the area means of the one before. */
  generateMips(): void {
    const { context } = this.allocation;
    this.allocation.check('texture.generateMips');
    if (this.mips === 1) {
      throw new TypeError(
        'texture.generateMips: the texture has one level. Make it with mips: true.',
      );
    }
    const { sampleType, depth, renderable } = FORMATS.get(this.format)!;
    if (sampleType !== 'f32' || depth || !supports(context.device, renderable)) {
      throw new TypeError(
        `texture.generateMips: ${this.format} cannot be averaged. Use a unorm or float format.`,
      );
    }
    this.allocation.announce('write');
    generateMips(context, this.part);
  }

  /** A new texture with the contents that this one has after the work queued so far. */
  clone(): Texture {
    const { context } = this.allocation;
    this.allocation.check('texture.clone');
    const copy = allocateTexture(context, this, { zeroed: false });
    const call = { name: 'texture.clone' };
    this.allocation.announce('read', call);
    context.watchers.tell(copy.allocation, 'write', call);
    this.recordCopy(context.queue.commands(), copy);
    return copy;
  }

  /** Frees the memory, for all views of it too. Work that is already queued still runs. */
  destroy(): void {
    this.allocation.destroy();
  }

  /** Copies the levels that both have to a texture of the same size. @internal */
  recordCopy(encoder: GPUCommandEncoder, target: Texture): void {
    for (let mip = 0; mip < Math.min(this.mips, target.mips); mip++) {
      const { place, size } = boxOf(levelOf(this.part, mip));
      encoder.copyTextureToTexture(place, boxOf(levelOf(target.part, mip)).place, size);
    }
  }

  /** @internal */
  requireWholeIfDepth([width, height]: number[], subject: string): void {
    if (FORMATS.get(this.format)!.depth && (width !== this.size[0] || height !== this.size[1])) {
      throw new RangeError(`${subject}: WebGPU moves depth textures only whole, not by region.`);
    }
  }
}

export function createTexture(context: GpuContext, options: TextureOptions): Texture {
  context.errors.throwIfLost();
  const shape = textureShape(options, context.limits);
  if (options.data === undefined) return allocateTexture(context, shape);
  const bytes = encodeTexels(extentOfShape(shape), shape.format, options.data, 'gpu.texture');
  return allocateTexture(context, shape, { zeroed: shape.mips > 1 }, (part) =>
    uploadTexels(context, boxOf(part), bytes),
  );
}

/** `fill` may give the new texture its contents before the observer hears of it. */
export function allocateTexture(
  context: GpuContext,
  shape: TextureShape,
  { zeroed = true, scoped = true }: AllocationOptions = {},
  fill?: (part: TexturePart) => void,
): Texture {
  const { device, errors, queue } = context;
  errors.throwIfLost();
  const { size, format, mips } = shape;
  const bytes = bytesOfShape(shape);
  const name = `a texture of ${bytes} bytes (${describeShape(shape)})`;
  const block = queue.pool.acquire(name, bytes, () => {
    const { storage, renderable } = FORMATS.get(format)!;
    const { TEXTURE_BINDING, STORAGE_BINDING, RENDER_ATTACHMENT, COPY_SRC, COPY_DST } =
      GPUTextureUsage;
    let usage = TEXTURE_BINDING | COPY_SRC | COPY_DST;
    if (supports(device, storage)) usage |= STORAGE_BINDING;
    if (supports(device, renderable)) usage |= RENDER_ATTACHMENT;
    const dimension = size.length === 3 ? '3d' : '2d';
    return device.createTexture({
      size: extentOfShape(shape),
      dimension,
      mipLevelCount: mips,
      format,
      usage,
    });
  });
  const texture = new Texture(new Allocation(context, block));
  // Pooled memory is dirty; a new texture reads as zeros.
  if (zeroed && texture.allocation.recycled) clearTexture(context, texture.part, TRANSPARENT);
  if (fill) errors.watch(`the contents of ${name}`, () => fill(texture.part));
  texture.allocation.register(texture, scoped);
  return texture;
}

function requireIndex(subject: string, index: number, count: number): void {
  if (Number.isInteger(index) && index >= 0 && index < count) return;
  throw new RangeError(
    `${subject}: expected a whole number from 0 to ${count - 1}, got ${describeValue(index)}.`,
  );
}

function requireDepth([depth]: Rgba): void {
  if (depth < 0 || depth > 1)
    throw new RangeError(`texture.clear: a depth goes from 0 to 1, got ${depth}.`);
}
