import type { GpuContext } from '../device/context.ts';
import type { Slot } from './slot.ts';

const MAX_CACHED = 1024;

const ids = new WeakMap<object, number>();
let nextId = 1;

/** Numbers a WebGPU object, so that a cache key needs no string and does not keep the object alive. */
function idOf(object: object): number {
  let id = ids.get(object);
  if (id === undefined) ids.set(object, (id = nextId++));
  return id;
}

interface Cached {
  /** Three numbers a slot: object, offset and size. */
  key: number[];
  group: GPUBindGroup;
}

/** The layout of one `@group` of a pipeline, and the bind groups made for it. */
export class BindGroups {
  readonly layout: GPUBindGroupLayout;
  private readonly context: GpuContext;
  private readonly label: string;
  private readonly index: number;
  private readonly slots: Slot[];
  private readonly isDynamic: boolean[];
  private readonly dynamicOffsets: number[] = [];
  private readonly key: number[] = [];
  private readonly cache = new Map<number, Cached>();

  /** The slots in `dynamic` get dynamic offsets, so that a new value needs no new bind group. */
  constructor(
    context: GpuContext,
    label: string,
    index: number,
    slots: Slot[],
    dynamic: Set<Slot>,
  ) {
    this.context = context;
    this.label = label;
    this.index = index;
    // Dynamic offsets are given in the order of binding numbers.
    this.slots = slots.toSorted((a, b) => a.binding.binding - b.binding.binding);
    this.isDynamic = this.slots.map((slot) => dynamic.has(slot));
    this.layout = context.device.createBindGroupLayout({
      label,
      entries: this.slots.map((slot) => ({
        binding: slot.binding.binding,
        visibility: slot.visibility,
        ...slot.layout(dynamic.has(slot)),
      })),
    });
  }

  /** Binds what the slots hold now. */
  bind(pass: GPUBindingCommandsMixin): void {
    const { slots, key, dynamicOffsets } = this;
    let hash = 0;
    let dynamicCount = 0;
    for (let index = 0; index < slots.length; index++) {
      const slot = slots[index]!;
      const dynamic = this.isDynamic[index];
      if (dynamic) dynamicOffsets[dynamicCount++] = slot.offset;
      hash = mix(hash, (key[3 * index] = idOf(slot.resource!)));
      hash = mix(hash, (key[3 * index + 1] = dynamic ? 0 : slot.offset));
      hash = mix(hash, (key[3 * index + 2] = slot.size));
    }
    const cached = this.cache.get(hash);
    const group = cached && equal(cached.key, key) ? cached.group : this.create(hash);
    if (dynamicCount > 0) pass.setBindGroup(this.index, group, dynamicOffsets);
    else pass.setBindGroup(this.index, group);
  }

  private create(hash: number): GPUBindGroup {
    const { cache, context, label, layout } = this;
    const entries = this.slots.map(({ binding, resource, offset, size }, index) => ({
      binding: binding.binding,
      resource:
        resource instanceof GPUBuffer
          ? { buffer: resource, offset: this.isDynamic[index] ? 0 : offset, size }
          : resource!,
    }));
    const group = context.errors.watch(
      `the bindings of ${label}`,
      () => context.device.createBindGroup({ label, layout, entries }),
      () => cache.delete(hash),
    );
    if (cache.size >= MAX_CACHED) cache.delete(cache.keys().next().value!);
    cache.set(hash, { key: [...this.key], group });
    return group;
  }
}

/** One step of a hash. It stays within 30 bits, which JavaScript engines hold without allocating. */
function mix(hash: number, value: number): number {
  return (Math.imul(hash, 0x9e3779b1) + value) & 0x3fffffff;
}

function equal(a: number[], b: number[]): boolean {
  for (let index = 0; index < a.length; index++) if (a[index] !== b[index]) return false;
  return true;
}
