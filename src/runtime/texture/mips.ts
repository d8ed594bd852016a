import type { GpuContext } from '../device/context.ts';
import code from './mips.wgsl?raw';
import { extentOf, layerOf, levelOf, planeOf, viewOf, type TexturePart } from './part.ts';

const pipelines = new WeakMap<GPUDevice, Map<string, GPURenderPipeline>>();
const bindGroups = new WeakMap<GPUTextureView, GPUBindGroup>();

/** Fills each level of the part from the one before it. */
export function generateMips({ device, queue }: GpuContext, part: TexturePart): void {
  const { dimension, format } = part.raw;
  const solid = dimension === '3d';
  const pipeline = pipelineFor(device, dimension, format);
  for (let mip = 1; mip < part.mips; mip++) {
    const [source, target] = [levelOf(part, mip - 1), levelOf(part, mip)];
    for (let z = 0; z < extentOf(target)[2]; z++) {
      const resource = viewOf(solid ? source : layerOf(source, z), dimension);
      if (!bindGroups.has(resource)) {
        const entries = [{ binding: Number(solid), resource }];
        bindGroups.set(
          resource,
          device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }),
        );
      }
      const pass = queue.commands().beginRenderPass({
        colorAttachments: [{ ...planeOf(target, z), loadOp: 'clear', storeOp: 'store' }],
      });
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, bindGroups.get(resource)!);
      pass.draw(3, 1, 0, solid ? z : 0);
      pass.end();
    }
  }
}

function pipelineFor(
  device: GPUDevice,
  dimension: GPUTextureDimension,
  format: GPUTextureFormat,
): GPURenderPipeline {
  if (!pipelines.has(device)) pipelines.set(device, new Map());
  const known = pipelines.get(device)!;
  const label = `mips of ${dimension} ${format}`;
  if (!known.has(label)) {
    const module = device.createShaderModule({ code });
    const fragment = { module, entryPoint: `shrink_${dimension}`, targets: [{ format }] };
    known.set(
      label,
      device.createRenderPipeline({ label, layout: 'auto', vertex: { module }, fragment }),
    );
  }
  return known.get(label)!;
}
