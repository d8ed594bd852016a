import fc from 'fast-check';
import { expect, test } from 'vitest';
import { lanesOf } from './lanes.ts';

const layersOf = (reads: number[][]) => reads.map((inputs) => ({ inputs }));

test('a chain is straight, and a branch leaves it and comes back', () => {
  expect(lanesOf(layersOf([[], [0], [1], [2], [1, 3], [4]]))).toEqual([0, 0, 1, 1, 0, 0]);
});

test('no edge runs through another layer', () => {
  const property = fc.property(fc.array(fc.array(fc.nat(), { maxLength: 3 })), (picks) => {
    const reads = picks.map((some, index) => (index ? some.map((pick) => pick % index) : []));
    const lanes = lanesOf(layersOf(reads));
    for (const [index, inputs] of reads.entries())
      for (const input of inputs) expect(lanes.slice(input + 1, index)).not.toContain(lanes[input]);
  });
  fc.assert(property);
});
