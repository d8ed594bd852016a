// A notebook and its cells, as immutable data.

import { isText, optionsOf, type Language } from './kinds.ts';

export type { Language };

/** Cells are never changed in place: an edit is a new object with the same `id`. */
export interface Cell {
  /** Unique while the notebook is open; not saved. */
  readonly id: string;
  readonly language: Language;
  /** Lines end in `\n`, whatever the file uses. */
  readonly source: string;
  /** What follows the language on the fence, such as `name=noise` or `hidden`. Read it with `optionsOf`. */
  readonly words: readonly string[];
}

/** Files inside a notebook: `data:` URLs by path. */
export type Attachments = ReadonlyMap<string, string>;

/** A file that cannot be opened as a notebook. */
export class NotebookError extends Error {
  override name = 'NotebookError';
}

export interface Notebook {
  readonly cells: readonly Cell[];
  readonly attachments?: Attachments;
  /** Absent in a notebook that did not come from a file. */
  readonly spelling?: FileSpelling;
}

/** How a file wrote what it holds, so that a save changes only what was edited. */
export interface FileSpelling {
  /** Everything before the first cell: byte-order mark, front matter, blank lines. */
  readonly head: string;
  readonly newline: string;
  readonly cells: ReadonlyMap<string, CellSpelling>;
  /** The attachments as they were read, and their text. */
  readonly tail?: { readonly attachments: Attachments; readonly text: string };
}

export interface CellSpelling {
  /** The cell as it was read. */
  readonly cell: Cell;
  /** Its text in the file, fences included. */
  readonly text: string;
  /** What stood between it and the next cell, or the end of the file. */
  readonly gap: string;
  readonly nextId: string | undefined;
  /** The line of the file, from 1, that holds the first line of its source. */
  readonly line: number;
}

let cellCount = 0;

export function createCell(language: Language, source = '', words: readonly string[] = []): Cell {
  return { id: `c${++cellCount}`, language, source, words };
}

export function sameContent(a: Cell, b: Cell): boolean {
  return (
    a.language === b.language && a.source === b.source && a.words.join(' ') === b.words.join(' ')
  );
}

/** The cell with `key=value` (a string), the bare word (`true`), or neither (`false`). */
export function withWord(cell: Cell, key: string, value: string | boolean): Cell {
  const isKey = (word: string): boolean => word === key || word.startsWith(`${key}=`);
  const word = value === true ? key : `${key}=${value}`;
  if (value === false) return { ...cell, words: cell.words.filter((other) => !isKey(other)) };
  if (!cell.words.some(isKey)) return { ...cell, words: [...cell.words, word] };
  return { ...cell, words: cell.words.map((other) => (isKey(other) ? word : other)) };
}

export function isRunnable(cell: Cell): boolean {
  const options = optionsOf(cell);
  return !isText(cell) && !options.static && options.solution === undefined;
}
