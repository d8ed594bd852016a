import { expect, test } from 'vitest';
import { CHECKS } from './support/example-checks.ts';
import { Example, EXAMPLES } from './support/examples.ts';

test('every example has a check', () => {
  expect(Object.keys(CHECKS).sort()).toEqual(Object.keys(EXAMPLES).sort());
});

test.for(Object.keys(EXAMPLES))('%s shows what its text says', async (name) => {
  await CHECKS[name](await Example.run(EXAMPLES[name]));
});
