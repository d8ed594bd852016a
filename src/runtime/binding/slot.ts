import type { Binding } from '../../wgsl/reflect/reflection.ts';
import type { Allocation } from '../device/allocation.ts';
import { overlap, type TexturePart } from '../texture/part.ts';

/**
 * One binding of one entry point. It checks what a call passes, and holds the result until the call
 * has been recorded, so that a dispatch allocates next to nothing.
 */
export abstract class Slot<Kind extends Binding = Binding> {
  readonly binding: Kind;
  /** How errors name this binding. */
  readonly subject: string;
  /** Whether the kernel may write here, by what its code does. */
  readonly writes: boolean;
  /** Whether WebGPU counts it as writable, by how it is declared. */
  readonly writable: boolean;
  /** The stages that use it. */
  visibility: number = GPUShaderStage.COMPUTE;

  /** What goes in the bind group, with its range if it is a buffer. */
  resource?: GPUBuffer | GPUTextureView | GPUSampler | GPUExternalTexture;
  offset = 0;
  size = 0;
  /** The buffer or texture that was passed, for finding conflicts. */
  memory?: GPUBuffer | GPUTexture;
  /** The levels and layers that are bound, if `memory` is a texture. */
  part?: TexturePart;
  /** Set if `memory` is the runtime's own rather than raw. */
  allocation?: Allocation<GPUBuffer | GPUTexture>;

  constructor(binding: Kind, kernel: string, writes: boolean) {
    this.binding = binding;
    this.subject = `${kernel}: ${binding.name}`;
    this.writes = writes;
    this.writable = 'access' in binding && binding.access !== 'read';
  }

  /** The part of a bind group layout entry that depends on the kind of binding. */
  abstract layout(dynamic: boolean): Partial<GPUBindGroupLayoutEntry>;

  /** Checks and takes a call's value. Returns the room that it needs in the uniform ring. */
  abstract accept(value: unknown): number;

  /** Queues what must come before the call. */
  prepare(): void {}

  /** Puts a plain value into the ring, once there is room. */
  stage(): void {}

  /** Queues what must come after the call. */
  finish(): void {}
}

/** WebGPU lets a dispatch write memory only if no other binding of it reads or overlaps it. */
export function rejectConflicts(slots: Slot[], kernel: string): void {
  for (const writer of slots) {
    if (!writer.writable || !writer.memory) continue;
    for (const other of slots) {
      if (other === writer || other.memory !== writer.memory) continue;
      if (writer.part && !overlap(writer.part, other.part!)) continue;
      const apart =
        other.offset >= writer.offset + writer.size || writer.offset >= other.offset + other.size;
      if (other.writable && writer.size > 0 && apart) continue;
      const noun = writer.memory instanceof GPUBuffer ? 'buffer' : 'texture';
      throw new TypeError(
        `${kernel}: '${writer.binding.name}' and '${other.binding.name}' are the same ${noun}, and ` +
          `'${writer.binding.name}' is writable. WebGPU forbids that: pass a clone() for one of them.`,
      );
    }
  }
}
