// Matches are painted with CSS highlights, which change no element. So prose, plain code and Monaco
// are marked alike, and none of them knows of it.

import { cellElement } from './outline.ts';
import type { Match } from './search.ts';

/** Paints the matches in the cells on the screen, and returns where the current one is. */
export function paintMatches(
  pattern: RegExp | undefined,
  matches: readonly Match[],
  current: Match | undefined,
): DOMRect | undefined {
  const all: Range[] = [];
  let place: Range | undefined;
  let line: DOMRect | undefined;
  for (const [cell, own] of Map.groupBy(matches, (match) => match.cell)) {
    const element = cellElement(cell.id);
    if (!element || !pattern || (cell !== current?.cell && !isOnScreen(element))) continue;
    const ranges = textBlocks(element).flatMap((block) => rangesIn(block, pattern));
    for (const range of ranges) all.push(range);
    if (cell !== current?.cell) continue;
    line = element.querySelector('kb-code-editor')?.lineBoxAt(current.start);
    // Shown prose lacks some of its source, such as the addresses of links.
    if (ranges.length === own.length) place = ranges[own.indexOf(current)];
    // Monaco draws only the lines of a long cell that are near the screen.
    else if (line) place = rangesOn(line, ranges)[indexOnLine(current, own)];
  }
  paint('match', all);
  paint('current-match', place ? [place] : []);
  return place?.getBoundingClientRect() ?? line;
}

function rangesOn(line: DOMRect, ranges: Range[]): Range[] {
  return ranges.filter((range) => {
    const { top, height } = range.getBoundingClientRect();
    return top + height / 2 > line.top && top + height / 2 < line.bottom;
  });
}

function indexOnLine({ cell, start }: Match, matches: Match[]): number {
  const lineStart = cell.source.lastIndexOf('\n', start) + 1;
  return matches.filter((other) => other.start >= lineStart && other.start < start).length;
}

function paint(name: string, ranges: Range[]): void {
  const highlight = new Highlight();
  for (const range of ranges) highlight.add(range);
  CSS.highlights.set(name, highlight);
}

function isOnScreen(element: Element): boolean {
  const { top, bottom } = element.getBoundingClientRect();
  return bottom > 0 && top < innerHeight;
}

/**
 * The elements that hold a cell's text, from top to bottom. Monaco keeps its lines in the DOM in
 * any order.
 */
function textBlocks(cell: Element): HTMLElement[] {
  const blocks = cell.querySelectorAll<HTMLElement>('kb-prose, .sheet > pre, .view-line');
  return [...blocks].sort((a, b) => a.offsetTop - b.offsetTop);
}

function rangesIn(block: Element, pattern: RegExp): Range[] {
  const walker = document.createTreeWalker(block, NodeFilter.SHOW_TEXT);
  const pieces: { node: Node; start: number }[] = [];
  let text = '';
  for (let node; (node = walker.nextNode());) {
    pieces.push({ node, start: text.length });
    // Monaco draws spaces as no-break ones.
    text += node.nodeValue!.replaceAll('\u00a0', ' ');
  }
  return Array.from(text.matchAll(pattern), ({ 0: { length }, index }) => {
    const first = pieces.findLast(({ start }) => start <= index)!;
    const last = pieces.findLast(({ start }) => start < index + length)!;
    const range = new Range();
    range.setStart(first.node, index - first.start);
    range.setEnd(last.node, index + length - last.start);
    return range;
  });
}
