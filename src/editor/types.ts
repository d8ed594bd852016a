// What both editors share: markers, ranges and line counts.

import type { Position } from '../base/position.ts';

/** Something to underline. */
export interface Marker extends Position {
  severity: 'error' | 'warning' | 'info';
  message: string;
  /** 0 underlines the word at the position. */
  length: number;
}

/** Offsets into the text. */
export type TextRange = [start: number, end: number];

export function countLines(text: string): number {
  let count = 1;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}
