// Edits and joins WGSL texts while remembering where each character came from, so that errors point
// at the source.

import type { Diagnostic } from './diagnostic.ts';

/** A text as its author wrote it. */
export interface Source {
  text: string;
  module?: string;
}

/** Text assembled from sources, which remembers where each of its characters came from. */
export interface MappedText {
  text: string;
  origin(offset: number): { source: Source; offset: number };
}

export interface Range {
  start: number;
  end: number;
}

/** Replaces a range; the new text maps to the range that it replaces. */
export interface Edit extends Range {
  text: string;
}

export function mapSource(source: Source): MappedText {
  return { text: source.text, origin: (offset) => ({ source, offset }) };
}

/** A range of `base` (by default all of it), with edits that do not overlap. */
export function applyEdits(base: MappedText, edits: Edit[], range?: Range): MappedText {
  // Whatever its length, a replacement starts and ends where the replaced range does.
  const replacement = ({ start, end, text }: Edit): MappedText => ({
    text,
    origin: (offset) => base.origin(offset === 0 ? start : Math.max(start, end - 1)),
  });
  const copy = (start: number, end: number): MappedText => ({
    text: base.text.slice(start, end),
    origin: (offset) => base.origin(start + offset),
  });
  const pieces: MappedText[] = [];
  let position = range?.start ?? 0;
  for (const edit of edits.toSorted((a, b) => a.start - b.start)) {
    pieces.push(copy(position, edit.start), replacement(edit));
    position = edit.end;
  }
  pieces.push(copy(position, range?.end ?? base.text.length));
  return joinTexts(pieces, '');
}

/** Joins one text or more. */
export function joinTexts(pieces: MappedText[], separator: string): MappedText {
  return {
    text: pieces.map(({ text }) => text).join(separator),
    origin(offset) {
      for (const piece of pieces.slice(0, -1)) {
        if (offset < piece.text.length + separator.length) return piece.origin(offset);
        offset -= piece.text.length + separator.length;
      }
      return pieces.at(-1)!.origin(offset);
    },
  };
}

/** Places a message about a range of `code` in the source that the range came from. */
export function diagnose(
  code: MappedText,
  { start, end }: Range,
  message: string,
  severity: Diagnostic['severity'] = 'error',
): Diagnostic {
  const { source, offset } = code.origin(start);
  const last = code.origin(Math.max(start, end - 1));
  const lines = source.text.slice(0, offset).split(/\r\n?|\n/);
  return {
    severity,
    message,
    ...(source.module !== undefined && { module: source.module }),
    line: lines.length,
    column: lines.at(-1)!.length + 1,
    length: last.source === source ? Math.max(1, last.offset + 1 - offset) : 1,
  };
}
