import { isList } from '../../../wgsl/layout/encode.ts';
import type { Envelope } from '../../protocol/appearance.ts';

/** Shorter arrays read better as text. */
const SHORTEST_PLOTTED = 17;
const MOST_POINTS = 1000;
const MOST_LINES = 8;

/** The lines for an array of numbers or, if a plot was asked for, an object of such arrays. */
export function plotOf(value: unknown, isAsked: boolean): Envelope[] | undefined {
  if (isNumbers(value)) {
    return isAsked || value.length >= SHORTEST_PLOTTED
      ? [envelopeOf('', value, value.length)]
      : undefined;
  }
  if (!isAsked) return undefined;
  const lines = Object.entries(Object(value)).slice(0, MOST_LINES) as [string, ArrayLike<number>][];
  if (lines.length === 0 || !lines.every(([, line]) => isNumbers(line))) {
    throw new TypeError('display: a plot takes an array of numbers, or an object of such arrays.');
  }
  const longest = Math.max(...lines.map(([, line]) => line.length));
  return lines.map(([name, line]) => envelopeOf(name, line, longest));
}

function isNumbers(value: unknown): value is ArrayLike<number> {
  if (!isList(value)) return false;
  return Array.isArray(value)
    ? value.every((item) => typeof item === 'number')
    : typeof value[0] !== 'bigint';
}

function envelopeOf(name: string, values: ArrayLike<number>, length: number): Envelope {
  const run = Math.ceil(length / MOST_POINTS);
  const line: Envelope = { name, x: [], low: [], high: [] };
  for (let start = 0; start < length; start += run) {
    let [low, high] = [Infinity, -Infinity];
    for (let index = start; index < start + run; index++) {
      const value = values[index]!;
      if (!Number.isFinite(value)) continue;
      low = Math.min(low, value);
      high = Math.max(high, value);
    }
    line.x.push(start);
    line.low.push(low <= high ? low : null);
    line.high.push(low <= high ? high : null);
  }
  return line;
}
