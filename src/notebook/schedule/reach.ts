// Finds the GPU memory that a cell can reach through its variables. For a cell that did not run,
// this is the only way to tell what it would have written.

import type { Input, Run } from './run.ts';

/** The shared memory that a value is, or is a part of. The walk stops there. */
export type MemoryOf = (value: object) => object | undefined;

/**
 * The objects that a skipped cell would have written, given `inputs`. Its last run tells through which
 * names it writes; without one, it may write whatever it can reach.
 */
export function skippedWrites(
  inputs: ReadonlyMap<string, Input>,
  last: Run | undefined,
  memoryOf: MemoryOf,
): Set<object> {
  if (!last?.values) return reach([...inputs.values()], true, memoryOf);
  const written = [...last.touched].flatMap(([thing, how]) => (how === 'write' ? [thing] : []));
  const found = new Set(written);
  const unexplained = new Set(written);
  // First tries the values that can be inspected. Only if they explain nothing are closures
  // suspected.
  for (const opensClosures of [false, true]) {
    const sought = [...unexplained];
    if (sought.length === 0) break;
    for (const [name, old] of last.inputs) {
      const held = reach([old], opensClosures, memoryOf);
      const leadsTo = sought.filter((thing) => held.has(thing));
      for (const thing of leadsTo) unexplained.delete(thing);
      if (leadsTo.length === 0 || !inputs.has(name)) continue;
      for (const thing of reach([inputs.get(name)!], opensClosures, memoryOf)) found.add(thing);
    }
  }
  return found;
}

/** Whether the value is a promise, or holds one. */
export function holdsPromise(input: Input, memoryOf: MemoryOf): boolean {
  return [...reach([input], false, memoryOf)].some((thing) => lookInto(thing, memoryOf).isPromise);
}

/** The runs whose variables the values may hold in closures, private fields or collections. */
export function holdersOf(inputs: Iterable<Input>, memoryOf: MemoryOf): Set<Run> {
  const runs = new Set<Run>();
  const queue = [...inputs];
  for (const { value, provider } of queue) {
    if (!provider || runs.has(provider)) continue;
    if (!isObject(value) || lookInto(value, memoryOf).memory) continue;
    runs.add(provider);
    queue.push(...provider.inputs.values());
  }
  return runs;
}

/**
 * The memory that the values lead to. With `opensClosures`, a function or other opaque value is
 * assumed to hold all that its cell could see.
 */
function reach(queue: Input[], opensClosures: boolean, memoryOf: MemoryOf): Set<object> {
  const found = new Set<object>();
  const opened = new Set<Run>();
  for (const { value, provider } of queue) {
    if (!isObject(value) || found.has(value)) continue;
    const { memory, parts = [], isPlain } = lookInto(value, memoryOf);
    found.add(memory ?? value);
    if (memory) continue;
    for (const part of parts) if (isObject(part)) queue.push({ value: part, provider });
    if (!opensClosures || isPlain || !provider || opened.has(provider)) continue;
    opened.add(provider);
    queue.push(...provider.inputs.values());
    for (const sibling of provider.values?.values() ?? []) queue.push({ value: sibling, provider });
  }
  return found;
}

function lookInto(
  value: object,
  memoryOf: MemoryOf,
): { memory?: object; parts?: unknown[]; isPlain?: boolean; isPromise?: boolean } {
  try {
    const memory = memoryOf(value);
    if (memory) return { memory };
    return {
      parts: partsOf(value),
      isPlain: isPlainData(value),
      isPromise: value instanceof Promise,
    };
  } catch {
    // The value may be a cell's own proxy, which can throw when inspected.
    return {};
  }
}

function partsOf(value: object): unknown[] {
  if (Array.isArray(value)) return value;
  if (value instanceof Map || value instanceof Set) return [...value.values()];
  // By descriptor, so that no getter runs.
  return Object.values(Object.getOwnPropertyDescriptors(value)).map((field) => field.value);
}

function isObject(value: unknown): value is object {
  return Object(value) === value && !ArrayBuffer.isView(value);
}

function isPlainData(value: object): boolean {
  const kinds: unknown[] = [Object, Array, Map, Set].map(({ prototype }) => prototype);
  return kinds.includes(Object.getPrototypeOf(value));
}
