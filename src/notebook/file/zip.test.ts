import { strToU8, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { ChecksumError, unzipChecked } from './zip.ts';

const FILES = { 'a.md': strToU8('# Sums\n'.repeat(9)), 'trash/b.md': strToU8('0.125, 0.25') };

test.each([0, 6] as const)('no changed bit of a zip of level %i alters what is read', (level) => {
  const zip = zipSync(FILES, { level });
  const whole = new Map(Object.entries(FILES));
  expect(unzipChecked(zip).files).toEqual(whole);
  let bySum = 0;
  for (let bit = 0; bit < 8 * zip.length; bit++) {
    let files = whole;
    try {
      files = unzipChecked(zip.with(bit >> 3, zip[bit >> 3]! ^ (1 << (bit % 8)))).files;
    } catch (error) {
      if (error instanceof ChecksumError) bySum++;
    }
    expect(files, `bit ${bit}`).toEqual(whole);
  }
  expect(bySum).toBeGreaterThan(8 * FILES['trash/b.md'].length);
});

test('an empty zip has no files', () => {
  expect(unzipChecked(zipSync({})).files.size).toBe(0);
});
