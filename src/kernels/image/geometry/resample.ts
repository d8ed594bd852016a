import type { Job } from '../../../runtime/toolkit.ts';
import type { Pair } from '../../arguments.ts';
import type { Plan } from '../core/filter.ts';
import { runPass, runSeparable, type Axis } from '../core/pass.ts';
import text from './resample.wgsl?raw';

/** How outputs along one axis are made from source pixels. */
export interface Sampling {
  /** The source position of an output, where pixel i is at i. */
  centre(output: number): number;
  /** The weight of a pixel at a distance from there, before weights are scaled to add up to 1. */
  weight(distance: number): number;
  /** The distance from which the weight is zero. */
  reach: number;
}

interface Table {
  starts: Int32Array;
  weights: Float32Array;
  taps: number;
}

export function planResampling(job: Job, size: Pair, along: (axis: Axis) => Sampling): Plan {
  return {
    size,
    run(input, output, cut) {
      const tableOf = (axis: Axis): Table => tabulate(along(axis), cut[axis], output.size[axis]);
      const tables = [tableOf(0), tableOf(1)] as const;
      const { starts, taps } = tables[1];
      runSeparable(job, input, output, [starts[0]!, starts.at(-1)! + taps - 1], (from, to, axis) =>
        runPass(job, from, to, { text, entry: 'resample', axis, bindings: { ...tables[axis] } }),
      );
    },
  };
}

function tabulate({ centre, weight, reach }: Sampling, cut: number, count: number): Table {
  const taps = Math.ceil(2 * reach);
  const starts = new Int32Array(count);
  const weights = new Float32Array(count * taps);
  for (let i = 0; i < count; i++) {
    const position = centre(cut + i);
    const start = Math.floor(position - reach) + 1;
    const row = weights.subarray(i * taps, (i + 1) * taps);
    let total = 0;
    for (let tap = 0; tap < taps; tap++) {
      const distance = Math.abs(start + tap - position);
      total += row[tap] = distance < reach ? weight(distance) : 0;
    }
    for (let tap = 0; tap < taps; tap++) row[tap]! /= total;
    // The input's offset has moved by `cut` already, as if nothing were scaled.
    starts[i] = start - cut;
  }
  return { starts, weights, taps };
}
