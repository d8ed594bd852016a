import {
  describeValue,
  operate,
  rejectUnknownOptions,
  type Buffer,
  type Job,
} from '../../runtime/toolkit.ts';
import { foldSpans, modulesOf, spansOf, sumOf, type Operation } from './core/fold.ts';
import { output, scalarOf, type AnyBuffer } from './core/operands.ts';
import text from './scan.wgsl?raw';
import { RUN, VARIANTS, type Variant, type VariantOption } from './core/variants.ts';

/** The options of `scan`. */
export interface ScanOptions<Values> extends VariantOption {
  /** Leaves each element out of its own sum, so that the first sum is 0. */
  exclusive?: boolean;
  /** A buffer or slice like the input, for the result. It may be the input. */
  into?: Buffer<Values>;
}

/** Prefix sums: element `i` of the result is the sum of elements 0 to `i`. Integers wrap round. */
export function scan<Values>(x: Buffer<Values>, options: ScanOptions<Values> = {}): Buffer<Values> {
  return operate('scan', x, (job) => {
    rejectUnknownOptions(job.name, options, ['exclusive', 'into', 'variant']);
    const { exclusive = false, into } = options;
    if (typeof exclusive !== 'boolean') {
      throw new TypeError(`scan: 'exclusive' is true or false, got ${describeValue(exclusive)}.`);
    }
    const scalar = scalarOf(job, x);
    const variant = job.variant(VARIANTS, options.variant);
    const { buffer, deliver } = output(job, scalar, x.length, into, [x]);
    scanInto(job, sumOf(scalar), variant, x, buffer, exclusive);
    return deliver();
  });
}

/** The exclusive scan by any operation whose identity is all zeros. @internal */
export function totalsBefore(
  job: Job,
  operation: Operation,
  variant: Variant,
  items: AnyBuffer,
): AnyBuffer {
  const sums = job.buffer(operation.total, items.length);
  scanInto(job, operation, variant, items, sums, true);
  return sums;
}

function scanInto(
  job: Job,
  operation: Operation,
  variant: Variant,
  items: AnyBuffer,
  sums: AnyBuffer,
  exclusive: boolean,
): void {
  const spans = spansOf(items, variant);
  let before: AnyBuffer;
  if (spans > 1) {
    before = totalsBefore(job, operation, variant, foldSpans(job, operation, variant, items));
  } else {
    job.clear((before = job.buffer(operation.total, 1)));
  }
  const source = { text, modules: modulesOf(operation) };
  const bindings = { items, before, sums };
  const constants = { RUN: RUN[variant], EXCLUSIVE: exclusive };
  if (variant === 'serial') job.run(source, 'scanRuns', bindings, { threads: spans, constants });
  else job.run(source, 'scanTiles', bindings, { workgroups: spans, constants });
}
