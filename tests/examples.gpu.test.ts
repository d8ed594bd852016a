import { expect, test } from 'vitest';
import { CHECKS } from './support/example-checks.ts';
import { Example, EXAMPLES } from './support/examples.ts';

test('every example has a check', () => {
  expect(Object.keys(CHECKS).sort()).toEqual(Object.keys(EXAMPLES).sort());
});

/** These take over a minute together in Firefox, and run in the other projects. */
const TOO_SLOW = navigator.userAgent.includes('Firefox') ? ['counting-pixels', 'train-digits'] : [];
const names = Object.keys(EXAMPLES).filter((name) => !TOO_SLOW.includes(name));

test.for(names)('%s shows what its text says', async (name) => {
  await CHECKS[name](await Example.run(EXAMPLES[name]));
});
