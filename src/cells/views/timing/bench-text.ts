// The words of a `bench` output, for the page and the command line alike.

import type { BenchOutput } from '../../../sandbox/protocol/outputs.ts';
import { formatDuration } from '../../../base/format.ts';

type Row = BenchOutput['rows'][number];

export function intervalText({ low, high }: Row): string {
  return `${formatDuration(low)} – ${formatDuration(high)}`;
}

export function verdictText(row: Row, { rows }: BenchOutput): string {
  const fastest = Math.min(...rows.map(({ median }) => median));
  if (rows.length === 1) return '';
  if (row.isTied) return 'within noise of the fastest';
  if (row.median === fastest) return 'fastest';
  return fastest > 0 ? `${Number((row.median / fastest).toPrecision(3))}× slower` : 'slower';
}

export function speedText({ speed }: Row, { copySpeed }: BenchOutput): string {
  if (!speed) return '';
  const share = copySpeed ? `, ${Number(((100 * speed) / copySpeed).toPrecision(2))}% of copy` : '';
  return gigabytes(speed) + share;
}

export function benchWarnings({ rows }: BenchOutput): string[] {
  return rows.flatMap(({ name, kernelsWithoutOutput }) =>
    kernelsWithoutOutput.map(
      (kernel) =>
        `${name}: the kernel ${kernel} writes nothing, so the compiler may have removed its work.`,
    ),
  );
}

export function benchFootnote({ rows, adapter, software, copySpeed }: BenchOutput): string {
  const copy = copySpeed ? `, which copies ${gigabytes(copySpeed)} (read plus written)` : '';
  return `Median and 95% interval of ${rows[0]?.samples} samples on ${adapter}${software ? ' (software)' : ''}${copy}.`;
}

export function benchLines(output: BenchOutput): string[] {
  const lines = output.rows.map((row) => {
    const time = `${row.name}: ${formatDuration(row.median)} (${intervalText(row)})`;
    return [time, speedText(row, output), verdictText(row, output)].filter(Boolean).join('; ');
  });
  return [...lines, ...benchWarnings(output), benchFootnote(output)];
}

function gigabytes(speed: number): string {
  return `${Number(Number(speed).toPrecision(3))} GB/s`;
}
