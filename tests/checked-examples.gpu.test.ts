// The examples' own kernels are free of races and stray accesses. Those of the library are checked
// in src/kernels/checked.gpu.test.ts.

import { expect, test } from 'vitest';
import { isKernel } from '../src/notebook/kinds.ts';
import { Example, EXAMPLES } from './support/examples.ts';
import { ts } from './support/session.ts';

// "Find the bug" has faults on purpose.
const names = Object.keys(EXAMPLES).filter(
  (name) => EXAMPLES[name].some(isKernel) && name !== 'find-the-bug',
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
