import type {
  BindingUse,
  StorageTextureBinding,
  TextureBinding,
} from '../../wgsl/reflect/reflection.ts';
import { describeValue } from '../../base/wording.ts';
import type { GpuContext } from '../device/context.ts';
import { FORMATS, supports } from '../texture/formats.ts';
import { Slot } from './slot.ts';
import { levelOf, viewOf, wholeOf, type TexturePart } from '../texture/part.ts';
import { Texture } from '../texture/texture.ts';

const STORAGE_ACCESS = {
  read: 'read-only',
  write: 'write-only',
  read_write: 'read-write',
} as const;
const SAMPLE_TYPES = { f32: 'float', i32: 'sint', u32: 'uint', depth: 'depth' } as const;

/** A sampled or storage texture binding. */
export class TextureSlot extends Slot<TextureBinding | StorageTextureBinding> {
  private readonly context: GpuContext;
  private readonly sampled: boolean;
  /** A texture is checked once, when it is first bound here. */
  private readonly known = new WeakMap<object, { part: TexturePart; view: GPUTextureView }>();

  constructor(
    context: GpuContext,
    binding: TextureSlot['binding'],
    kernel: string,
    use: BindingUse,
  ) {
    super(binding, kernel, use.writes);
    this.context = context;
    this.sampled = use.samples;
  }

  layout(): Partial<GPUBindGroupLayoutEntry> {
    const { binding } = this;
    const viewDimension = binding.dimension;
    if (binding.kind === 'storage-texture') {
      const { access, format } = binding;
      return { storageTexture: { access: STORAGE_ACCESS[access], format, viewDimension } };
    }
    if (binding.external) return { externalTexture: {} };
    // A texture that is only loaded from takes every float format, filterable or not.
    const loadsFloats = binding.sampleType === 'f32' && !this.sampled;
    const sampleType = loadsFloats ? 'unfilterable-float' : SAMPLE_TYPES[binding.sampleType];
    return { texture: { sampleType, viewDimension, multisampled: binding.multisampled } };
  }

  accept(value: unknown): number {
    this.memory = this.allocation = undefined;
    if (value instanceof Texture) {
      value.allocation.check(this.subject, this.context);
      this.allocation = value.allocation;
      this.bind(value);
    } else if (value instanceof GPUTexture) {
      this.bind(value);
    } else if (value instanceof GPUTextureView || String(value) === '[object GPUExternalTexture]') {
      this.resource = value as GPUTextureView | GPUExternalTexture;
    } else {
      throw new TypeError(`${this.subject}: expected a texture, got ${describeValue(value)}.`);
    }
    return 0;
  }

  private bind(texture: Texture | GPUTexture): void {
    let known = this.known.get(texture);
    if (!known) {
      const given = texture instanceof Texture ? texture.part : wholeOf(texture);
      const part = this.binding.kind === 'storage-texture' ? levelOf(given, 0) : given;
      const problem = this.findLayerProblem(part) ?? this.findProblem(part.raw);
      if (problem) throw new TypeError(`${this.subject}: ${problem}.`);
      this.known.set(texture, (known = { part, view: viewOf(part, this.binding.dimension) }));
    }
    this.part = known.part;
    this.memory = known.part.raw;
    this.resource = known.view;
  }

  private findLayerProblem({ raw, layers }: TexturePart): string | undefined {
    const { dimension } = this.binding;
    if (dimension === '2d' && layers > 1) {
      return `expected one layer, got ${layers}. Pass texture.layer(0), or declare an array texture`;
    }
    if (!dimension.startsWith('cube')) return undefined;
    if (raw.width === raw.height && (dimension === 'cube' ? layers === 6 : layers % 6 === 0))
      return undefined;
    return `a cube takes 6 square layers, got ${layers} of ${raw.width}×${raw.height}`;
  }

  private findProblem({ format, dimension, usage }: GPUTexture): string | undefined {
    const { binding } = this;
    const expected =
      binding.dimension === '1d' || binding.dimension === '3d' ? binding.dimension : '2d';
    if (dimension !== expected) return `expected a ${expected} texture, got a ${dimension} one`;
    if (binding.kind === 'storage-texture') {
      if (format !== binding.format)
        return `expected a texture of format ${binding.format}, got ${format}`;
      if (usage & GPUTextureUsage.STORAGE_BINDING) return undefined;
      return `this ${format} texture cannot be a storage texture on this device`;
    }
    if (!(usage & GPUTextureUsage.TEXTURE_BINDING)) {
      return 'the GPUTexture was made without GPUTextureUsage.TEXTURE_BINDING';
    }
    const info = FORMATS.get(format);
    if (!info || (info.depth && binding.sampleType === 'depth')) return undefined;
    if (info.depth && this.sampled) return `to sample ${format}, declare a texture_depth_2d`;
    if (info.sampleType !== binding.sampleType) {
      return `expected a texture of ${binding.sampleType} texels, got ${format}, whose texels are ${info.sampleType}`;
    }
    if (
      this.sampled &&
      info.sampleType === 'f32' &&
      !supports(this.context.device, info.filterable)
    ) {
      return `this device cannot sample ${format} (it lacks '${info.filterable}'). Use textureLoad, or a 16float format`;
    }
    return undefined;
  }
}
