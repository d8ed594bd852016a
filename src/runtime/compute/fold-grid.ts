import { GRID_PART } from '../../wgsl/rewrite/grid.ts';
import type { Triple } from '../../wgsl/reflect/reflection.ts';
import type { GpuContext } from '../device/context.ts';
import code from './fold-grid.wgsl?raw';
import type { Operand } from '../binding/operand.ts';

/**
 * Reshapes the workgroup counts of an indirect dispatch to fit the device's limit. It runs on the
 * GPU, since the CPU never sees those counts.
 */
export class GridFolder {
  /** The `GridPart` of the latest dispatch, and after it the counts to dispatch. */
  readonly folded: GPUBuffer;
  readonly #context: GpuContext;
  readonly #module: GPUShaderModule;
  readonly #pipelines = new Map<string, GPUComputePipeline>();

  constructor(context: GpuContext) {
    const { STORAGE, UNIFORM, INDIRECT } = GPUBufferUsage;
    this.#context = context;
    this.#module = context.device.createShaderModule({ code });
    this.folded = context.device.createBuffer({
      size: GRID_PART.size + 16,
      usage: STORAGE | UNIFORM | INDIRECT,
    });
  }

  /** Records the dispatch that fills `folded`. It leaves its own pipeline and bindings on the pass. */
  fold(pass: GPUComputePassEncoder, counts: Operand, workgroupSize: Triple): void {
    const { device, limits } = this.#context;
    const lead = counts.offset % limits.minStorageBufferOffsetAlignment;
    const pipeline = this.#pipelineFor(lead / 4, workgroupSize);
    const words = { buffer: counts.raw, offset: counts.offset - lead, size: lead + 12 };
    const entries = [
      { binding: 0, resource: words },
      { binding: 1, resource: { buffer: this.folded } },
    ];
    const layout = pipeline.getBindGroupLayout(0);
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, device.createBindGroup({ layout, entries }));
    pass.dispatchWorkgroups(1);
  }

  #pipelineFor(FIRST: number, [SIZE_X, SIZE_Y, SIZE_Z]: Triple): GPUComputePipeline {
    const { device, limits } = this.#context;
    const key = String([FIRST, SIZE_X, SIZE_Y, SIZE_Z]);
    if (!this.#pipelines.has(key)) {
      const LIMIT = limits.maxComputeWorkgroupsPerDimension;
      const compute = { module: this.#module, constants: { LIMIT, FIRST, SIZE_X, SIZE_Y, SIZE_Z } };
      this.#pipelines.set(key, device.createComputePipeline({ layout: 'auto', compute }));
    }
    return this.#pipelines.get(key)!;
  }
}
