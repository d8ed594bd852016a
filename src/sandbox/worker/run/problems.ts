// Turns a thrown error into problems at lines of cells, by reading its stack.

import type { Position } from '../../../base/position.ts';
import type { Run } from '../../../notebook/schedule/run.ts';
import { ScriptSyntaxError } from '../../../notebook/typescript/script.ts';
import { WgslError } from '../../../wgsl/syntax/diagnostic.ts';
import type { Problem } from '../../protocol/messages.ts';
import { logText } from '../globals/inspect.ts';

/** An error whose places in the notebook are known already. */
export class LocatedError extends Error {
  constructor(readonly problems: Problem[]) {
    super(problems[0]?.message);
  }
}

export interface EvaluatedScript {
  run: Run;
  locate(position: Position): Position;
  /** The run on whose behalf its code last resumed after an `await`. */
  resumedFor?: Run;
}

type CellPosition = Position & { run: Run };

/** The evaluated code of each live run, by the name that stacks give it. */
const sources = new Map<string, EvaluatedScript>();
let sourceCount = 0;
/** The `await` in a cell through which each error first came. No browser's stack is sure to have it. */
const awaitedAt = new WeakMap<object, CellPosition>();

/** Returns the name under which a run's code is to be evaluated. */
export function registerScript(source: EvaluatedScript): string {
  const name = `kernelbook-cell-${++sourceCount}`;
  sources.set(name, source);
  source.run.onRelease(() => sources.delete(name));
  return name;
}

/** Makes a rejection point at the code that is calling now: Firefox's stacks end at an `await`. */
export function withCallerStack<T>(work: Promise<T>): Promise<T> {
  const error = new Error();
  return work.catch((cause: Error) => {
    if (framesOf(cause).length > 0) throw cause;
    throw Object.assign(error, { name: cause.name, message: cause.message, cause });
  });
}

export function noteAwait(error: unknown, place: CellPosition): void {
  if (error instanceof Error && !awaitedAt.has(error)) awaitedAt.set(error, place);
}

/** The run to blame for an error that nobody caught: whoever its outermost code was working for. */
export function culpritOf(error: unknown): Run | undefined {
  const author = framesOf(error).at(-1)?.run;
  return [...sources.values()].find(({ run }) => run === author)?.resumedFor ?? author;
}

/** The places in cells through which an error passed, innermost first. */
function framesOf(error: unknown): CellPosition[] {
  const stack = error instanceof Error ? String(error.stack) : '';
  const places = [...stack.matchAll(/(kernelbook-cell-\d+)(?:,\S*)?:(\d+):(\d+)\)?$/gm)].flatMap(
    (match) => {
      const source = sources.get(match[1]!);
      const position = { line: Number(match[2]), column: Number(match[3]) };
      return source ? [{ run: source.run, ...source.locate(position) }] : [];
    },
  );
  const awaited = awaitedAt.get(error as object);
  return places.length === 0 && awaited ? [awaited] : places;
}

/** Where and what an error is. One that names no place goes to the top of `cell`. */
export function problemsOf(error: unknown, cell: string): Problem[] {
  if (error instanceof LocatedError) return error.problems;
  const problem = { severity: 'error', message: describeThrown(error), length: 0 } as const;
  if (error instanceof ScriptSyntaxError) return [{ ...problem, cell, ...error.position }];
  const [frame] = framesOf(error);
  if (!frame) return [{ ...problem, cell, line: 1, column: 1 }];
  return [{ ...problem, cell: frame.run.cell.id, line: frame.line, column: frame.column }];
}

function describeThrown(error: unknown): string {
  if (!(error instanceof Error)) return `Threw ${logText([error])}`;
  const isBuiltIn = /^(Type|Range|Reference|Syntax)Error$/.test(error.name);
  if (error instanceof WgslError) return `In the compiled WGSL: ${error.message}`;
  return isBuiltIn ? `${error.name}: ${error.message}` : String(error.message || error.name);
}
