// Finds and replaces text in the sources of cells.

import type { Cell } from '../../notebook/model.ts';

export interface Query {
  text: string;
  matchCase: boolean;
  wholeWord: boolean;
}

/** Offsets into a cell's source. */
export interface Match {
  cell: Cell;
  start: number;
  end: number;
}

const WORD = String.raw`[\p{L}\p{N}_]`;

export function patternOf({ text, matchCase, wholeWord }: Query): RegExp | undefined {
  if (!text) return undefined;
  const literal = text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  const source = wholeWord ? `(?<!${WORD})${literal}(?!${WORD})` : literal;
  return new RegExp(source, matchCase ? 'gu' : 'giu');
}

export function findMatches(cells: readonly Cell[], query: Query): Match[] {
  const pattern = patternOf(query);
  if (!pattern) return [];
  return cells.flatMap((cell) =>
    Array.from(cell.source.matchAll(pattern), ({ 0: text, index }) => ({
      cell,
      start: index,
      end: index + text.length,
    })),
  );
}

/** The new source of each cell that holds one of the matches, which are in order. */
export function replaceMatches(matches: readonly Match[], text: string): Map<string, string> {
  const sources = new Map<string, string>();
  for (const { cell, start, end } of matches.toReversed()) {
    const source = sources.get(cell.id) ?? cell.source;
    sources.set(cell.id, source.slice(0, start) + text + source.slice(end));
  }
  return sources;
}

/** The match's line in three parts, cut so that the match shows in a narrow list. */
export function contextOf({ cell: { source }, start, end }: Match): [string, string, string] {
  const before = source.slice(0, start).split('\n').at(-1)!.trimStart();
  const after = source.slice(end, end + 80).split('\n')[0]!;
  return [before.length > 16 ? `…${before.slice(-15)}` : before, source.slice(start, end), after];
}
