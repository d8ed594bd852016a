// Reads a notebook's Markdown file into cells, and notes its exact text for serialize.ts.

import MarkdownIt from 'markdown-it';
import { isText, languageOfFence, languageOfFile } from '../kinds.ts';
import { splitAttachments } from './attachments.ts';
import { requireAtMost, requireFileSize } from './limits.ts';
import {
  createCell,
  NotebookError,
  type Cell,
  type CellSpelling,
  type Notebook,
} from '../model.ts';
import { decodeText } from '../../base/decode-text.ts';

const FORMAT_VERSION = 1;
/** Stands between two prose cells, which would otherwise read back as one. */
export const PROSE_SEPARATOR = '<!-- cell -->';
/** Marks a fence of prose that would not read back as itself, such as prose with an open fence. */
export const FENCED_PROSE = 'markdown prose';

export const blockParser = new MarkdownIt({ html: true }).disable(['inline']);

/** Lines `start` up to `end` of the file, holding one cell or a separator. */
interface Span {
  start: number;
  end: number;
  cell?: Cell;
  fenced?: boolean;
}

/** Opens a `.md` or `.wgsl` file from outside, in any usual encoding, if it is within the limits. */
export function openNotebook(name: string, bytes: Uint8Array): Notebook {
  requireFileSize(name, bytes.length);
  const text = decodeText(bytes);
  if (text.includes('\0')) throw new NotebookError(`${name} is not a text file.`);
  const split = splitAttachments(text);
  requireAtMost(name, 'textCharacters', split.body.length);
  requireAtMost(name, 'lines', split.body.split(/\r\n?|\n/).length - 1);
  const language = languageOfFile(name);
  if (language) {
    return { cells: [createCell(language, text.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n'))] };
  }
  const notebook = parseParts(split);
  requireAtMost(name, 'cells', notebook.cells.length);
  return notebook;
}

export function parseNotebook(text: string): Notebook {
  return parseParts(splitAttachments(text));
}

function parseParts({
  body: text,
  tail,
  attachments,
}: ReturnType<typeof splitAttachments>): Notebook {
  const mark = text.startsWith('\uFEFF') ? 1 : 0;
  const lines = text.slice(mark).split(/\r\n|\r|\n/);
  const breaks = [...text.matchAll(/\r\n|\r|\n/g)];
  const starts = [mark, ...breaks.map((match) => match.index + match[0].length)];
  if (lines.at(-1) === '') lines.pop();

  const spans = withProse(lines, frontMatterLength(lines));
  const startOf = (span: Span | undefined): number => (span ? starts[span.start]! : text.length);
  const cells = new Map<string, CellSpelling>();
  spans.forEach((span, index) => {
    const next = spans[index + 1];
    const end = starts[span.end - 1]! + lines[span.end - 1]!.length;
    cells.set(span.cell.id, {
      cell: span.cell,
      text: text.slice(startOf(span), end),
      gap: text.slice(end, startOf(next)),
      nextId: next?.cell.id,
      line: span.start + (span.fenced ? 2 : 1),
    });
  });
  return {
    cells: spans.map((span) => span.cell),
    attachments,
    spelling: {
      head: text.slice(0, startOf(spans[0])),
      newline: breaks[0]?.[0] ?? '\n',
      cells,
      tail: { attachments, text: tail },
    },
  };
}

const firstHeadings = new WeakMap<Cell, string | undefined>();

/** The text of the first heading. */
export function titleOf(cells: readonly Cell[]): string | undefined {
  for (const cell of cells) {
    if (!isText(cell)) continue;
    if (!firstHeadings.has(cell)) firstHeadings.set(cell, firstHeading(cell.source));
    const title = firstHeadings.get(cell);
    if (title !== undefined) return title;
  }
  return undefined;
}

/** The cells with another title: the first heading rewritten, or one put in front. */
export function withTitle(cells: readonly Cell[], title: string): Cell[] {
  const line = title.replace(/\s+/g, ' ').trim();
  for (const [index, cell] of cells.entries()) {
    const tokens = isText(cell) ? blockParser.parse(cell.source, {}) : [];
    const heading = tokens.find((token) => token.type === 'heading_open');
    if (!heading?.map) continue;
    const [start, end] = heading.map;
    const marks = '#'.repeat(Number(heading.tag.slice(1)));
    const lines = cell.source.split('\n').toSpliced(start, end - start, `${marks} ${line}`);
    return cells.with(index, { ...cell, source: lines.join('\n') });
  }
  return [createCell('prose', `# ${line}`), ...cells];
}

function firstHeading(source: string): string | undefined {
  const tokens = blockParser.parse(source, {});
  const heading = tokens.findIndex((token) => token.type === 'heading_open');
  return heading < 0 ? undefined : tokens[heading + 1]?.content.replace(/[`*]/g, '');
}

function frontMatterLength(lines: string[]): number {
  const isRule = (line: string): boolean => line.trimEnd() === '---';
  const first = lines.slice(1).find((line) => !/^\s*(#|$)/.test(line));
  if (!isRule(lines[0] ?? '') || !/^["']?[\w-]+["']?\s*:/.test(first ?? '')) return 0;
  const length = lines.findIndex((line, index) => index > 0 && isRule(line)) + 1;
  for (const line of lines.slice(0, length)) {
    const version = /^["']?kernelbook["']?\s*:\s*["']?([^\s"'#]*)/.exec(line)?.[1];
    if (version !== undefined) checkVersion(version);
  }
  return length;
}

function checkVersion(version: string): void {
  if (Number(version) > FORMAT_VERSION) {
    throw new NotebookError(
      `This notebook was made by a newer Kernelbook (format ${version}; this one reads format ` +
        `${FORMAT_VERSION}). Update Kernelbook to open it.`,
    );
  }
  if (Number(version) !== FORMAT_VERSION) {
    throw new NotebookError(
      `The front matter says "kernelbook: ${version}", which is not a format version. ` +
        `Write "kernelbook: ${FORMAT_VERSION}".`,
    );
  }
}

/** The top-level fences that are cells, and the separators, from line `from` on. */
function findBoundaries(lines: string[], from: number): Span[] {
  const body = lines.map((line, index) => (index < from ? '\n' : `${line}\n`)).join('');
  return blockParser.parse(body, {}).flatMap((token): Span[] => {
    if (token.level > 0 || !token.map) return [];
    const [start, end] = token.map;
    if (token.type === 'html_block' && token.content.trim() === PROSE_SEPARATOR) {
      return [{ start, end }];
    }
    if (token.type !== 'fence') return [];
    const [tag = '', ...words] = token.info.match(/(?:"[^"]*"|\S)+/g) ?? [];
    const source = token.content.replace(/\n$/, '');
    if (token.info.trim() === FENCED_PROSE) {
      return [{ start, end, cell: createCell('prose', source), fenced: true }];
    }
    const language = languageOfFence(tag);
    return language
      ? [{ start, end, cell: createCell(language, source, words), fenced: true }]
      : [];
  });
}

/** Every cell: the fences, and the prose between them. */
function withProse(lines: string[], from: number): (Span & { cell: Cell })[] {
  const spans: (Span & { cell: Cell })[] = [];
  const isBlank = (line: string | undefined): boolean => /^[ \t]*$/.test(line ?? '');
  const endOfFile: Span = { start: lines.length, end: lines.length };
  let next = from;
  for (const boundary of [...findBoundaries(lines, from), endOfFile]) {
    let [start, end] = [next, boundary.start];
    if (!lines.slice(start, end).every(isBlank)) {
      // One blank line on each side sets a cell apart; any more belong to the prose.
      if (start > 0 && isBlank(lines[start])) start++;
      if (end < lines.length && isBlank(lines[end - 1])) end--;
      spans.push({ start, end, cell: createCell('prose', lines.slice(start, end).join('\n')) });
    }
    if (boundary.cell) spans.push({ ...boundary, cell: boundary.cell });
    next = boundary.end;
  }
  return spans;
}
