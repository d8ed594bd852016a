// What the library may know of the memory behind buffers and textures.

import type { Stored } from '../device/copy.ts';
import type { Gpu } from '../device/gpu.ts';
import type { Call, Watcher } from '../device/watchers.ts';

/** The buffer or texture that a slice, mip or layer is part of, or else the resource itself. */
export function wholeOf({ allocation }: Stored): Stored {
  return allocation.owner!;
}

/** Whether two buffers or textures are, or are views of, the same memory. */
export function sharesMemory(a: Stored, b: Stored): boolean {
  return a.allocation === b.allocation;
}

export function isDestroyed({ allocation }: Stored): boolean {
  return allocation.destroyed;
}

/** A read or write that is about to be queued. */
export interface MemoryAccess {
  /** The whole buffer or texture, never a view. */
  resource: Stored;
  kind: 'read' | 'write';
  /** The same object for all the accesses of one kernel call, copy or write. */
  call: Call;
  /** The library's operation, if one is running, or else the kernel or method. */
  caller: string;
  /** Whether the resource was made since the watch began. */
  isNew: boolean;
}

/** Runs `body`, and tells `listener` of each access. A listener that throws prevents the access. */
export function watchAccesses<T>(
  { context }: Gpu,
  listener: (access: MemoryAccess) => void,
  body: () => T,
): T {
  const firstSerial = context.watchers.allocations;
  const watcher: Watcher = {
    accessing({ owner, serial }, kind, call) {
      if (!call) return;
      const caller = context.job?.name ?? call.name;
      listener({ resource: owner!, kind, call, caller, isNew: serial >= firstSerial });
    },
  };
  context.watchers.all.add(watcher);
  try {
    return body();
  } finally {
    context.watchers.all.delete(watcher);
  }
}
