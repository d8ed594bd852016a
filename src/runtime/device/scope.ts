// `gpu.scope`: frees what a function allocated, except what it returns.

import { describeValue } from '../../base/wording.ts';
import type { Allocation } from './allocation.ts';
import { Buffer } from '../buffer/buffer.ts';
import type { GpuContext } from './context.ts';
import { Texture } from '../texture/texture.ts';

/** One call of `gpu.scope`. */
export interface Scope {
  made: Set<Allocation>;
  outer?: Scope;
}

export function runInScope<T>(context: GpuContext, body: () => T): T {
  if (typeof body !== 'function') {
    throw new TypeError(`gpu.scope: expected a function, got ${describeValue(body)}.`);
  }
  const scope: Scope = { made: new Set(), outer: context.scope };
  const succeed = <Result>(result: Result): Result => {
    close(scope, result);
    return result;
  };
  const fail = (error: unknown): never => {
    close(scope);
    throw error;
  };
  let result: T;
  context.scope = scope;
  try {
    result = body();
  } catch (error) {
    return fail(error);
  } finally {
    context.scope = scope.outer;
  }
  return result instanceof Promise ? (result.then(succeed, fail) as T) : succeed(result);
}

function close({ made, outer }: Scope, result?: unknown): void {
  if (made.size === 0) return;
  const kept = allocationsIn(result);
  for (const allocation of made) {
    if (kept.has(allocation)) outer?.made.add(allocation);
    else allocation.destroy();
  }
}

function allocationsIn(root: unknown): Set<Allocation> {
  const found = new Set<Allocation>();
  const seen = new Set<object>();
  const meet = (value: unknown): void => {
    if (value instanceof Buffer || value instanceof Texture) found.add(value.allocation);
    else if (typeof value === 'object' && value && !ArrayBuffer.isView(value)) seen.add(value);
  };
  meet(root);
  for (const value of seen) {
    if (Array.isArray(value) || value instanceof Set || value instanceof Map) value.forEach(meet);
    // By descriptor, so that no getter runs.
    else
      for (const field of Object.values(Object.getOwnPropertyDescriptors(value))) meet(field.value);
  }
  return found;
}
