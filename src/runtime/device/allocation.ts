import type { GpuContext } from './context.ts';
import type { Block, Memory } from './pool.ts';
import type { Resource } from './resource.ts';
import type { Texture } from '../texture/texture.ts';
import type { Call } from './watchers.ts';

/** The WebGPU object behind a resource, shared with its views, and the rules for touching it. */
export class Allocation<Raw extends Memory = Memory> {
  readonly context: GpuContext;
  readonly raw: Raw;
  /** Counts up with each allocation, so it tells which of two is older. */
  readonly serial: number;
  /** The whole buffer or texture, as opposed to a slice or view. The observer is told of this. */
  owner?: Resource;
  /** The depth textures kept for a target, by level and layer. They end with it. */
  depths?: ReadonlyMap<string, Texture>;
  destroyed = false;
  private readonly block: Block<Raw>;

  constructor(context: GpuContext, block: Block<Raw>) {
    this.context = context;
    this.block = block;
    this.raw = block.raw;
    this.serial = context.watchers.allocations++;
    context.queue.pool.liveBytes += block.bytes;
  }

  /** Whether the memory came with an earlier resource's contents. */
  get recycled(): boolean {
    return this.block.releasedAt !== undefined;
  }

  /**
   * Announces the new resource to the observer. Unless it is `scoped`, it outlives any open
   * `gpu.scope`.
   */
  register(owner: Resource, scoped: boolean): void {
    this.owner = owner;
    if (scoped) this.context.scope?.made.add(this);
    this.context.observer?.created(owner);
  }

  /** Throws unless `context` can use this memory. `subject` names the use in the error. */
  check(subject: string, context = this.context): void {
    context.errors.throwIfLost();
    if (!this.destroyed && context === this.context) return;
    if (this.destroyed) this.context.observer?.missed?.(this.owner!);
    const noun = this.raw instanceof GPUBuffer ? 'buffer' : 'texture';
    throw new Error(
      `${subject}: the ${noun} ${this.destroyed ? 'was destroyed' : 'belongs to another Gpu'}.`,
    );
  }

  /** Call before queueing any operation on this memory. */
  announce(access: 'read' | 'write', call?: Call): void {
    this.context.watchers.announce(this, access, call);
  }

  /** The object for raw WebGPU calls, which then come after the work queued so far. */
  expose(): Raw {
    this.check('raw');
    this.announce('write');
    this.block.reusable = false;
    this.context.queue.submit();
    return this.raw;
  }

  destroy(): void {
    const { observer, queue } = this.context;
    if (this.destroyed || observer?.destroying?.(this.owner!) === false) return;
    this.destroyed = true;
    queue.pool.liveBytes -= this.block.bytes;
    queue.pool.release(this.block);
    this.depths?.forEach((depth) => depth.destroy());
  }
}

/** How the runtime makes a resource for its own purposes. */
export interface AllocationOptions {
  /** False if the caller overwrites all of it, so that pooled memory needs no clearing. */
  zeroed?: boolean;
  /** False keeps it out of any `gpu.scope` that is open. */
  scoped?: boolean;
}
