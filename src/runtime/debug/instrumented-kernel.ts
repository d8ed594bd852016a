import { WgslError } from '../../wgsl/syntax/diagnostic.ts';
import { instrument, survey, type Instrumented } from '../../wgsl/instrument/instrument.ts';
import type { Instruments } from '../../wgsl/instrument/recorder.ts';
import { diagnose, mapSource } from '../../wgsl/syntax/mapped-text.ts';
import { reflect, workgroupSizeOf } from '../../wgsl/reflect/reflect.ts';
import type { Triple } from '../../wgsl/reflect/reflection.ts';
import { findFunction } from '../../wgsl/syntax/syntax.ts';
import { Buffer } from '../buffer/buffer.ts';
import { createDispatch } from '../compute/dispatch.ts';
import { createDraw } from '../draw/draw.ts';
import type { Bindings, DispatchOptions } from '../compute/kernel.ts';
import { constantsFor, type Constants } from '../binding/overrides.ts';
import { compileModule, type Shader } from '../compute/shader.ts';
import { Texture } from '../texture/texture.ts';
import { Log, type CallLog } from './log.ts';

/** The part of a call to keep a history of. */
export interface HistoryFilter {
  first?: Triple;
  last?: Triple;
  /** Only the writes to these bytes of a binding, or to this texel. */
  watch?: { name: string; from: number; to: number };
}

const LAST = 2 ** 32 - 1;

/** An entry point, rewritten with some instruments. */
export class InstrumentedKernel {
  readonly shader: Shader;
  readonly #written: Shader;
  readonly #instrumented: Instrumented;
  #call: ((bindings: Bindings, options: never) => void) | undefined;

  constructor(
    written: Shader,
    readonly instruments: Instruments,
  ) {
    const { context, entry, source = written.reflected } = written;
    if (instruments.logged && !canLog(written)) {
      throw new RangeError(
        `${entry.name}: printing and checking need a storage buffer of their own, and it uses all that maxStorageBuffersPerShaderStage allows.`,
      );
    }
    this.#written = written;
    const { text, log, call } = (this.#instrumented = instrument(source, entry, instruments));
    const reflected = reflect(mapSource({ text }));
    const module = context.errors.watch(`the checked form of ${entry.name}`, () =>
      context.device.createShaderModule({ code: text }),
    );
    this.shader = {
      context,
      reflected,
      module,
      entry: reflected.reflection.entryPoints[0]!,
      hidden: [log, call],
    };
  }

  /** Makes the call, and resolves with its records, if there is a log. */
  run(
    bindings: Bindings,
    options: DispatchOptions,
    { first = [0, 0, 0], last = [LAST, LAST, LAST], watch }: HistoryFilter = {},
  ): Promise<CallLog | undefined> {
    const { shader, instruments } = this;
    const { context, entry } = shader;
    this.#call ??= entry.stage === 'compute' ? createDispatch(shader) : createDraw(shader);
    const isByName =
      typeof bindings === 'object' &&
      bindings !== null &&
      !Array.isArray(bindings) &&
      !(Symbol.toStringTag in bindings);
    if (!instruments.logged || !isByName)
      return (this.#call(bindings, options as never), Promise.resolve(undefined));

    context.errors.throwIfLost();
    const { sites, variables, log: logName, call: callName } = this.#instrumented;
    const log = Log.open(context, instruments.history !== undefined);
    const watched = watch
      ? [variables.findIndex(({ name }) => name === watch.name) >>> 0, watch.from, watch.to]
      : [0, 0, 0];
    const call = { first, last, serial: log.nextSerial, watch: watched };
    this.#call({ ...bindings, [logName]: log.raw, [callName]: call }, options as never);

    const workgroupSize = workgroupSizeFor(this.#written, options.constants);
    const extents = variables.flatMap(({ name }): [string, number | readonly number[]][] => {
      const value = bindings[name];
      return value instanceof Buffer
        ? [[name, value.byteLength]]
        : value instanceof Texture
          ? [[name, value.size]]
          : [];
    });
    const given = [options.threads ?? options.workgroups].flat().length;
    const sides =
      entry.stage === 'fragment'
        ? 2
        : options.indirect
          ? 3
          : Math.max(given, workgroupSize.findLastIndex((side) => side > 1) + 1);
    const { label = '' } = this.#written;
    return log.add({
      kernel: entry.name,
      label,
      sites,
      variables,
      workgroupSize,
      sides,
      loopLimit: instruments.loops?.limit ?? 0,
      extents: new Map(extents),
    });
  }
}

/** Whether an entry point can append to the log. A vertex stage cannot write to a buffer. */
function canLog({ context, reflected, entry }: Shader): boolean {
  const storage = reflected.reflection.bindings.filter(
    ({ kind, name }) => kind === 'storage' && entry.uses.some((use) => use.name === name),
  );
  return (
    entry.stage !== 'vertex' && storage.length < context.limits.maxStorageBuffersPerShaderStage
  );
}

export function workgroupSizeFor(shader: Shader, constants?: Constants): Triple {
  const { reflected, entry } = shader;
  if (entry.stage !== 'compute') return [1, 1, 1];
  if (!constants && entry.workgroupSize) return entry.workgroupSize;
  return (
    workgroupSizeOf(
      reflected.syntax,
      entry.name,
      constantsFor(shader, constants, ({ name }) => name),
    ) ?? [1, 1, 1]
  );
}

/** Instruments for a history, with the strongest cap on loops that is sure to compile. */
export function historyInstruments(
  shader: Shader,
  history: 'accesses' | 'steps',
  limit: number,
): Instruments {
  const { loops } = survey(shader.reflected, shader.entry);
  return {
    history,
    logged: true,
    loops: loops ? { limit, budget: shader.entry.collective ? 'call' : 'invocation' } : undefined,
  };
}

/** The instruments that an entry point always runs with: its prints, and a cap on loops if one is asked for. */
export async function standingInstruments(
  shader: Shader,
  limit?: number,
): Promise<Instruments | undefined> {
  const { context, entry, source = shader.reflected } = shader;
  const { loops, prints } = survey(source, entry);
  if (limit === undefined || !loops)
    return prints && entry.stage !== 'vertex' ? { logged: true } : undefined;
  let refusal = '';
  for (const budget of ['invocation', 'call'] as const) {
    const instruments = { logged: canLog(shader), loops: { limit, budget } };
    const { failure } = await compileModule(context, instrument(source, entry, instruments).text);
    if (!failure) return instruments;
    refusal = failure.message;
  }
  const { name } = findFunction(source.syntax, entry.name);
  throw new WgslError([
    diagnose(source.code, name, `Kernelbook cannot cap the loops of ${entry.name}: ${refusal}`),
  ]);
}
