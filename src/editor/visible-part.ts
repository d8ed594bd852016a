// Monaco draws every line that fits in its box, and a cell's box is as tall as its text. So the box
// of a long cell covers only the part near the screen, and slides along it as the page scrolls.
// Monaco is scrolled by as much as its box is moved, which leaves each line in its place on the page.

import type { editor } from 'monaco-editor/editor.js';

/** The box is moved when the screen comes this close to its edge. `editor.css` gives its height. */
const SLACK = 100;

export function followVisiblePart(view: editor.ICodeEditor): void {
  const box = view.getContainerDomNode();
  const whole = box.parentElement!;
  const ended = new AbortController();
  const { signal } = ended;

  const cover = (): void => {
    if (signal.aborted) return;
    const { top, height } = whole.getBoundingClientRect();
    const [at, size] = [view.getScrollTop(), view.getLayoutInfo().height];
    const [first, last] = [Math.max(0, -top - SLACK), Math.min(height, innerHeight - top + SLACK)];
    if (at <= first && last <= at + size + 1) return;
    view.setScrollTop(Math.round(-top - (size - innerHeight) / 2));
  };
  const place = (): void => void (box.style.top = `${view.getScrollTop()}px`);

  view.onDidScrollChange(({ scrollTopChanged }) => {
    if (!scrollTopChanged) return;
    place();
    // Monaco also scrolls by itself, to its caret. The page has a frame in which to follow that.
    requestAnimationFrame(() => requestAnimationFrame(cover));
  });
  view.onDidLayoutChange(() => requestAnimationFrame(cover));
  addEventListener('scroll', cover, { signal, passive: true });
  // What grows or goes above the cell moves it without any scrolling.
  const resizes = new ResizeObserver(cover);
  resizes.observe(document.body);
  const leaveToPage = (event: WheelEvent): void => {
    if (!event.shiftKey && Math.abs(event.deltaY) >= Math.abs(event.deltaX))
      event.stopPropagation();
  };
  box.addEventListener('wheel', leaveToPage, { signal, capture: true, passive: true });
  const layOutForPrint = (isWhole: boolean): void => {
    box.style.height = isWhole ? '100%' : '';
    view.layout();
    view.render(true);
  };
  addEventListener('beforeprint', () => layOutForPrint(true), { signal });
  addEventListener('afterprint', () => layOutForPrint(false), { signal });
  view.onDidDispose(() => {
    ended.abort();
    resizes.disconnect();
  });
  cover();
  place();
}
