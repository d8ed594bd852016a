// Checks the buffers that an operation is given, and finds the place for its result.

import {
  Buffer,
  describeValue,
  rejectUnknownOptions,
  sharesMemory,
  typeName,
  type Job,
} from '../../../runtime/toolkit.ts';

export type Scalar = 'f32' | 'i32' | 'u32';

/** A buffer whose contents only the GPU looks at. */
export type AnyBuffer = Buffer<unknown>;

/** Where the two results of an operation on keys and values go. Either may be an input. */
export interface KeysAndValues<Keys, Values> {
  /** Receives the keys. */
  keys?: Buffer<Keys>;
  /** Receives the values. */
  values?: Buffer<Values>;
}

/** The element type of an argument, which must be a buffer of 32-bit numbers. */
export function scalarOf(job: Job, buffer: unknown, role = 'the input'): Scalar {
  const name = buffer instanceof Buffer ? typeName(buffer.type) : undefined;
  const scalar = name?.replace(/^atomic<(.*)>$/, '$1');
  if (scalar === 'f32' || scalar === 'i32' || scalar === 'u32') return scalar;
  const got = name ? `one of ${name}` : describeValue(buffer);
  throw new TypeError(`${job.name}: ${role} must be a buffer of f32, i32 or u32, got ${got}.`);
}

/** The element type of `values`, which must be as many as `keys`. */
export function scalarOfValues(job: Job, keys: AnyBuffer, values: AnyBuffer): Scalar {
  const scalar = scalarOf(job, values, "'values'");
  if (values.length === keys.length) return scalar;
  throw new RangeError(`${job.name}: there are ${keys.length} keys but ${values.length} values.`);
}

/** A lone buffer stands for the keys. */
export function readInto<Keys, Values>(
  job: Job,
  into: Buffer<Keys> | KeysAndValues<Keys, Values> = {},
): KeysAndValues<Keys, Values> {
  if (into instanceof Buffer) return { keys: into };
  rejectUnknownOptions(`${job.name}: into`, into, ['keys', 'values']);
  const { keys, values } = into;
  if (keys instanceof Buffer && values instanceof Buffer && overlap(keys, values)) {
    throw new RangeError(`${job.name}: 'into.keys' and 'into.values' overlap.`);
  }
  return into;
}

interface Output<Values> {
  /** What kernels write. Its contents are left over from earlier use. */
  buffer: Buffer<Values>;
  /** Call it once all inputs have been read. It gives what the operation returns. */
  deliver(): Buffer<Values>;
}

/**
 * The place for a result. Kernels write `into` directly, unless it shares memory
 * with a buffer that is bound `beside` it.
 */
export function output<Values>(
  job: Job,
  scalar: Scalar,
  length: number,
  into: Buffer<Values> | undefined,
  beside: (AnyBuffer | undefined)[] = [],
): Output<Values> {
  if (into !== undefined) {
    const given = scalarOf(job, into, "'into'");
    if (given !== scalar || into.length !== length) {
      throw new RangeError(
        `${job.name}: the result is ${length} of ${scalar}, but 'into' holds ${into.length} of ${given}.`,
      );
    }
    const shared = beside.some((other) => other instanceof Buffer && sharesMemory(other, into));
    if (!shared) return { buffer: into, deliver: () => into };
  }
  const buffer = job.buffer<Values>(scalar, length);
  return { buffer, deliver: () => (into ? (job.copy(buffer, into), into) : buffer) };
}

function overlap(a: AnyBuffer, b: AnyBuffer): boolean {
  const end = Math.min(a.byteOffset + a.byteLength, b.byteOffset + b.byteLength);
  return sharesMemory(a, b) && Math.max(a.byteOffset, b.byteOffset) < end;
}
