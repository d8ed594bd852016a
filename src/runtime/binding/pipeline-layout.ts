// Builds a pipeline's layout, and its bind group caches, from the slots of its entry points.

import { BindGroups } from './bind-groups.ts';
import type { GpuContext } from '../device/context.ts';
import type { Slot } from './slot.ts';

export interface PipelineLayout {
  layout: GPUPipelineLayout;
  groups: BindGroups[];
}

export function layOut(context: GpuContext, kernel: string, slots: Slot[]): PipelineLayout {
  const { maxBindGroups, maxDynamicUniformBuffersPerPipelineLayout } = context.limits;
  const count = Math.max(0, ...slots.map(({ binding }) => binding.group + 1));
  if (count > maxBindGroups) {
    throw new RangeError(
      `${kernel}: @group(${count - 1}) is past this device's maxBindGroups of ${maxBindGroups}.`,
    );
  }
  const uniforms = slots.filter(({ binding }) => binding.kind === 'uniform');
  const dynamic = new Set(uniforms.slice(0, maxDynamicUniformBuffersPerPipelineLayout));
  const groups = Array.from({ length: count }, (_, index) => {
    const members = slots.filter(({ binding }) => binding.group === index);
    return new BindGroups(context, kernel, index, members, dynamic);
  });
  const bindGroupLayouts = groups.map(({ layout }) => layout);
  return { groups, layout: context.device.createPipelineLayout({ bindGroupLayouts }) };
}
