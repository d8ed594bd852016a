import { expect, test } from 'vitest';
import type { Trace, TraceStep } from '../../sandbox/protocol/debug.ts';
import * as stepping from './stepping.ts';

/** A statement on a line of its own, so that its site is its line. */
function step(line: number, depth: number, name?: string, value?: number): TraceStep {
  const values = name ? [{ name, text: String(value) }] : [];
  return { site: line, line, depth, kind: 'statement', cell: 'a', function: 'f', values };
}

// 1 fn twice(x) {  2 return 2 * x; }  3 fn main() {  4 for i < rounds {  5 tile[me + i] = twice(me + i); }  6 end
const run = (me: number, rounds: number): TraceStep[] => [
  step(3, 0),
  ...Array.from({ length: rounds }, (_, i) => [
    step(4, 0, 'i', i),
    step(1, 1, 'x', me + i),
    step(2, 1, 'return', 2 * (me + i)),
    step(5, 0, `tile[${me + i}]`, 2 * (me + i)),
  ]).flat(),
  step(6, 0),
];
const runs = [run(0, 2), run(1, 1), run(2, 3)];
const steps = runs[0]!;
const trace: Trace = {
  invocations: runs.map((steps, x) => ({ id: [x, 0, 0], label: String(x), steps })),
  chosen: 0,
  isComplete: true,
};

test('a step enters a call, and a step over passes it, both ways', () => {
  expect([stepping.seek(steps, 1, 1), stepping.seek(steps, 4, -1)]).toEqual([2, 3]);
  expect([stepping.stepOver(steps, 1, 1), stepping.stepOver(steps, 4, -1)]).toEqual([4, 1]);
  expect(stepping.stepOver(steps, 3, 1)).toBe(4);
});

test('continuing stops at each pass of a breakpoint, and then at the end', () => {
  const go = (from: number, direction: 1 | -1) =>
    stepping.seek(steps, from, direction, ({ line }) => line === 2);
  expect([go(0, 1), go(3, 1), go(7, 1), go(9, 1)]).toEqual([3, 7, 9, 9]);
  expect([go(9, -1), go(3, -1), go(0, -1)]).toEqual([7, 0, 0]);
  expect(stepping.stepOver([], 0, 1)).toBe(0);
});

test('a line shows its latest values, and none from the future', () => {
  expect(stepping.valuesByLine(steps, 1, 'a')).toEqual(new Map([[4, 'i = 0']]));
  expect(stepping.valuesByLine(steps, 8, 'a').get(5)).toBe('tile[1] = 2');
  expect(stepping.valuesByLine(steps, 8, 'b').size).toBe(0);
});

test('a variable is compared at the same round of a loop', () => {
  const at = stepping.variablesUpTo(steps, 9).get('tile')!;
  expect(stepping.acrossInvocations(trace, steps, at, 'tile')).toEqual([
    { name: 'tile[1]', text: '2' },
    undefined,
    { name: 'tile[3]', text: '6' },
  ]);
});

test('another invocation opens at the same step, or the last that both ran', () => {
  expect(stepping.counterpart(steps, 8, runs[2]!)).toBe(8);
  expect(stepping.counterpart(steps, 8, runs[1]!)).toBe(4);
  expect(stepping.counterpart(steps, 9, runs[2]!)).toBe(13);
});
