import { afterAll, expect, test } from 'vitest';
import { faultOf, linesWith, prepare, smallKernel } from '../../../tests/support/small-kernels.ts';
import { createGpu } from '../index.ts';

const gpu = await createGpu();
afterAll(() => gpu.destroy());

const isSoftware = gpu.device.adapterInfo.isFallbackAdapter;
const compilesIt = await prepare(gpu, smallKernel('if (l > 0) { workgroupBarrier(); }')).then(
  () => true,
  () => false,
);

// A real GPU may wait for ever at such a barrier. Mesa's software adapter takes each part of a
// workgroup in turn until all have ended, and no loop here depends on shared memory.
test.runIf(compilesIt && isSoftware).each([
  ['a return before any access', 'if (i >= 13) { return; }\nworkgroupBarrier(); //!', 13],
  ['a return after an access', 'data[i] = 1; if (l == 2) { return; }\nstorageBarrier(); //!', 2],
  ['a branch', 'workgroupBarrier(); if (l < 4) {\nworkgroupBarrier(); //!\n}', 4],
  ['two branches', 'if (l < 3) { workgroupBarrier(); //!\n} else { workgroupBarrier(); }', 3],
  ['a loop of unequal length', 'for (var k = l; k < 8; k += 6) {\nworkgroupBarrier(); //!\n}', 2],
  ['workgroupUniformLoad', 'if (l == 7) { return; }\n_ = workgroupUniformLoad(&total); //!', 7],
])('a checked call finds a barrier that some miss: %s', async (_, body, missedBy) => {
  const text = smallKernel(body);
  const { main, bindings } = await prepare(gpu, text);
  const { findings } = await faultOf(main(bindings(), { workgroups: 2, check: true }));
  expect(findings[0]).toMatchObject({
    kind: 'barrier',
    line: linesWith(text, '//!')[0],
    invocation: [missedBy, 0, 0],
  });
});

test('a barrier that a whole workgroup skips is no fault, nor is a grid that ends within one', async () => {
  const body = 'if (w == 0) { return; } workgroupBarrier(); if (l > 2) { return; } data[i] = 1;';
  const { main, bindings } = await prepare(gpu, smallKernel(body));
  const report = await main(bindings(), { threads: 13, check: true });
  expect(report.total.barriers).toBe(8);
});
