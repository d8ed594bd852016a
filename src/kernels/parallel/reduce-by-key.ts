import { operate, rejectUnknownOptions, type Buffer } from '../../runtime/toolkit.ts';
import { output, readInto, scalarOf, scalarOfValues, type KeysAndValues } from './core/operands.ts';
import text from './reduce-by-key.wgsl?raw';
import { totalsBefore } from './scan.ts';
import segments from './core/segments.wgsl?raw';
import { RUN, VARIANTS, type VariantOption } from './core/variants.ts';

/** The options of `reduceByKey`. */
export interface ReduceByKeyOptions<Keys, Values> extends VariantOption {
  /** Buffers or slices like the inputs, for the results. They may be the inputs. */
  into?: KeysAndValues<Keys, Values>;
}

/** What `reduceByKey` gives. */
export interface Reduced<Keys, Values> {
  /** As long as the input: the key of each run, and then zeros. */
  keys: Buffer<Keys>;
  /** As long as the input: the sum of each run, and then zeros. */
  values: Buffer<Values>;
  /** `[n, 1, 1]` for `n` runs. It binds as a `u32`, and as `indirect` runs `n` workgroups. */
  count: Buffer<Uint32Array>;
}

/** Sums the values over each run of equal keys. `sort` first for one sum per distinct key. */
export function reduceByKey<Keys, Values>(
  keys: Buffer<Keys>,
  values: Buffer<Values>,
  options: ReduceByKeyOptions<Keys, Values> = {},
): Reduced<Keys, Values> {
  return operate('reduceByKey', keys, (job) => {
    rejectUnknownOptions(job.name, options, ['into', 'variant']);
    const [key, value] = [scalarOf(job, keys, "'keys'"), scalarOfValues(job, keys, values)];
    const into = readInto(job, options.into);
    const variant = job.variant(VARIANTS, options.variant);
    const inputs = { keys, values };
    const read = Object.values(inputs);
    const groupKeys = output(job, key, keys.length, into.keys, read);
    const groupSums = output(job, value, keys.length, into.values, [...read, groupKeys.buffer]);
    const count = job.buffer<Uint32Array>('u32', keys.length > 0 ? 3 : [0, 1, 1]);

    const modules = { segments, types: `alias Key = ${key};\nalias Value = ${value};` };
    const summaries = job.buffer('vec2u', Math.ceil(keys.length / RUN[variant]));
    const grid = { threads: summaries.length, constants: { RUN: RUN[variant] } };
    job.run({ text, modules }, 'summarise', { ...inputs, summaries }, grid);
    const joining = { total: 'vec2u', combine: 'package::segments::join(a, b)', modules };
    const before = totalsBefore(job, joining, variant, summaries);
    const results = { groupKeys: groupKeys.buffer, groupSums: groupSums.buffer };
    for (const result of Object.values(results)) job.clear(result);
    job.run({ text, modules }, 'writeGroups', { ...inputs, ...results, before, count }, grid);
    return { keys: groupKeys.deliver(), values: groupSums.deliver(), count };
  });
}
