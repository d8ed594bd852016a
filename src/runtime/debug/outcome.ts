// What becomes of a call's records: lines printed, warnings kept, faults thrown.

import { diagnose } from '../../wgsl/syntax/mapped-text.ts';
import { findFunction } from '../../wgsl/syntax/syntax.ts';
import type { Shader } from '../compute/shader.ts';
import {
  checkHistory,
  faultsOf,
  KernelError,
  printsOf,
  type CheckReport,
  type Finding,
} from './findings.ts';
import type { CallLog } from './log.ts';

const MOST_WARNINGS = 20;

/** The records behind a report or a fault, from which an access map can be drawn. */
export const logsBehind = new WeakMap<object, CallLog>();

/**
 * Waits for a call's records, and gives the report of a checked call. A fault rejects that promise
 * if it is awaited, and otherwise the next read or `finish()`.
 */
export function follow(
  shader: Shader,
  logging: Promise<CallLog | undefined>,
  isChecked: boolean,
): Promise<CheckReport> {
  const { context } = shader;
  const tag = context.observer?.tagCall?.();
  let isAwaited = false;
  const outcome = logging.then((log) => log && interpret(shader, log, isChecked, tag));
  context.errors.expect(
    outcome.then(
      () => undefined,
      (error: Error) => (isAwaited ? undefined : error),
    ),
  );
  const wait = (): Promise<CheckReport> => {
    isAwaited = true;
    // Without records, the device is gone or has rejected the call.
    return outcome.then(
      async (report) => (await context.errors.settle(Promise.resolve()), report!),
    );
  };
  return {
    then: (...handlers) => wait().then(...handlers),
    catch: (handler) => wait().catch(handler),
    finally: (handler) => wait().finally(handler),
    [Symbol.toStringTag]: 'Promise',
  };
}

function interpret(
  shader: Shader,
  log: CallLog,
  isChecked: boolean,
  tag: unknown,
): CheckReport | undefined {
  const { context, entry } = shader;
  const prints = printsOf(log);
  if (prints) context.print(prints, tag);
  const checked = isChecked
    ? checkHistory(
        log,
        new Set(entry.uses.flatMap(({ name, writes }) => (writes ? name : []))),
        placeOf(shader),
      )
    : undefined;
  const found = [...faultsOf(log), ...(checked?.faults ?? [])];
  // In an unchecked call the loop limit was our precaution, so reaching it is a warning and not a
  // fault.
  const isFault = ({ kind }: Finding): boolean => isChecked || kind !== 'loop-limit';
  const warnings = [
    ...found.filter((finding) => !isFault(finding)),
    ...(checked?.report.warnings ?? []),
  ];
  for (const finding of [...found, ...warnings]) finding.tag = tag;
  for (const warning of warnings) {
    const isNew = !context.warnings.some(
      ({ kind, label, line }) =>
        kind === warning.kind && label === warning.label && line === warning.line,
    );
    if (isNew && context.warnings.length < MOST_WARNINGS) context.warnings.push(warning);
  }
  const faults = found.filter(isFault);
  const result = faults.length > 0 ? new KernelError(faults) : checked?.report;
  if (result && isChecked) logsBehind.set(result, log);
  if (result instanceof KernelError) throw result;
  return result;
}

function placeOf({
  reflected: { code, syntax },
  entry,
}: Shader): Pick<Finding, 'line' | 'column' | 'length'> {
  const { line, column, length } = diagnose(code, findFunction(syntax, entry.name).name, '');
  return { line, column, length };
}
