import { operate, rejectUnknownOptions, type Buffer } from '../../runtime/toolkit.ts';
import text from './compact.wgsl?raw';
import { blaming, conditionOf } from './core/expression.ts';
import { countOf, foldRuns, sumOf } from './core/fold.ts';
import { output, scalarOf } from './core/operands.ts';
import { totalsBefore } from './scan.ts';
import { RUN, VARIANTS, type VariantOption } from './core/variants.ts';

/** The options of `compact`. */
export interface CompactOptions<Values> extends VariantOption {
  /** A buffer or slice like the input, for `values`. It may be the input. */
  into?: Buffer<Values>;
}

/** What `compact` gives. */
export interface Compacted<Values> {
  /** As long as the input: the elements that passed, and then zeros. */
  values: Buffer<Values>;
  /** `[n, 1, 1]` for `n` elements. It binds as a `u32`, and as `indirect` runs `n` workgroups. */
  count: Buffer<Uint32Array>;
}

/** Keeps, in order, the elements for which a WGSL expression of `x` holds, such as `'x != 0'`. */
export function compact<Values>(
  x: Buffer<Values>,
  condition: string,
  options: CompactOptions<Values> = {},
): Compacted<Values> {
  return operate('compact', x, (job) => {
    rejectUnknownOptions(job.name, options, ['into', 'variant']);
    const scalar = scalarOf(job, x);
    const test = conditionOf(job, scalar, condition);
    const variant = job.variant(VARIANTS, options.variant);
    const { buffer: kept, deliver } = output(job, scalar, x.length, options.into, [x]);
    const count = job.buffer<Uint32Array>('u32', x.length > 0 ? 3 : [0, 1, 1]);

    const counts = blaming(job, condition, () =>
      foldRuns(job, countOf(scalar, test), RUN[variant], x),
    );
    const before = totalsBefore(job, sumOf('u32'), variant, counts);
    job.clear(kept);
    job.run(
      { text, modules: { condition: test, types: `alias Item = ${scalar};` } },
      'keepPassing',
      { items: x, before, kept, count },
      { threads: counts.length, constants: { RUN: RUN[variant] } },
    );
    return { values: deliver(), count };
  });
}
