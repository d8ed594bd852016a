import { expect, test } from 'vitest';
import { measureAll, type Outcome } from './measure.ts';
import type { Comparison, Peer } from './suite.ts';
import { tableOf } from './table.ts';

/** A candidate that reports the given times in turn, and logs its runs. */
function scripted(name: string, result: number[], times = [1], log: string[] = []): Peer {
  let runs = 0;
  const elapsed = () => times[runs++ % times.length]!;
  return { name, target: 1, run: () => log.push(name), result: () => result, elapsed };
}

async function outcomesOf(comparisons: Comparison[], words = ['']) {
  const outcomes: Outcome[] = [];
  async function* suite() {
    yield* comparisons;
  }
  await measureAll(suite(), words, (outcome) => outcomes.push(outcome));
  return outcomes;
}

test('candidates take turns, and the median leaves out the check and the warm-up', async () => {
  const log: string[] = [];
  const ours = scripted('a', [1], [900, 800, 2, 70, 3], log);
  const peers = [scripted('b', [1], [6], log)];
  expect(await outcomesOf([{ work: 'w', ours, peers, warmUps: 1, repetitions: 3 }])).toEqual([
    {
      work: 'w',
      ours: 3,
      peer: { name: 'b', time: 6, spread: [expect.closeTo(2.5 / 6), expect.closeTo(36.5 / 6)] },
      target: 1,
    },
  ]);
  expect(log.join('')).toBe('ababbaabba');
});

test.for([[1, 2.5], [1, NaN], [1]])('a peer giving %j fails, and the rest go on', async (wrong) => {
  const ours = scripted('ours', [1, 2]);
  const peers = (result: number[]) => [{ ...scripted('Other', result), tolerance: 0.25 }];
  expect(
    await outcomesOf([
      { work: 'wrong', ours, peers: peers(wrong) },
      { work: 'close', ours, peers: peers([1, 2.25]) },
    ]),
  ).toMatchObject([
    { work: 'wrong', error: expect.stringContaining('Other gives') },
    { work: 'close', ours: 1 },
  ]);
});

test('work left without its peer is timed only if the reference agrees', async () => {
  const alone = { ours: scripted('ours', [1, 2, 3], [7]), peers: [undefined] };
  expect(
    await outcomesOf([
      { ...alone, work: 'wrong', reference: { length: 3, at: (i) => [1, 5, 3][i]! } },
      { ...alone, work: 'short', reference: { length: 4, at: (i) => i + 1 } },
      { ...alone, work: 'unchecked' },
      { ...alone, work: 'right', reference: { length: 3, at: (i) => i + 1 } },
    ]),
  ).toEqual([
    { work: 'wrong', error: 'Error: At index 1 we give 2, and the CPU gives 5.' },
    { work: 'short', error: 'Error: We give 3 numbers, and the CPU gives 4.' },
    { work: 'unchecked', error: expect.stringContaining('no peer or reference') },
    { work: 'right', ours: 7 },
  ]);
});

test('words choose rows by work or by peer', async () => {
  const ours = scripted('ours', [1]);
  const peers = [scripted('Raw', [1]), scripted('Library', [1])];
  const comparisons = [
    { work: 'Sum', ours, peers },
    { work: 'Load', ours, budget: 5 },
    { work: 'Type', ours, budget: 5 },
  ];
  expect(await outcomesOf(comparisons, ['library', 'load'])).toMatchObject([
    { work: 'Sum', peer: { name: 'Library' } },
    { work: 'Load', target: 5 },
  ]);
});

test('a target limits the ratio or, without a peer, the time', () => {
  const table = tableOf([
    { work: 'a', ours: 30, peer: { name: 'p', time: 20, spread: [1.4, 1.625] }, target: 1.25 },
    { work: 'b', ours: 30, target: 50 },
    { work: 'c', ours: 30, peer: { name: 'p', time: 10 } },
  ]);
  expect(table.replace(/ +/g, ' ').split('\n').slice(2)).toEqual([
    '| a | 30.0 ms | 20.0 ms | p | 1.50 | 1.40–1.63 | ≤ 1.25 | no |',
    '| b | 30.0 ms | | | | | ≤ 50.0 ms | yes |',
    '| c | 30.0 ms | 10.0 ms | p | 3.00 | | | |',
  ]);
});
