import { isRecord } from '../../base/records.ts';
import type { SamplerBinding } from '../../wgsl/reflect/reflection.ts';
import { describeValue } from '../../base/wording.ts';
import type { GpuContext } from '../device/context.ts';
import { Slot } from './slot.ts';

/** A sampler binding: takes a descriptor, a `GPUSampler`, or nothing. */
export class SamplerSlot extends Slot<SamplerBinding> {
  private readonly context: GpuContext;
  private fallback?: GPUSampler;

  constructor(context: GpuContext, binding: SamplerBinding, kernel: string) {
    super(binding, kernel, false);
    this.context = context;
  }

  layout(): Partial<GPUBindGroupLayoutEntry> {
    return { sampler: { type: this.binding.comparison ? 'comparison' : 'filtering' } };
  }

  accept(value: unknown): number {
    if (value === undefined) this.resource = this.fallback ??= this.samplerFor({});
    else if (value instanceof GPUSampler) this.resource = value;
    else if (isRecord(value)) this.resource = this.samplerFor(value as object);
    else {
      throw new TypeError(
        `${this.subject}: expected a sampler descriptor such as { magFilter: 'nearest' }, got ${describeValue(value)}.`,
      );
    }
    return 0;
  }

  private samplerFor(descriptor: GPUSamplerDescriptor): GPUSampler {
    const full: GPUSamplerDescriptor = this.binding.comparison
      ? { compare: 'less', ...descriptor }
      : descriptor;
    return this.context.samplers.get(full, this.subject);
  }
}
