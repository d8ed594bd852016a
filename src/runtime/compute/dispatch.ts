import { GRID_PART } from '../../wgsl/rewrite/grid.ts';
import { GridFolder } from './fold-grid.ts';
import { isWholeWorkgroups, readGrid, tileGrid, workgroupsCovering } from './grid.ts';
import type { Bindings, DispatchOptions } from './kernel.ts';
import { readIndirect } from '../binding/operand.ts';
import { rejectUnknownOptions } from '../../base/options.ts';
import { Pipelines, type Specialization } from './pipelines.ts';
import type { Shader } from './shader.ts';
import { Signature } from '../binding/signature.ts';

const OPTIONS = ['threads', 'workgroups', 'indirect', 'constants'];
const INDIRECT_FIELDS = ['workgroups in x', 'y', 'z'];

/** The function that a `@compute` entry point becomes. */
export function createDispatch(
  shader: Shader,
): (bindings: Bindings, options: DispatchOptions) => void {
  const { errors, limits, queue } = shader.context;
  const { name, collective } = shader.entry;
  const limit = limits.maxComputeWorkgroupsPerDimension;
  const tileBytes = queue.ring.footprint(GRID_PART.size);
  const signature = new Signature(shader);
  const writes = signature.slots.some((slot) => slot.writes);
  const pipelines = new Pipelines(shader, signature.slots);

  const begin = (pipeline: GPUComputePipeline, ringBytes: number): GPUComputePassEncoder => {
    // The observer may queue work of its own, so it goes before anything enters the ring.
    signature.prepare();
    queue.prepareDispatch(ringBytes);
    for (const slot of signature.slots) slot.stage();
    return queue.computePass(pipeline, name, writes);
  };

  const dispatchIndirect = (
    bindings: Bindings,
    given: unknown,
    specialization: Specialization,
  ): void => {
    const ringBytes = signature.accept(bindings);
    const counts = readIndirect(shader.context, given, name, INDIRECT_FIELDS, signature.slots);
    const size = specialization.workgroupSize;
    const canFold = size && counts.raw.usage & GPUBufferUsage.STORAGE;
    const { raw, groups, gridSlot } = pipelines.get(specialization, canFold ? 'folded' : 'plain');
    counts.buffer?.allocation.announce('read');
    const pass = begin(raw, ringBytes);
    let { raw: source, offset } = counts;
    if (canFold) {
      const folder = (shader.context.gridFolder ??= new GridFolder(shader.context));
      folder.fold(pass, counts, size);
      pass.setPipeline(raw);
      gridSlot!.accept(folder.folded);
      [source, offset] = [folder.folded, GRID_PART.size];
    }
    for (const group of groups) group.bind(pass);
    pass.dispatchWorkgroupsIndirect(source, offset);
    signature.finish();
  };

  return (bindings, options) => {
    errors.throwIfLost();
    rejectUnknownOptions(name, options, OPTIONS);
    const { indirect } = options;
    const ways =
      Number(options.threads !== undefined) +
      Number(options.workgroups !== undefined) +
      Number(indirect !== undefined);
    if (ways !== 1) {
      throw new TypeError(
        `${name}: say how much to run with either 'threads' or 'workgroups', or else 'indirect'.`,
      );
    }
    const specialization = pipelines.specialize(options.constants);
    if (indirect !== undefined) return dispatchIndirect(bindings, indirect, specialization);
    const size = specialization.workgroupSize;
    const threads =
      options.threads === undefined ? undefined : readGrid(options.threads, name, 'threads');
    const workgroups = threads
      ? workgroupsCovering(threads, size ?? unknownSize(name))
      : readGrid(options.workgroups!, name, 'workgroups');
    const [x, y, z] = workgroups;
    // Returns before the bindings are checked: an empty grid comes with empty buffers, which cannot
    // be bound.
    if (x === 0 || y === 0 || z === 0) return;
    const ringBytes = signature.accept(bindings);

    const ragged = threads && !collective && !isWholeWorkgroups(threads, size!);
    const tiled = ragged || x > limit || y > limit || z > limit;
    const tiles = tiled
      ? tileGrid(workgroups, size ?? unknownSize(name), limit, threads)
      : undefined;
    const { raw, groups, gridSlot } = pipelines.get(specialization, tiled ? 'tiled' : 'plain');

    const pass = begin(raw, ringBytes + (tiles?.length ?? 0) * tileBytes);
    if (!tiles) {
      for (const group of groups) group.bind(pass);
      pass.dispatchWorkgroups(x, y, z);
    }
    for (const tile of tiles ?? []) {
      gridSlot!.accept(tile);
      gridSlot!.stage();
      for (const group of groups) group.bind(pass);
      pass.dispatchWorkgroups(...tile.count);
    }
    signature.finish();
  };
}

function unknownSize(kernel: string): never {
  throw new TypeError(
    `${kernel}: its workgroup size cannot be worked out. Write it more simply, or pass 'workgroups'.`,
  );
}
