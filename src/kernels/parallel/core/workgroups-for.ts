import { describeValue, operate, type Buffer } from '../../../runtime/toolkit.ts';
import { scalarOf } from './operands.ts';
import text from './workgroups-for.wgsl?raw';

/**
 * The `indirect` option that covers the first number in `count` with workgroups of `size`
 * invocations. The kernel must skip those from `count` on.
 */
export function workgroupsFor(count: Buffer<Uint32Array>, size: number): Buffer<Uint32Array> {
  return operate('workgroupsFor', count, (job) => {
    if (scalarOf(job, count, "'count'") !== 'u32' || count.length === 0) {
      throw new TypeError("workgroupsFor: 'count' must hold at least one u32.");
    }
    if (!Number.isInteger(size) || size < 1) {
      throw new RangeError(
        `workgroupsFor: 'size' must be a whole number from 1 up, got ${describeValue(size)}.`,
      );
    }
    const workgroups = job.buffer<Uint32Array>('u32', 3);
    const bindings = { count, size, workgroups };
    job.run({ text }, 'cover', bindings, { workgroups: 1 });
    return workgroups;
  });
}
