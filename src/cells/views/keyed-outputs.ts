// Pairs the outputs of a run with those of the run before, so that each replaces its predecessor in
// place.

import type { Output } from '../../sandbox/protocol/outputs.ts';
import type { CellResult } from '../../sandbox/client/result.ts';

export interface KeyedOutput {
  /** The same from run to run, so that the second picture replaces the second picture in place. */
  key: string;
  output: Output;
  /** Left from the last good run, and not replaced by this one. */
  isOld: boolean;
}

export function keyedOutputsOf({ outputs, lastGood }: CellResult): KeyedOutput[] {
  const fresh = keyed(outputs, false);
  const taken = new Set(fresh.map((slot) => slot.key));
  return [...fresh, ...keyed(lastGood, true).filter((slot) => !taken.has(slot.key))];
}

function keyed(outputs: readonly Output[], isOld: boolean): KeyedOutput[] {
  const counts = new Map<string, number>();
  return outputs.map((output) => {
    const count = counts.get(output.kind) ?? 0;
    counts.set(output.kind, count + 1);
    return { key: `${output.kind}:${count}`, output, isOld };
  });
}
