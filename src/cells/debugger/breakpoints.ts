// Keeps a breakpoint on its line while the cell is edited.

import { diffArrays } from 'diff';
import { closest } from 'fastest-levenshtein';

/** Past this many changed lines, the text is taken to have been written anew. */
const MOST_CHANGES = 500;

/** The number that a line of `before` has in `after`, unless it has been deleted. */
export function followLine(before: string, line: number, after: string): number | undefined {
  if (before === after) return line;
  const lines = before.split('\n');
  const changes = diffArrays(lines, after.split('\n'), { maxEditLength: MOST_CHANGES }) ?? [];
  let [from, to] = [1, 1];
  for (const [index, { added, removed, count }] of changes.entries()) {
    if (!added && line < from + count) {
      if (!removed) return to + line - from;
      // An edited line is the one most like it among those that took its place.
      const next = changes[index + 1];
      return next?.added
        ? to + next.value.indexOf(closest(lines[line - 1]!, next.value))
        : undefined;
    }
    if (!added) from += count;
    if (!removed) to += count;
  }
  return undefined;
}
