import type { Buffer } from '../buffer/buffer.ts';
import type { Instruments } from '../../wgsl/instrument/recorder.ts';
import { describeValue } from '../../base/wording.ts';
import type { CheckReport } from '../debug/findings.ts';
import { follow } from '../debug/outcome.ts';
import { historyInstruments, InstrumentedKernel } from '../debug/instrumented-kernel.ts';
import { createDispatch } from './dispatch.ts';
import type { DrawOptions } from '../draw/draw-options.ts';
import { createDraw } from '../draw/draw.ts';
import type { Grid } from './grid.ts';
import type { Constants } from '../binding/overrides.ts';
import { SHADER, type Shader } from './shader.ts';

/**
 * Values by WGSL variable name: buffers, textures, sampler descriptors, and plain values for
 * uniform and read-only storage bindings.
 */
export type Bindings = Readonly<Record<string, unknown>>;

/** How much to run. Give one of `threads`, `workgroups` and `indirect`. */
export interface DispatchOptions {
  /**
   * Runs exactly this many invocations, in up to three dimensions. A kernel with barriers or
   * subgroup operations runs the whole workgroups that cover them, and must guard itself.
   */
  threads?: Grid;
  /** Runs this many whole workgroups, in up to three dimensions. */
  workgroups?: Grid;
  /** A buffer of three `u32`, read on the GPU: the workgroups to run in x, y and z. */
  indirect?: Buffer<unknown> | GPUBuffer;
  /** Values for `override` declarations, by name. */
  constants?: Constants;
}

/** The option of any dispatch or draw that looks for faults. */
export interface CheckOption {
  /**
   * Looks for accesses out of bounds, data races, and loops of more than 50,000 or `iterations` steps.
   * The call then gives a promise of its counts, which rejects with a `KernelError`.
   */
  check?: boolean | { iterations: number };
}

export const CHECKED_ITERATIONS = 50_000;

/** A WGSL entry point. Calling it queues a dispatch or a draw, with plain values as they are at the call. */
export interface Kernel {
  (
    bindings: Bindings,
    options: (DispatchOptions | DrawOptions) & { check: true | { iterations: number } },
  ): Promise<CheckReport>;
  (bindings: Bindings, options: (DispatchOptions | DrawOptions) & CheckOption): void;
  /**
   * The text of everything that the entry point reaches, imports included.
   * @internal
   */
  readonly fingerprint: string;
}

/**
 * Makes the function for an entry point. `standing` instruments, such as `printf`, apply to every
 * call, checked or not.
 */
export function createKernel(shader: Shader, standing?: Instruments): Kernel {
  const {
    context,
    entry: { name, stage },
  } = shader;
  const plain = { compute: createDispatch, fragment: createDraw, vertex: refuseCall }[stage](
    shader,
  );
  const always = standing && new InstrumentedKernel(shader, standing);
  const checks = new Map<number, InstrumentedKernel>();

  const call = (bindings: Bindings, options: DispatchOptions & CheckOption): unknown => {
    if (stage === 'vertex' || !(always || context.gpu.checking || options?.check !== undefined)) {
      return plain(bindings, options as never);
    }
    const { check, ...rest } = options ?? {};
    if (!check && !context.gpu.checking) {
      return void (always
        ? follow(shader, always.run(bindings, rest), false)
        : plain(bindings, rest as never));
    }
    const limit = iterationsOf(name, check);
    if (!checks.has(limit))
      checks.set(
        limit,
        new InstrumentedKernel(shader, historyInstruments(shader, 'accesses', limit)),
      );
    const report = follow(shader, checks.get(limit)!.run(bindings, rest), true);
    return check ? report : undefined;
  };
  // A vertex stage is not called, but handed to a draw, which takes its code from here.
  const handed = stage === 'vertex' && always ? always.shader : shader;
  Object.defineProperties(call, { name: { value: name }, [SHADER]: { value: handed } });
  const cap = standing?.loops ? `\n// loops capped at ${standing.loops.limit}` : '';
  return Object.assign(call, { fingerprint: shader.entry.fingerprint + cap }) as Kernel;
}

function iterationsOf(kernel: string, check: CheckOption['check']): number {
  const limit = typeof check === 'object' ? check.iterations : CHECKED_ITERATIONS;
  if (Number.isInteger(limit) && limit > 0 && limit < 2 ** 32) return limit;
  throw new TypeError(
    `${kernel}: 'check' takes true or { iterations: a whole number }, got ${describeValue(limit)}.`,
  );
}

function refuseCall({ entry: { name } }: Shader): () => never {
  return () => {
    throw new TypeError(
      `${name} is a @vertex entry point. Pass it to a @fragment one: shade(bindings, { target, vertex: ${name} }).`,
    );
  };
}
