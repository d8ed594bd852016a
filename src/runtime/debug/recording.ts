import type { Triple } from '../../wgsl/reflect/reflection.ts';
import { elementBytes } from '../buffer/buffer-data.ts';
import { Buffer } from '../buffer/buffer.ts';
import type { GpuContext } from '../device/context.ts';
import type { DrawOptions } from '../draw/draw-options.ts';
import { readGrid } from '../compute/grid.ts';
import { CHECKED_ITERATIONS, type Bindings, type DispatchOptions } from '../compute/kernel.ts';
import type { Resource } from '../device/resource.ts';
import { SHADER, shaderOf, type Shader } from '../compute/shader.ts';
import { Texture } from '../texture/texture.ts';
import { accessMapOf, type AccessMap } from './access-map.ts';
import { idAt, type CallLog } from './log.ts';
import {
  historyInstruments,
  InstrumentedKernel,
  workgroupSizeFor,
  type HistoryFilter,
} from './instrumented-kernel.ts';
import { stepsOf } from './trace.ts';

type Options = DispatchOptions & DrawOptions & { check?: boolean | { iterations: number } };
type Arguments = [bindings: Bindings, options: Options];

/** The side of the square of pixels that stands for a fragment's workgroup. */
const PIXELS = 4;

/** A call, with copies of what it was given, that can be made again under instruments. @internal */
export class Recording {
  /** Its invocations along each side. */
  readonly size: Triple;
  readonly #group: Triple;
  readonly #given: Arguments;
  readonly #kept: Arguments;
  readonly #copies: Resource[] = [];

  /** Throws if an argument cannot be copied. The copies and the replays belong to `context`. */
  constructor(
    readonly context: GpuContext,
    /** Asked at each replay: an edit may have moved the kernel's lines since. */
    readonly shader: () => Shader,
    bindings: Bindings,
    options: object,
  ) {
    const { target, threads, workgroups, constants } = options as Options;
    const { name, stage } = shader().entry;
    if (stage === 'compute') {
      const group = (this.#group = workgroupSizeFor(shader(), constants));
      const grid = readGrid((threads ?? workgroups)!, name, 'threads');
      this.size = threads === undefined ? (grid.map((n, i) => n * group[i]!) as Triple) : grid;
    } else {
      const [width, height] = ([target].flat()[0] as Texture).size;
      this.#group = [PIXELS, PIXELS, 1];
      this.size = [width, height, 1];
    }
    this.#given = mapResources([bindings, options] as Arguments, (resource) => resource);
    try {
      this.#kept = this.#copy(this.#given, this.#copies);
    } catch (error) {
      this.destroy();
      throw error;
    }
  }

  /** The memory that a recording of these arguments would hold. */
  static bytesFor(...given: unknown[]): number {
    let bytes = 0;
    mapResources(given, (resource) => ((bytes += resource.byteLength), resource));
    return bytes;
  }

  /** The steps of `invocation` and of the others in its workgroup. */
  async steps(invocation: Triple): Promise<ReturnType<typeof stepsOf>> {
    return stepsOf(await this.#replay('steps', this.#workgroupOf(invocation)), invocation);
  }

  async accesses(around?: Triple): Promise<AccessMap> {
    const map = accessMapOf(await this.#replay('accesses'), around);
    if (!around || map.chosen !== undefined || !map.isPartial) return map;
    // The log filled up before it came to that invocation.
    const own = await this.#replay('accesses', this.#workgroupOf(around));
    return { ...accessMapOf(own, around), isPartial: true };
  }

  /** The invocation that was last to write an element `[index]` or a texel `[x, y]`, if any did. */
  async writerOf(
    resource: Resource,
    [x = 0, y = 0]: readonly number[],
  ): Promise<Triple | undefined> {
    const [bindings, { target }] = this.#given;
    const isIt = (value: unknown): value is Resource => isSameMemory(value, resource);
    if ([target].flat().some(isIt)) return [x, y, 0];
    for (const [name, bound] of Object.entries(bindings)) {
      if (!isIt(bound)) continue;
      const stride = resource instanceof Buffer ? elementBytes(resource.type) : 1;
      const from =
        resource instanceof Buffer
          ? resource.byteOffset + x * stride - (bound as Buffer).byteOffset
          : (x | (y << 16)) >>> 0;
      if (from < 0 || (bound instanceof Buffer && from >= bound.byteLength)) continue;
      const { history } = await this.#replay('accesses', {
        watch: { name, from, to: from + stride },
      });
      const last = history.starts.at(-1);
      if (last !== undefined) return idAt(history, last);
    }
    return undefined;
  }

  destroy(): void {
    for (const copy of this.#copies.splice(0)) copy.destroy();
  }

  #workgroupOf(invocation: Triple): HistoryFilter {
    const first = invocation.map((n, i) => n - (n % this.#group[i]!)) as Triple;
    return { first, last: first.map((n, i) => n + this.#group[i]! - 1) as Triple };
  }

  async #replay(history: 'steps' | 'accesses', focus?: HistoryFilter): Promise<CallLog> {
    const { context } = this;
    const scratch: Resource[] = [];
    try {
      const [bindings, { check, ...options }] = this.#copy(this.#kept, scratch);
      if (options.vertex) {
        const handed = { [SHADER]: { ...shaderOf(options.vertex), context } };
        options.vertex = Object.assign(() => {}, handed) as never;
      }
      const shader = { ...this.shader(), context };
      const limit = typeof check === 'object' ? check.iterations : CHECKED_ITERATIONS;
      const probe = new InstrumentedKernel(shader, historyInstruments(shader, history, limit));
      return (await context.errors.settle(probe.run(bindings, options, focus)))!;
    } finally {
      for (const copy of scratch) copy.destroy();
    }
  }

  #copy(given: Arguments, made: Resource[]): Arguments {
    const { gpu } = this.context;
    return mapResources(given, (resource) => {
      const copy = gpu.blankLike(resource);
      made.push(copy);
      gpu.copy(resource, copy);
      return copy;
    });
  }
}

/** Elements of a buffer can be followed through slices; texels only in the same level and layer. */
function isSameMemory(value: unknown, resource: Resource): boolean {
  if (value instanceof Buffer) return value.allocation === resource.allocation;
  if (!(value instanceof Texture && resource instanceof Texture)) return false;
  const [a, b] = [value.part, resource.part];
  return a.raw === b.raw && a.mip === b.mip && a.layer === b.layer;
}

/** A deep copy of plain data, with each buffer and texture replaced. Throws at raw WebGPU memory. */
function mapResources<T>(value: T, map: (resource: Resource) => Resource): T {
  if (typeof value !== 'object' || value === null || value instanceof GPUSampler) return value;
  if (value instanceof Buffer || value instanceof Texture) return map(value as Resource) as T;
  if (Array.isArray(value)) return value.map((item: unknown) => mapResources(item, map)) as T;
  if (Symbol.toStringTag in value) return structuredClone(value);
  const entries = Object.entries(value).map(([key, item]) => [key, mapResources(item, map)]);
  return Object.fromEntries(entries) as T;
}
