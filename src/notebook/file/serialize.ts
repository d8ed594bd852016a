// Writes cells as Markdown, and checks that the text reads back as the same cells.

import { isText } from '../kinds.ts';
import { joinAttachments, splitAttachments } from './attachments.ts';
import {
  createCell,
  NotebookError,
  sameContent,
  type Cell,
  type CellSpelling,
  type Notebook,
} from '../model.ts';
import { FENCED_PROSE, parseNotebook, PROSE_SEPARATOR } from './parse.ts';

/** A cell as the file holds it, and what stands between it and the next. */
interface Part {
  cell: Cell;
  text: string;
  gap: string;
}

/** An empty cell that stands for the rest of the file, beside a piece that is read alone. */
const NEIGHBOUR = { cell: createCell('ts'), text: '~~~ts\n~~~' };

// Cells never change, so what is known of one holds while it lives. A keystroke then parses only
// the piece of the file that it touched.
const spelt = new WeakMap<Cell, string>();
const checked = new WeakMap<Cell, { text: string; cells: Cell[]; isRight: boolean }>();

/** Writes the notebook's file. What was not edited keeps the bytes that it was read from. */
export function serializeNotebook(notebook: Notebook): string {
  const { attachments, spelling: { tail } = {} } = notebook;
  const kept = tail && tail.attachments === attachments ? tail.text : undefined;
  return joinAttachments(serializeCells(notebook), attachments, kept);
}

/** The file without its attachments. */
export function serializeCells({ cells, spelling }: Notebook): string {
  const { head = '', newline = '\n' } = spelling ?? {};
  const kept = compose(cells, newline, spelling?.cells);
  if (readsBack(head, kept)) return head + join(kept);
  // A cell's original text can parse differently beside new neighbours, as an indented fence does
  // after a list.
  const frontMatter = /^\uFEFF?---.*---/s.exec(head)?.[0];
  return (frontMatter ? frontMatter + newline + newline : '') + join(compose(cells, newline));
}

function compose(
  cells: readonly Cell[],
  newline: string,
  spellings?: ReadonlyMap<string, CellSpelling>,
): Part[] {
  return cells.map((cell, index) => {
    const next = cells[index + 1];
    const old = spellings?.get(cell.id);
    const isKept = old && (old.cell === cell || sameContent(old.cell, cell));
    const text = isKept ? old.text : spell(cell, old).replaceAll('\n', newline);
    const gap = old && old.nextId === next?.id ? old.gap : undefined;
    return { cell, text, gap: gap ?? gapBetween(cell, next).replaceAll('\n', newline) };
  });
}

function join(parts: Part[]): string {
  return parts.map(({ text, gap }) => text + gap).join('');
}

/**
 * Whether the text parses as the same cells. Markdown starts afresh after a closed fence, so it is
 * checked in pieces that end in one.
 */
function readsBack(head: string, parts: Part[]): boolean {
  // Prose that opens with a rule is front matter if any later line closes it.
  if (/^\uFEFF?$/.test(head) && parts[0]?.text.startsWith('---')) {
    return readsAs(
      head + join(parts),
      parts.map(({ cell }) => cell),
    );
  }
  let piece = head;
  let cells: Cell[] = [];
  return parts.every(({ cell, text, gap }, index) => {
    cells.push(cell);
    piece += text;
    if (index === parts.length - 1) return pieceReadsAs(cell, piece + gap, cells);
    if (isText(cell)) {
      piece += gap;
      return true;
    }
    const isRight = pieceReadsAs(cell, `${piece}\n${NEIGHBOUR.text}`, [...cells, NEIGHBOUR.cell]);
    [piece, cells] = [NEIGHBOUR.text + gap, [NEIGHBOUR.cell]];
    return isRight;
  });
}

function pieceReadsAs(last: Cell, text: string, cells: Cell[]): boolean {
  let known = checked.get(last);
  const isSame =
    known?.cells.length === cells.length && known.cells.every((cell, i) => cell === cells[i]);
  if (!isSame || known?.text !== text)
    checked.set(last, (known = { text, cells, isRight: readsAs(text, cells) }));
  return known.isRight;
}

function gapBetween(cell: Cell, next: Cell | undefined): string {
  if (!next) return '\n';
  const bothProse = isText(cell) && isText(next);
  return bothProse ? `\n\n${PROSE_SEPARATOR}\n\n` : '\n\n';
}

function spell(cell: Cell, old: CellSpelling | undefined): string {
  if (isText(cell)) return spellProse(cell);
  const opening = old?.cell.language === cell.language ? /([`~])+\s*(\S+)/.exec(old.text) : null;
  const info = [opening?.[2] ?? cell.language, ...cell.words].join(' ');
  return fence(info.includes('`') ? '~' : (opening?.[1] ?? '`'), info, cell.source);
}

function spellProse(cell: Cell): string {
  if (!spelt.has(cell)) {
    const endsInAttachment = splitAttachments(cell.source).tail !== '';
    const standsAlone =
      !endsInAttachment && readsAs(`${cell.source}\n\n${NEIGHBOUR.text}\n`, [cell, NEIGHBOUR.cell]);
    spelt.set(cell, standsAlone ? cell.source : fence('`', FENCED_PROSE, cell.source));
  }
  return spelt.get(cell)!;
}

function fence(character: string, info: string, source: string): string {
  const runs = source.match(new RegExp(`^[ \\t]*${character}+`, 'gm')) ?? [];
  const longest = runs.reduce((length, run) => Math.max(length, run.trim().length), 2);
  const bar = character.repeat(longest + 1);
  return `${bar}${info}\n${source}\n${bar}`;
}

function readsAs(text: string, cells: readonly Cell[]): boolean {
  try {
    const read = parseNotebook(text).cells;
    return read.length === cells.length && read.every((cell, i) => sameContent(cell, cells[i]!));
  } catch (error) {
    // Prose can look like the front matter of another format.
    if (error instanceof NotebookError) return false;
    throw error;
  }
}
