import { expect, test } from 'vitest';
import { leastNeeded } from './versions.ts';

test('after 5,000 versions, the first, all the latest and some of every age remain', () => {
  let times: number[] = [];
  for (let time = 0; time < 5000; time++) {
    times.unshift(time);
    const dropped = times.length > 70 && leastNeeded(times, 20);
    times = times.filter((other) => other !== dropped);
  }
  const ages = times.map((time) => 4999 - time);
  expect([ages.length, ages[19], ages.at(-1)]).toEqual([70, 19, 4999]);
  for (let index = 20; index < ages.length; index++)
    expect(ages[index]).toBeLessThanOrEqual(2 * ages[index - 1]);
});
