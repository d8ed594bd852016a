// Summaries of buffers and networks as text, for the page and for `kernelbook run` alike.

import type { Statistics } from '../../sandbox/protocol/appearance.ts';
import type { GraphOutput } from '../../sandbox/protocol/outputs.ts';
import {
  formatBytes,
  formatDuration,
  formatNumber,
  formatRounded,
  plural,
} from '../../base/format.ts';

export function statisticsText({ min, max, mean }: Statistics): string {
  if (Number.isNaN(min)) return 'no finite values';
  const digits = max - min < Math.abs(mean) / 1e4 ? 7 : 6;
  // The sum is made of 32-bit floats, so a large mean can be whole without being exact.
  const isCoarse = Math.abs(mean) >= 2 ** 24;
  const rounded = isCoarse
    ? `≈${formatNumber(Number(mean.toPrecision(6)))}`
    : formatRounded(mean, digits);
  const average = min === max ? formatNumber(min) : rounded;
  return `min ${formatNumber(min)} · max ${formatNumber(max)} · mean ${average}`;
}

export function graphSummary(
  { layers, bytes, weightBytes }: GraphOutput,
  times: number[],
): string[] {
  const total = times.reduce((sum, time) => sum + time, 0);
  return [
    plural(layers.filter(({ name }) => name !== 'input').length, 'layer'),
    `weights ${formatBytes(weightBytes)}`,
    `intermediates ${formatBytes(bytes)}`,
    ...(total > 0 ? [formatDuration(total)] : []),
  ];
}
