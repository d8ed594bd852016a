import type { Gpu } from '../../src/runtime/index.ts';
import type { Row } from './measure.ts';

export const HEADINGS = ['Work', 'Ours', 'Peer', 'Peer’s name', 'Ratio', 'Spread', 'Target', 'Met'];

/** The line above a table. */
export function captionOf({ name, software }: Gpu['adapter'], browser: string): string {
  return `Adapter: ${name} (${software ? 'software' : 'hardware'}). Browser: ${browser}.`;
}

export function cellsOf({ work, ours, peer, target, unit = 'ms' }: Row): string[] {
  const amount = (value: number): string =>
    `${value.toFixed(value < 1 ? 2 : value < 100 ? 1 : 0)} ${unit}`;
  const figure = peer ? ours / peer.time : ours;
  const spread = peer?.spread?.map((ratio) => ratio.toFixed(2)).join('–') ?? '';
  const against = peer
    ? [amount(peer.time), peer.name, figure.toFixed(2), spread]
    : ['', '', '', ''];
  const verdict =
    target === undefined
      ? ['', '']
      : [`≤ ${peer ? target.toFixed(2) : amount(target)}`, figure <= target ? 'yes' : 'no'];
  return [work, amount(ours), ...against, ...verdict];
}

/** A Markdown table, padded so that it also reads in a terminal. */
export function tableOf(rows: Row[]): string {
  const body = rows.map(cellsOf);
  const widths = HEADINGS.map((heading, column) =>
    Math.max(heading.length, ...body.map((cells) => cells[column]!.length)),
  );
  return [HEADINGS, widths.map((width) => '-'.repeat(width)), ...body]
    .map((cells) => `| ${cells.map((cell, column) => cell.padEnd(widths[column]!)).join(' | ')} |`)
    .join('\n');
}
