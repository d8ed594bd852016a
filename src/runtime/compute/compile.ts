// `gpu.compile`: links and compiles WGSL, and makes a function of each entry point.

import { spellOutAlignments } from '../../wgsl/rewrite/alignments.ts';
import { WgslError, type Diagnostic } from '../../wgsl/syntax/diagnostic.ts';
import { withHint } from '../../wgsl/syntax/hints.ts';
import { checkPrint, PrintError, printsIn, withoutPrints } from '../../wgsl/instrument/prints.ts';
import { link } from '../../wgsl/syntax/link.ts';
import { diagnose, type MappedText } from '../../wgsl/syntax/mapped-text.ts';
import { reflect, type ReflectedModule } from '../../wgsl/reflect/reflect.ts';
import type { Reflection } from '../../wgsl/reflect/reflection.ts';
import { parseSyntax } from '../../wgsl/syntax/syntax.ts';
import type { StructType } from '../../wgsl/layout/types.ts';
import { describeValue } from '../../base/wording.ts';
import type { GpuContext } from '../device/context.ts';
import { standingInstruments } from '../debug/instrumented-kernel.ts';
import { foldConstants } from './fold-constants.ts';
import { createKernel, type Kernel } from './kernel.ts';
import { rejectUnknownOptions } from '../../base/options.ts';
import { compileModule } from './shader.ts';

export interface CompileOptions {
  /** WGSL texts by name, for imports such as `import package::noise::fbm;`. */
  modules?: Record<string, string>;
  /** Stops an invocation's loops after this many iterations; see `gpu.findings`. @internal */
  loopLimit?: number;
  /** Names this text in findings. @internal */
  label?: string;
}

/** What `gpu.compile` makes of a WGSL text. */
export interface Compiled {
  /** A function for each entry point. */
  kernels: Record<string, Kernel>;
  /** Each struct with its layout, to pass to `gpu.buffer`. */
  structs: Record<string, StructType>;
  /** The bindings, entry points, overrides and structs, as plain data. */
  reflection: Reflection;
  /** What the compiler remarked on. */
  warnings: Diagnostic[];
}

/** The device feature that each `enable` directive needs. */
const FEATURE_OF_EXTENSION = new Map([
  ['f16', 'shader-f16'],
  ['subgroups', 'subgroups'],
  ['clip_distances', 'clip-distances'],
  ['dual_source_blending', 'dual-source-blending'],
]);

/**
 * Creates no pipelines: they wait for the first dispatch, so that this is cheap enough to run as
 * one types.
 */
export async function compile(
  context: GpuContext,
  text: string,
  options: CompileOptions,
): Promise<Compiled> {
  if (typeof text !== 'string')
    throw new TypeError(`gpu.compile: expected WGSL text, got ${describeValue(text)}.`);
  rejectUnknownOptions('gpu.compile', options, ['modules'], ['loopLimit', 'label']);
  const { loopLimit, label = '' } = options;
  if (
    loopLimit !== undefined &&
    !(Number.isInteger(loopLimit) && loopLimit > 0 && loopLimit < 2 ** 32)
  ) {
    throw new RangeError(
      `gpu.compile: 'loopLimit' takes a whole number above 0, got ${describeValue(loopLimit)}.`,
    );
  }
  const { device } = context;
  const { code: linked, syntaxErrors } = link(text, options.modules);
  const mayPrint = /\b(printf|assert)\s*\(/.test(linked.text);
  const code = mayPrint ? withoutPrints(linked, parseSyntax(linked.text)) : linked;
  const { messages, failure, ...written } = await compileModule(context, code.text);

  const diagnostics = messages.map((message) => translate(device, code, message));
  if (diagnostics.some(({ severity }) => severity === 'error')) throw new WgslError(diagnostics);
  if (syntaxErrors.length > 0) throw new WgslError(syntaxErrors);
  if (failure) throw new WgslError([diagnose(code, { start: 0, end: 0 }, failure.message)]);

  const syntax = parseSyntax(linked.text);
  const folded = await foldConstants(context, linked, syntax, code.text);
  const asWritten = folded ? reflect(folded) : reflect(linked, syntax);
  const aligned = spellOutAlignments(asWritten);
  const source = aligned ? reflect(aligned) : asWritten;
  if (mayPrint) checkPrints(source);
  const reflected = mayPrint ? reflect(withoutPrints(source.code, source.syntax)) : source;
  const { module } = aligned ? await compileModule(context, reflected.code.text) : written;
  const { reflection } = source;
  const kernels = reflection.entryPoints.map(async (entry): Promise<[string, Kernel]> => {
    const shader = { context, reflected, source, module, entry, label };
    const isPlain = !mayPrint && loopLimit === undefined;
    return [
      entry.name,
      createKernel(shader, isPlain ? undefined : await standingInstruments(shader, loopLimit)),
    ];
  });
  return {
    kernels: Object.fromEntries(await Promise.all(kernels)),
    structs: Object.fromEntries(reflection.structs.map((struct) => [struct.name, struct])),
    reflection,
    warnings: diagnostics,
  };
}

function checkPrints({ code, syntax }: ReflectedModule): void {
  try {
    for (const call of printsIn(syntax, syntax.declarations)) checkPrint(syntax, call);
  } catch (error) {
    throw error instanceof PrintError
      ? new WgslError([diagnose(code, error.range, error.message)])
      : error;
  }
}

function translate(device: GPUDevice, code: MappedText, found: GPUCompilationMessage): Diagnostic {
  const range = { start: found.offset, end: found.offset + found.length };
  // Chromium gives an invalid character no length.
  const culprit = code.text.slice(range.start, Math.max(range.end, range.start + 1));
  const feature = FEATURE_OF_EXTENSION.get(culprit);
  const lacking = found.type === 'error' && feature && !device.features.has(feature);
  const note = lacking ? ` (this device lacks the feature '${feature}')` : '';
  const message = found.message.trim() + note;
  return diagnose(
    code,
    range,
    found.type === 'error' ? withHint(message, culprit) : message,
    found.type,
  );
}
