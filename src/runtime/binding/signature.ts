import type { Binding, BindingUse } from '../../wgsl/reflect/reflection.ts';
import { typeName } from '../../wgsl/layout/types.ts';
import { describeValue, suggest } from '../../base/wording.ts';
import type { Allocation } from '../device/allocation.ts';
import { BufferSlot } from './buffer-slot.ts';
import type { GpuContext } from '../device/context.ts';
import type { Bindings } from '../compute/kernel.ts';
import { SamplerSlot } from './sampler-slot.ts';
import type { Shader } from '../compute/shader.ts';
import { rejectConflicts, type Slot } from './slot.ts';
import { TextureSlot } from './texture-slot.ts';

/** The bindings that an entry point takes, or the two of a draw, by name. */
export class Signature {
  /** One for each binding that the entry point uses. */
  readonly slots: Slot[] = [];
  private readonly kernel: string;
  /** Every binding that the modules declare, since a call may pass unused ones too. */
  private readonly declared = new Set<string>();
  private readonly hidden: string[] = [];

  constructor(...shaders: [Shader, ...Shader[]]) {
    this.kernel = shaders[0].entry.name;
    const used = new Map<Binding, { use: BindingUse; visibility: number; shader: Shader }>();
    for (const shader of shaders) {
      const { reflected, entry, hidden = [] } = shader;
      this.hidden.push(...hidden);
      const stage = GPUShaderStage[entry.stage.toUpperCase() as Uppercase<typeof entry.stage>];
      for (const binding of reflected.reflection.bindings) {
        this.declared.add(binding.name);
        const use = entry.uses.find(({ name }) => name === binding.name);
        if (!use) continue;
        const { use: other = use, visibility = 0 } = used.get(binding) ?? {};
        const both = {
          ...use,
          writes: use.writes || other.writes,
          samples: use.samples || other.samples,
        };
        used.set(binding, { use: both, visibility: visibility | stage, shader });
      }
    }
    for (const [binding, { use, visibility, shader }] of used) {
      const slot = createSlot(shader.context, binding, shader.entry.name, use);
      slot.visibility = visibility;
      this.slots.push(slot);
    }
  }

  /** Checks a call's bindings and fills the slots. Returns the room they need in the uniform ring. */
  accept(bindings: Bindings): number {
    const { kernel, declared, slots } = this;
    if (
      typeof bindings !== 'object' ||
      bindings === null ||
      Symbol.toStringTag in bindings ||
      Array.isArray(bindings)
    ) {
      const names = [...new Set(slots.map(({ binding }) => binding.name))]
        .filter((name) => !this.hidden.includes(name))
        .join(', ');
      throw new TypeError(
        `${kernel}: expected bindings by name, { ${names} }, got ${describeValue(bindings)}.`,
      );
    }
    for (const name in bindings) {
      if (declared.has(name)) continue;
      const names = [...declared].filter((other) => !this.hidden.includes(other));
      throw new TypeError(`${kernel}: there is no binding '${name}'. ${suggest(name, names)}`);
    }
    let ringBytes = 0;
    for (const slot of slots) {
      const { binding } = slot;
      const value = bindings[binding.name];
      if (value === undefined && binding.kind !== 'sampler') {
        const expected = 'type' in binding ? typeName(binding.type) : 'a texture';
        throw new TypeError(`${kernel}: binding '${binding.name}' (${expected}) is missing.`);
      }
      ringBytes += slot.accept(value);
    }
    rejectConflicts(slots, kernel);
    return ringBytes;
  }

  /** Tells the observer what the accepted call will touch, and queues what must come before it. */
  prepare(targets: (Allocation | undefined)[] = []): void {
    const call = { name: this.kernel };
    for (const target of targets) target?.announce('write', call);
    for (const { allocation, writes, binding } of this.slots) {
      const isOurs = this.hidden.includes(binding.name);
      allocation?.announce(writes ? 'write' : 'read', isOurs ? undefined : call);
    }
    for (const slot of this.slots) slot.prepare();
  }

  /** Queues what must come after the call. */
  finish(): void {
    for (const slot of this.slots) slot.finish();
  }
}

function createSlot(context: GpuContext, binding: Binding, kernel: string, use: BindingUse): Slot {
  switch (binding.kind) {
    case 'uniform':
    case 'storage':
      return new BufferSlot(context, binding, kernel, use.writes);
    case 'texture':
    case 'storage-texture':
      return new TextureSlot(context, binding, kernel, use);
    case 'sampler':
      return new SamplerSlot(context, binding, kernel);
  }
}
