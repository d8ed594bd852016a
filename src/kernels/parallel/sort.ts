import { operate, rejectUnknownOptions, type Buffer } from '../../runtime/toolkit.ts';
import carry from './core/carry.wgsl?raw';
import { sumOf } from './core/fold.ts';
import orders from './core/key-order.wgsl?raw';
import {
  output,
  readInto,
  scalarOf,
  scalarOfValues,
  type AnyBuffer,
  type KeysAndValues,
} from './core/operands.ts';
import { totalsBefore } from './scan.ts';
import text from './sort.wgsl?raw';
import { VARIANTS, type VariantOption } from './core/variants.ts';

/** The options of `sort`. */
export interface SortOptions<Keys, Values> extends VariantOption {
  /** One `f32`, `i32` or `u32` for each key, which moves with it. */
  values?: Buffer<Values>;
  /** A buffer or slice for the keys, or `{ keys, values }`. They may be the inputs. */
  into?: Buffer<Keys> | KeysAndValues<Keys, Values>;
}

const DIGITS = 256;
const SPAN = { serial: 4096, workgroup: 2048 };
const CARRY_NOTHING = 'fn carry(origin: u32, place: u32) {}';

/** Sorts keys upwards, and `values` with them. Equal keys keep their order. */
export function sort<Keys, Values>(
  keys: Buffer<Keys>,
  options: SortOptions<Keys, Values> & { values: Buffer<Values> },
): { keys: Buffer<Keys>; values: Buffer<Values> };
/** Sorts keys upwards. As in a typed array's `sort`, −0 comes before 0 and NaN last. */
export function sort<Keys, Values = never>(
  keys: Buffer<Keys>,
  options?: SortOptions<Keys, Values>,
): { keys: Buffer<Keys>; values?: Buffer<Values> };
export function sort<Keys, Values>(
  keys: Buffer<Keys>,
  options: SortOptions<Keys, Values> = {},
): { keys: Buffer<Keys>; values?: Buffer<Values> } {
  return operate('sort', keys, (job) => {
    rejectUnknownOptions(job.name, options, ['values', 'into', 'variant']);
    const { values } = options;
    const { length } = keys;
    const key = scalarOf(job, keys, "'keys'");
    const value = values === undefined ? undefined : scalarOfValues(job, keys, values);
    const into = readInto(job, options.into);
    if (into.values && !value) throw new TypeError("sort: 'into.values' needs 'values' to sort.");
    const variant = job.variant(VARIANTS, options.variant);

    // The passes go from the inputs to `spare`, and then between that and `last`. So the inputs
    // are never bound beside the results, and sorting in place needs no copy.
    const lastKeys = output(job, key, length, into.keys);
    const lastValues = value && output(job, value, length, into.values, [lastKeys.buffer]);
    const last = { keys: lastKeys.buffer, values: lastValues?.buffer };
    const spare = { keys: job.buffer(key, length), values: value && job.buffer(value, length) };
    let from: { keys: AnyBuffer; values?: AnyBuffer } = { keys, values };

    const types = `
alias Key = ${key};
alias Value = ${value ?? 'u32'};
fn order(key: Key) -> u32 { return package::orders::order_${key}(key); }`;
    const source = { text, modules: { types, orders, payload: value ? carry : CARRY_NOTHING } };
    const spans = Math.ceil(length / SPAN[variant]);
    const constants = { SPAN: SPAN[variant] };
    const [count, move, grid] =
      variant === 'serial'
        ? ['countAlone', 'moveAlone', { threads: spans, constants }]
        : ['countTogether', 'moveTogether', { workgroups: spans, constants }];
    const counts = job.buffer('u32', DIGITS * spans);

    for (const [pass, to] of [spare, last, spare, last].entries()) {
      const digits = { keys: from.keys, shift: 8 * pass, spans };
      job.clear(counts);
      job.run(source, count, { ...digits, counts }, grid);
      const starts = totalsBefore(job, sumOf('u32'), variant, counts);
      const carried = value && { values: from.values, sortedValues: to.values };
      job.run(source, move, { ...digits, starts, sortedKeys: to.keys, ...carried }, grid);
      from = to;
    }
    return { keys: lastKeys.deliver(), ...(lastValues && { values: lastValues.deliver() }) };
  });
}
