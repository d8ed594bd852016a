import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatNumber, formatRange, formatRounded } from './format.ts';

test.each([
  [999999.5, '999999.5'],
  [1233124.5, '1233124.5'],
  [Math.fround(0.1), '0.1'],
  [Math.fround(1.00001), '1.00001'],
  [1750000000.25, '1750000000.25'],
  [2 ** 32 - 1, '4294967295'],
  [2 ** 40, '1099511627776'],
  [Math.fround(1e-7), '1e-7'],
  [Math.fround(3e38), '3e+38'],
  [-Infinity, '-Infinity'],
])('%d is shown as %s', (value, text) => {
  expect(formatNumber(value)).toBe(text);
});

test('a number reads back as itself, in its own precision', () => {
  fc.assert(fc.property(fc.float(), (x) => void expect(Math.fround(+formatNumber(x))).toBe(x + 0)));
  const double = fc.double().filter((x) => Math.fround(x) !== x);
  fc.assert(fc.property(double, (x) => void expect(+formatNumber(x)).toBe(x)));
});

test('a shortened number says so', () => {
  const texts = [999999.5, 1 / 3, Math.fround(0.2), 8191, 4e9 + 0.5].map((x) =>
    formatRounded(x, 4),
  );
  expect(texts).toEqual(['≈1000000', '≈0.3333', '0.2', '8191', '≈4000000000']);
});

test('the ends of a range differ', () => {
  expect(formatRange([1, Math.fround(1.00001)], 4)).toEqual(['1', '1.00001']);
  expect(formatRange([0, 1 / 3], 4)).toEqual(['0', '≈0.3333']);
});
