// Edits a cell's code while remembering where each character came from, so that errors point at the
// cell.

/** Replaces the text from `start` to `end`. */
export interface Edit {
  start: number;
  end: number;
  text: string;
  /** The offset that the new text stands for, if that is not `start`. */
  origin?: number;
}

/** A text that was made from a cell. */
export interface MappedCode {
  code: string;
  /** From an offset in `code` to the same place in the cell. */
  origin(offset: number): number;
}

export function unedited(source: string): MappedCode {
  return { code: source, origin: (offset) => offset };
}

/** Edits must not overlap. Insertions at one offset keep their order, ahead of a replacement there. */
export function applyEdits(before: MappedCode, edits: readonly Edit[]): MappedCode {
  const sorted = edits.toSorted((a, b) => a.start - b.start || a.end - b.end);
  let [code, from] = ['', 0];
  for (const { start, end, text } of sorted) {
    code += before.code.slice(from, start) + text;
    from = end;
  }
  code += before.code.slice(from);
  return { code, origin: (offset) => before.origin(unedit(offset, sorted)) };
}

/** From an offset in the edited text to the offset in the text before. */
function unedit(offset: number, edits: readonly Edit[]): number {
  let growth = 0;
  for (const { start, end, text, origin } of edits) {
    if (offset < start + growth) break;
    if (offset < start + growth + text.length) return origin ?? start;
    growth += text.length - (end - start);
  }
  return offset - growth;
}
