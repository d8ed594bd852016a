// The examples that run only their own kernels are free of races and stray accesses. The library's
// kernels are slow to compile when checked, so src/kernels/checked.gpu.test.ts does that once.

import { expect, test } from 'vitest';
import { Example, EXAMPLES } from './support/examples.ts';
import { ts } from './support/session.ts';

// "Find the bug" has faults on purpose.
const names = Object.keys(EXAMPLES).filter(
  (name) =>
    !EXAMPLES[name].some(({ source }) => source.includes('kernelbook/')) && name !== 'find-the-bug',
);

const runChecked = (name: string) =>
  Example.run(
    EXAMPLES[name]
      .filter(({ source }) => !source.includes('bench('))
      .map((cell) => (cell.language === 'ts' ? ts(cell.source, 'checked') : cell)),
  );

test.for(names)('%s runs with checked dispatch', async (name) => {
  expect((await runChecked(name)).outputs).not.toEqual([]);
});

test('the read past the end in find-the-bug does not', async () => {
  await expect(runChecked('find-the-bug')).rejects.toThrow(/differences\(/);
});
