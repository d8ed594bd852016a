// A caller's WGSL expression, as a module that kernels import.

import { describeValue, type Job } from '../../../runtime/toolkit.ts';

/** A function that returns the expression. `example` is shown if that is not one. */
export function functionOf(
  job: Job,
  signature: string,
  expression: unknown,
  example: string,
): string {
  if (typeof expression !== 'string' || !expression.trim() || /[;{}]/.test(expression)) {
    throw new TypeError(
      `${job.name}: expected one WGSL expression, such as '${example}', got ${describeValue(expression)}.`,
    );
  }
  // A comment at the end of the expression must not swallow the semicolon.
  const end = expression.includes('//') ? '\n' : '';
  return `fn ${signature} {\n  return ${expression}${end};\n}`;
}

/** The module `condition`: whether `x` passes the caller's test. */
export function conditionOf(job: Job, type: string, expression: unknown): string {
  return functionOf(job, `passes(x: ${type}) -> bool`, expression, 'x > 0');
}

/** Runs kernels that import `expression`, and words a syntax error for its author. */
export function blaming<T>(job: Job, expression: unknown, run: () => T): T {
  try {
    return run();
  } catch (cause) {
    if (!(cause instanceof Error) || cause.name !== 'WgslError') throw cause;
    // The position is in generated text, which the caller has never seen.
    const reason = cause.message.split('\n')[0]!.replace(/^(\w+:)?\d+:\d+: /, '');
    throw new SyntaxError(`${job.name}: '${expression}' is not valid WGSL: ${reason}`, { cause });
  }
}
