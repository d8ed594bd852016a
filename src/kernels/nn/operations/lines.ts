// Reductions and resampling, along one axis.

import type { Operation } from '../core/operation.ts';
import { countOf, range, shapeText, type Shape } from '../core/shape.ts';
import { accessOf, step, type Dispatch, type Step } from '../core/step.ts';
import { literal, Tensor } from '../core/tensor.ts';
import { apply, fail } from '../core/trace.ts';
import formulas from './formulas.wgsl?raw';
import text from './lines.wgsl?raw';
import { broadcast, filled, map, MOST_FOLDED } from './map.ts';
import { crop, detach, reshape } from './rearrange.ts';

interface Reduction {
  kind: 'sum' | 'mean' | 'max';
  /** Neighbouring axes, from `first` up to `end`. They stay, with a length of 1. */
  first: number;
  end: number;
}

/** Short runs keep sums accurate, and give a GPU enough invocations. */
const RUN = 64;

export const REDUCE: Operation<Reduction> = {
  name: 'reduce',
  shape: ([x], { first, end }) =>
    x!.shape.map((side, axis) => (axis >= first && axis < end ? 1 : side)),
  steps([x], { tensor }, { kind, first, end }) {
    const [outer, whole, inner] = around(x!.shape, first, end);
    const pass = (source: Tensor, length: number): Step[] => {
      const results = Math.ceil(length / RUN);
      const result = results === 1 ? tensor : new Tensor(tensor.gpu, [outer, results, inner]);
      const value = kind === 'mean' && results === 1 ? 1 / whole : 1;
      const lines = { length, inner, results, run: Math.ceil(length / results), value };
      const constants = { MAXIMUM: kind === 'max' };
      const own = step({ ...alongLines(source, result, lines), entry: 'reduceLines', constants });
      return results === 1 ? [own] : [own, ...pass(result, results)];
    };
    return pass(x!, whole);
  },
  fold([x], shape, { kind, first, end }) {
    if (countOf(x!.shape) > MOST_FOLDED) return undefined;
    const [, length, inner] = around(x!.shape, first, end);
    return range(countOf(shape)).map((index) => {
      const start = Math.floor(index / inner) * length * inner + (index % inner);
      const line = range(length).map((along) => x!.values![start + along * inner]!);
      if (kind === 'max') return Math.max(...line);
      return line.reduce((sum, value) => sum + value) / (kind === 'mean' ? length : 1);
    });
  },
  gradient(dy, [x], { kind, first, end }, y) {
    const count = countOf(x!.shape.slice(first, end));
    if (kind !== 'max')
      return [broadcast(map('linear', [dy], kind === 'mean' ? 1 / count : 1), x!.shape)];
    // Equal maxima share it.
    const wins = map('equal', [x!, y]);
    const winners = apply(REDUCE, [wins], { kind: 'sum', first, end });
    return [map('multiply', [wins, map('divide', [dy, winners])])];
  },
};

/** The axes stay, with a length of 1. */
export function reduce(x: Tensor, kind: Reduction['kind'], axes: readonly number[]): Tensor {
  if (countOf(x.shape) === 0)
    return filled(
      x.shape.map((side, axis) => (axes.includes(axis) ? 1 : side)),
      kind === 'max' ? -Infinity : 0,
    );
  return range(x.shape.length)
    .filter((axis) => axes.includes(axis) && !axes.includes(axis - 1))
    .reduce((input, first) => {
      let end = first;
      while (axes.includes(end)) end++;
      return apply(REDUCE, [input], { kind, first, end });
    }, x);
}

/**
 * The maximum is taken off first, so that no exponential overflows. That changes no gradient.
 * `least` bounds a logarithm, to keep it finite.
 */
export function softmax(x: Tensor, axis: number, logarithm = false, least = -3.4e38): Tensor {
  const shifted = map('subtract', [x, detach(reduce(x, 'max', [axis]))]);
  const powers = map('exp', [map('atLeast', [shifted], -120)]);
  const total = reduce(powers, 'sum', [axis]);
  return logarithm
    ? map('subtract', [map('atLeast', [shifted], least), map('log', [total])])
    : map('divide', [powers, total]);
}

export type Tap = readonly [place: number, weight: number];

export interface Resampling {
  axis: number;
  /** For each place along the result, the places along the source that are summed. */
  taps: readonly (readonly Tap[])[];
  /** What a place with no taps becomes. */
  fill?: number;
}

export const RESAMPLE: Operation<Resampling> = {
  name: 'resample',
  shape([x], { axis, taps }) {
    const stray = taps.flat().find(([place]) => !(place >= 0 && place < x!.shape[axis]!));
    if (stray) fail(`index ${stray[0]} lies outside axis ${axis} of ${shapeText(x!.shape)}`);
    return x!.shape.with(axis, taps.length);
  },
  steps([x], { tensor }, { axis, taps, fill = 0 }) {
    const [, length, inner] = around(x!.shape, axis, axis + 1);
    // After the starts comes one tap of no weight, for the lanes that have none left.
    let next = taps.length + 3;
    const words = new Uint32Array(next + 2 * taps.flat().length);
    const weights = new Float32Array(words.buffer);
    for (const [place, row] of taps.entries()) {
      words[place] = next;
      for (const tap of row) [words[next++], weights[next++]] = tap;
    }
    words[taps.length] = next;
    const dispatch = alongLines(x!, tensor, {
      length,
      inner,
      results: taps.length,
      run: 0,
      value: fill,
    });
    const table = literal(tensor.gpu, words, [words.length], 'u32');
    return [step({ ...dispatch, entry: 'resampleLines', reads: { ...dispatch.reads, table } })];
  },
  fold([x], shape, { axis, taps, fill = 0 }) {
    const [, length, inner] = around(x!.shape, axis, axis + 1);
    return range(countOf(shape)).map((index) => {
      const line = Math.floor(index / inner);
      const first = Math.floor(line / taps.length) * length * inner + (index % inner);
      const row = taps[line % taps.length]!;
      const terms = row.map(([place, weight]) => weight * x!.values![first + place * inner]!);
      return terms.reduce((sum, term) => sum + term, row.length > 0 ? 0 : fill);
    });
  },
  gradient(dy, [x], { axis, taps }) {
    const reversed = range(x!.shape[axis]!).map((): Tap[] => []);
    for (const [to, row] of taps.entries())
      for (const [from, weight] of row) reversed[from]!.push([to, weight]);
    return [resample(dy, { axis, taps: reversed })];
  },
};

export function resample(x: Tensor, resampling: Resampling): Tensor {
  return apply(RESAMPLE, [x], resampling);
}

/** The places along `axis` that are listed, in that order. */
export function gather(x: Tensor, axis: number, places: readonly number[]): Tensor {
  return resample(x, { axis, taps: places.map((place) => [[place, 1]]) });
}

/** What lies outside a tensor: a number, its nearest element, its reflection, or its other end. */
type Outside = number | 'clamp' | 'mirror' | 'wrap';

/** The window of `shape` whose corner is at `start` in `x`. It may reach past any edge. */
export function extend(
  x: Tensor,
  start: readonly number[],
  shape: Shape,
  outside: Outside,
): Tensor {
  if (typeof outside === 'number') return crop(x, start, shape, outside);
  const wrap = (place: number, period: number): number => ((place % period) + period) % period;
  return x.shape.reduce((input, length, axis) => {
    if (start[axis] === 0 && shape[axis] === length) return input;
    const last = length - 1;
    const inside = {
      clamp: (place: number) => Math.min(Math.max(place, 0), last),
      mirror: (place: number) => last - Math.abs(wrap(place, 2 * last || 1) - last),
      wrap: (place: number) => wrap(place, length),
    }[outside];
    return gather(
      input,
      axis,
      range(shape[axis]!).map((index) => inside(start[axis]! + index)),
    );
  }, x);
}

/** Like `reduce`, without the axes. */
export function reduceAway(x: Tensor, kind: Reduction['kind'], axes: readonly number[]): Tensor {
  return reshape(
    reduce(x, kind, axes),
    x.shape.filter((_, axis) => !axes.includes(axis)),
  );
}

function around(shape: Shape, first: number, end: number): [number, number, number] {
  return [
    countOf(shape.slice(0, first)),
    countOf(shape.slice(first, end)),
    countOf(shape.slice(end)),
  ];
}

function alongLines(
  source: Tensor,
  result: Tensor,
  lines: Record<'length' | 'inner' | 'results' | 'run' | 'value', number>,
): Omit<Dispatch, 'entry'> {
  const count = countOf(result.shape);
  return {
    text,
    modules: { formulas },
    reads: { source: [source, accessOf(lines.inner, 1, [])], table: undefined },
    result: [result, accessOf(count, 1, [])],
    values: { lines: { ...lines, count } },
    invocations: Math.ceil(count / 4),
  };
}
