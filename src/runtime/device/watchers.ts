import type { Allocation } from './allocation.ts';

/** One call of a kernel, or of a method such as `write`. All its accesses carry the same object. */
export interface Call {
  name: string;
}

/** A temporary listener to memory accesses. The `GpuObserver` is the permanent one. */
export interface Watcher {
  /** Comes before the operation is queued. `call` is missing for the runtime's own purposes. */
  accessing(allocation: Allocation, access: 'read' | 'write', call?: Call): void;
  /** The library has made it to outlive the operation, and not as a result. */
  kept?(allocation: Allocation): void;
  /** An operation of the library has ended, and freed its temporaries. */
  operated?(): void;
}

export class Watchers {
  /** How many allocations have been made. Each has this count as its `serial`. */
  allocations = 0;
  readonly all = new Set<Watcher>();
  private depth = 0;

  /**
   * Tells the observer of an access, and then the watchers. Accesses that they make in response are
   * not passed to the watchers.
   */
  announce(allocation: Allocation, access: 'read' | 'write', call?: Call): void {
    this.depth++;
    try {
      allocation.context.observer?.accessing(allocation.owner!, access);
    } finally {
      this.depth--;
    }
    this.tell(allocation, access, call);
  }

  /** Tells the watchers alone. */
  tell(allocation: Allocation, access: 'read' | 'write', call?: Call): void {
    if (this.all.size === 0 || this.depth > 0) return;
    this.depth++;
    try {
      for (const watcher of this.all) watcher.accessing(allocation, access, call);
    } finally {
      this.depth--;
    }
  }
}
