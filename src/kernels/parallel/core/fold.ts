// The passes that reductions and scans are made of.

import type { Job } from '../../../runtime/toolkit.ts';
import text from './fold.wgsl?raw';
import type { AnyBuffer } from './operands.ts';
import { RUN, type Variant } from './variants.ts';

/** How items become a total. */
export interface Operation {
  /** The WGSL type of a total. */
  total: string;
  /** An expression that joins the totals `a` and `b`. */
  combine: string;
  /** For items that are not yet totals: their type, and an expression that makes one from `x`. */
  lift?: { item: string; expression: string };
  /** The modules that those expressions refer to. */
  modules?: Record<string, string>;
}

const LANES = 256;

export function sumOf(total: string): Operation {
  return { total, combine: 'a + b' };
}

/** Counts the items that pass the module `condition`. */
export function countOf(item: string, condition: string): Operation {
  const lift = { item, expression: 'u32(package::condition::passes(x))' };
  return { ...sumOf('u32'), lift, modules: { condition } };
}

export function modulesOf({ total, combine, lift, modules }: Operation): Record<string, string> {
  const operation = `
alias Item = ${lift?.item ?? total};
alias Total = ${total};
fn lift(x: Item) -> Total { return ${lift?.expression ?? 'x'}; }
fn combine(a: Total, b: Total) -> Total { return ${combine}; }`;
  return { ...modules, operation };
}

/** How many totals one pass makes of `items`. */
export function spansOf(items: AnyBuffer, variant: Variant): number {
  return Math.ceil(items.length / (RUN[variant] * (variant === 'serial' ? 1 : LANES)));
}

/** Makes one total of each span. */
export function foldSpans(
  job: Job,
  operation: Operation,
  variant: Variant,
  items: AnyBuffer,
  totals: AnyBuffer = job.buffer(operation.total, spansOf(items, variant)),
): AnyBuffer {
  const source = { text, modules: modulesOf(operation) };
  const [spans, constants] = [spansOf(items, variant), { RUN: RUN[variant] }];
  if (variant === 'serial') {
    job.run(source, 'foldRuns', { items, totals }, { threads: spans, constants });
  } else {
    job.run(source, 'foldTiles', { items, totals }, { workgroups: spans, constants });
  }
  return totals;
}

/** Makes one total of each run, whatever the variant. */
export function foldRuns(job: Job, operation: Operation, run: number, items: AnyBuffer): AnyBuffer {
  const totals = job.buffer(operation.total, Math.ceil(items.length / run));
  const options = { threads: totals.length, constants: { RUN: run } };
  job.run({ text, modules: modulesOf(operation) }, 'foldRuns', { items, totals }, options);
  return totals;
}

/** Writes the total of all items to `result`. With no items, it writes nothing. */
export function fold(
  job: Job,
  operation: Operation,
  variant: Variant,
  items: AnyBuffer,
  result: AnyBuffer,
): void {
  const isLast = spansOf(items, variant) <= 1;
  const totals = foldSpans(job, operation, variant, items, isLast ? result : undefined);
  if (!isLast) fold(job, { ...operation, lift: undefined }, variant, totals, result);
}
