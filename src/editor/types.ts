// What both editors share: markers, ranges and line counts.

/** Lines and columns count from 1. */
export interface Position {
  line: number;
  column: number;
}

/** Something to underline. */
export interface Marker extends Position {
  severity: 'error' | 'warning' | 'info';
  message: string;
  /** 0 underlines the word at the position. */
  length: number;
}

/** Offsets into the text. */
export type TextRange = [start: number, end: number];

export function offsetAt(text: string, { line, column }: Position): number {
  const above = text.split('\n').slice(0, line - 1);
  return above.reduce((offset, { length }) => offset + length + 1, column - 1);
}

export function countLines(text: string): number {
  let count = 1;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}
