import { MemoryHistory, type MemoryHost } from '../../../notebook/schedule/memory-history.ts';
import type { Task } from '../../../notebook/schedule/tasks.ts';
import { Buffer } from '../../../runtime/buffer/buffer.ts';
import { Gpu } from '../../../runtime/device/gpu.ts';
import type { GpuObserver } from '../../../runtime/device/observer.ts';
import type { Resource } from '../../../runtime/device/resource.ts';
import { Texture } from '../../../runtime/texture/texture.ts';
import type { Field } from '../../../runtime/device/tracked-field.ts';
import { ABSENT_GPU } from '../globals/absent-gpu.ts';

/**
 * The GPU memory that a value stands for. The search stops at a `Gpu`: it refers to all memory, but
 * gives a cell access to none.
 */
export function memoryOf(value: object): object | undefined {
  if (value === ABSENT_GPU || value instanceof Gpu) return value;
  return value instanceof Buffer || value instanceof Texture ? value.allocation.owner : undefined;
}

/**
 * Ties GPU memory to the runs of cells: what a run made goes when the run does, and what it wrote is
 * undone. `snapshotGpu` holds the copies, where no `gpu.scope` of a cell can free them.
 */
export function observeMemory(
  current: () => Task | undefined,
  gpus: () => { gpu: Gpu; snapshotGpu: Gpu },
  host: MemoryHost,
): GpuObserver {
  const copies = new WeakSet<Resource>();
  const expired = new WeakSet<Resource>();
  const disowners = new WeakMap<Resource, () => void>();
  const memory = new MemoryHistory<Resource>(
    {
      blank(resource) {
        const copy = gpus().snapshotGpu.blankLike(resource);
        copies.add(copy);
        return copy;
      },
      copy: (source, destination) =>
        gpus()[copies.has(destination) ? 'snapshotGpu' : 'gpu'].copy(source, destination),
      free: (copy) => copy.destroy(),
    },
    host,
  );
  const fields = new MemoryHistory<Field>(
    {
      blank: () => ({ value: undefined }),
      copy: (source, destination) => (destination.value = source.value),
      free() {},
    },
    host,
  );

  return {
    created(resource) {
      const task = current();
      if (!task) return;
      memory.add(resource, task);
      const disown = task.run.onRelease(() => {
        memory.forget(resource);
        expired.add(resource);
        resource.destroy();
      });
      disowners.set(resource, disown);
    },
    accessing: (resource, access) => memory.access(resource, access, current()),
    destroying(resource) {
      const goes = memory.destroy(resource, current());
      if (goes) disowners.get(resource)?.();
      return goes;
    },
    missed(resource) {
      const run = current()?.run;
      if (run && expired.has(resource)) run.metExpired = true;
    },
    fields: {
      created: (field, subject) => fields.addField(field, subject),
      accessing: (field, access) => fields.access(field, access, current()),
    },
  };
}
