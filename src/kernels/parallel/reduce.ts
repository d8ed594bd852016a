import {
  describeValue,
  operate,
  rejectUnknownOptions,
  suggest,
  type Buffer,
  type Job,
} from '../../runtime/toolkit.ts';
import { blaming, functionOf } from './core/expression.ts';
import { fold, modulesOf, type Operation } from './core/fold.ts';
import text from './core/identity.wgsl?raw';
import { output, scalarOf, type Scalar } from './core/operands.ts';
import { VARIANTS, type VariantOption } from './core/variants.ts';

/** A reduction of your own. */
export interface Combiner {
  /** A WGSL expression of `a` and `b`, such as `'a * b'`. It must be associative; `a` comes first. */
  combine: string;
  /** The value that changes nothing, and so the result for no elements: a number, or WGSL. */
  identity: number | string;
}

/** The options of `reduce`. */
export interface ReduceOptions<Values> extends VariantOption {
  /** A buffer or slice of one element, for the result. */
  into?: Buffer<Values>;
}

const RANGES = {
  f32: [-Infinity, Infinity],
  i32: [-(2 ** 31), 2 ** 31 - 1],
  u32: [0, 2 ** 32 - 1],
};

/**
 * Combines all elements into a buffer of one: their sum, least or greatest, or by an expression.
 * Integer sums wrap round.
 */
export function reduce<Values>(
  x: Buffer<Values>,
  how: 'sum' | 'min' | 'max' | Combiner = 'sum',
  options: ReduceOptions<Values> = {},
): Buffer<Values> {
  return operate('reduce', x, (job) => {
    rejectUnknownOptions(job.name, options, ['into', 'variant']);
    const scalar = scalarOf(job, x);
    const { operation, identity } = interpret(job, scalar, how);
    const variant = job.variant(VARIANTS, options.variant);
    const { buffer: total, deliver } = output(job, scalar, 1, options.into, [x]);
    const written = typeof how === 'string' ? undefined : how;
    blaming(job, written?.combine, () => fold(job, operation, variant, x, total));
    if (typeof identity === 'string') {
      // Compiled even where it is not needed, so that a fault shows before the first empty input.
      const source = { text, modules: { ...modulesOf(operation), start: identity } };
      const grid = { workgroups: x.length === 0 ? 1 : 0 };
      blaming(job, written?.identity, () => job.run(source, 'writeIdentity', { total }, grid));
    } else if (x.length === 0) {
      job.copy(job.buffer(scalar, [identity]), total);
    }
    return deliver();
  });
}

/** `identity` is a number, or the text of a module. */
function interpret(
  job: Job,
  total: Scalar,
  how: string | Combiner,
): { operation: Operation; identity: number | string } {
  const [least, most] = RANGES[total] as [number, number];
  if (typeof how === 'string') {
    if (how === 'sum') return { operation: { total, combine: 'a + b' }, identity: 0 };
    if (how === 'min') return { operation: { total, combine: 'min(a, b)' }, identity: most };
    if (how === 'max') return { operation: { total, combine: 'max(a, b)' }, identity: least };
    throw new TypeError(
      `reduce: there is no reduction '${how}'. ${suggest(how, ['sum', 'min', 'max'])}`,
    );
  }
  rejectUnknownOptions(job.name, how, ['combine', 'identity']);
  const signature = `join(a: ${total}, b: ${total}) -> ${total}`;
  const modules = { custom: functionOf(job, signature, how.combine, 'a * b') };
  const operation = { total, combine: 'package::custom::join(a, b)', modules };
  const { identity } = how;
  if (typeof identity === 'string') {
    return { operation, identity: functionOf(job, `identity() -> ${total}`, identity, '1') };
  }
  const isNumber = total === 'f32' ? typeof identity === 'number' : Number.isInteger(identity);
  if (isNumber && identity >= least && identity <= most) return { operation, identity };
  throw new TypeError(
    `reduce: 'identity' must be the ${total} that changes nothing, such as 1 for a product, got ${describeValue(identity)}.`,
  );
}
