import fc from 'fast-check';
import { expect, test } from 'vitest';
import { medianWithInterval } from './time-candidates.ts';
import { exclusiveLengths } from './timestamps.ts';

test.each([
  [
    'in turn',
    [
      [0, 19],
      [20, 21],
    ],
    [19, 1],
  ],
  [
    'side by side',
    [
      [0, 19],
      [0, 1],
    ],
    [18, 1],
  ],
  [
    'one within the other',
    [
      [0, 19],
      [17, 18],
    ],
    [18, 1],
  ],
  [
    'one waiting for the other',
    [
      [0, 19],
      [0, 20],
    ],
    [19, 1],
  ],
])('a slow and a fast pass keep their ranks when they run %s', (_, intervals, lengths) => {
  expect(exclusiveLengths(intervals as any)).toEqual(lengths);
});

test('the lengths of passes add up to the time in which any of them ran', () => {
  const interval = fc
    .tuple(fc.nat(40), fc.nat(15))
    .map(([at, length]) => [at, at + length] as const);
  fc.assert(
    fc.property(fc.array(interval), (intervals) => {
      const ticks = Array.from({ length: 60 }, (_, tick) => tick);
      const busy = ticks.filter((tick) =>
        intervals.some(([from, to]) => from <= tick && tick < to),
      );
      expect(exclusiveLengths(intervals).reduce((a, b) => a + b, 0)).toBe(busy.length);
    }),
  );
});

// The ranks are those of the sign test's tables.
test.each([
  [6, 1, 6],
  [9, 2, 8],
  [15, 4, 12],
  [25, 8, 18],
])('the 95%% interval for the median of %d samples is from rank %d to %d', (length, low, high) => {
  const samples = Array.from({ length }, (_, index) => length - index);
  expect(medianWithInterval(samples)).toEqual({ median: (length + 1) / 2, low, high });
});
