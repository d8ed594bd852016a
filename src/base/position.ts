/** A place in a text. Lines and columns count from 1. */
export interface Position {
  line: number;
  column: number;
}

export function offsetAt(text: string, { line, column }: Position): number {
  const above = text.split('\n').slice(0, line - 1);
  return above.reduce((offset, { length }) => offset + length + 1, column - 1);
}

export function positionAt(text: string, offset: number): Position {
  const lines = text.slice(0, offset).split('\n');
  return { line: lines.length, column: lines.at(-1)!.length + 1 };
}
