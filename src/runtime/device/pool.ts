import type { ErrorLog } from './error-log.ts';

export const DEFAULT_POOL_BYTES = 256 * 1024 * 1024;
/** How long memory may lie unused before it goes back to the device. */
export const IDLE_MILLISECONDS = 5000;

export type Memory = GPUBuffer | GPUTexture;

/** A buffer or texture of the pool's, in use or free. */
export interface Block<Raw extends Memory = Memory> {
  readonly id: number;
  /** Blocks with equal keys are interchangeable. It also names the block in errors. */
  readonly key: string;
  readonly raw: Raw;
  readonly bytes: number;
  /** False once the GPU has refused it, or code outside the runtime may hold `raw`. */
  reusable: boolean;
  /** When it was last released. A block that has this holds old contents. */
  releasedAt?: number;
}

/** Keeps freed buffers and textures for the next request of exactly their shape. */
export class Pool {
  /** Bytes that the user's buffers and textures take. */
  liveBytes = 0;
  /** Bytes that wait for reuse. */
  freeBytes = 0;
  private readonly errors: ErrorLog;
  private readonly budget: number;
  private readonly destroy: (raw: Memory) => void;
  /** Longest unused first. */
  private readonly free = new Set<Block>();
  private readonly freeByKey = new Map<string, Block[]>();
  private nextId = 0;
  private sweep?: ReturnType<typeof setTimeout>;

  constructor(errors: ErrorLog, budget: number, destroy: (raw: Memory) => void) {
    this.errors = errors;
    this.budget = budget;
    this.destroy = destroy;
    void errors.lost.then(() => this.evictWhile(() => true));
  }

  /**
   * Reuses a free block, or creates one. It takes the lowest id, so that a steady loop gets the
   * same blocks, and so its cached bind groups.
   */
  acquire<Raw extends Memory>(key: string, bytes: number, create: () => Raw): Block<Raw> {
    const found = this.freeByKey.get(key)?.reduce((a, b) => (a.id < b.id ? a : b));
    if (found) {
      this.remove(found);
      return found as Block<Raw>;
    }
    const raw = this.errors.watch(key, create, () => {
      block.reusable = false;
      // The device is short of memory, so it gets back all that is spare.
      this.evictWhile(() => true);
    });
    const block: Block<Raw> = { id: this.nextId++, key, raw, bytes, reusable: true };
    return block;
  }

  release(block: Block): void {
    if (!block.reusable || block.bytes > this.budget || this.errors.isLost) {
      return this.destroy(block.raw);
    }
    block.releasedAt = performance.now();
    this.free.add(block);
    this.freeBytes += block.bytes;
    const alike = this.freeByKey.get(block.key);
    if (alike) alike.push(block);
    else this.freeByKey.set(block.key, [block]);
    this.evictWhile(() => this.freeBytes > this.budget);
  }

  private evictWhile(unwanted: (block: Block) => boolean): void {
    for (const block of this.free) {
      if (!unwanted(block)) break;
      this.remove(block);
      this.destroy(block.raw);
    }
    if (this.free.size === 0) return;
    this.sweep ??= setTimeout(() => {
      this.sweep = undefined;
      this.evictWhile(({ releasedAt }) => performance.now() - releasedAt! >= IDLE_MILLISECONDS);
    }, IDLE_MILLISECONDS / 4);
  }

  private remove(block: Block): void {
    const alike = this.freeByKey.get(block.key)!;
    alike.splice(alike.indexOf(block), 1);
    if (alike.length === 0) this.freeByKey.delete(block.key);
    this.free.delete(block);
    this.freeBytes -= block.bytes;
  }
}
