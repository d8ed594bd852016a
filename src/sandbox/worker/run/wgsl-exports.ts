import type { Compiled, Kernel, StructType } from '../../../runtime/index.ts';
import type { WorkerContext } from './context.ts';

/** What a handle calls now. */
interface Target {
  kernel: Kernel;
  /** Equal for two kernels that no call can tell apart. */
  behaviour: string;
}

const targets = new WeakMap<object, Target>();

/**
 * The names that one WGSL cell gives to the cells below. They keep their identity from one compile to
 * the next: an entry point is a handle on the latest kernel of its name. So an edit re-runs only the
 * cells that called a kernel that it changed, and an animation goes on with the new one.
 */
export class WgslExports {
  #handles = new Map<string, Kernel>();
  #structs = new Map<string, StructType>();

  constructor(readonly context: WorkerContext) {}

  update({ kernels, structs, reflection }: Compiled): Map<string, unknown> {
    // A call may name bindings and overrides that its entry point does not use.
    const accepted = [...reflection.bindings, ...reflection.overrides].map(({ name }) => name);
    this.#handles = mapValues(kernels, (kernel, name) => {
      const handle = this.#handles.get(name) ?? this.#createHandle(name);
      const behaviour = `${accepted.join()}\n${kernel.fingerprint}`;
      const target = targets.get(handle);
      if (target) Object.assign(target, { kernel, behaviour });
      else targets.set(handle, { kernel, behaviour });
      return handle;
    });
    this.#structs = mapValues(structs, (struct, name) => {
      const old = this.#structs.get(name);
      return old && JSON.stringify(old) === JSON.stringify(struct) ? old : struct;
    });
    return new Map<string, unknown>([...this.#structs, ...this.#handles]);
  }

  #createHandle(name: string): Kernel {
    const handle = (bindings: never, options: { vertex?: unknown; check?: unknown }): unknown => {
      const vertex = options?.vertex && this.#resolve(options.vertex);
      const called = this.#resolve(handle);
      const target = targets.get(handle)!;
      // An edit that only moves its lines re-runs nothing, and a replay must follow that.
      const kernel = (): Kernel =>
        target.kernel.fingerprint === called.fingerprint ? target.kernel : called;
      return this.context.debugger.call(
        kernel,
        bindings,
        vertex ? ({ ...options, vertex } as typeof options) : options,
      );
    };
    return Object.defineProperties(handle, {
      name: { value: name },
      fingerprint: { get: () => this.#resolve(handle).fingerprint },
    }) as Kernel;
  }

  #resolve(handle: unknown): Kernel {
    const target = targets.get(handle as object);
    if (!target) return handle as Kernel;
    const { behaviour } = target;
    this.context.observe(target, () => target.behaviour === behaviour);
    return target.kernel;
  }
}

function mapValues<T>(
  record: Record<string, T>,
  map: (value: T, key: string) => T,
): Map<string, T> {
  return new Map(Object.entries(record).map(([key, value]) => [key, map(value, key)]));
}
