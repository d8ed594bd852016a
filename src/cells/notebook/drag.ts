import type { Workbench } from './workbench.ts';

/** Within this many pixels of the window's top or bottom, the page scrolls. */
const EDGE = 96;
/** Pixels a millisecond, at the very edge. */
const TOP_SPEED = 1.5;
/** A press that moves less than this is a click. */
const SLACK = 4;

/** Follows a press on a cell's handle. The cell moves once, on release; Escape leaves it be. */
export function dragCell(press: PointerEvent, list: HTMLElement, workbench: Workbench): void {
  const handle = press.target as Element;
  const cell = handle.closest('kb-cell')!;
  const ended = new AbortController();
  const { signal } = ended;
  let y = press.clientY;
  let marked: Element | undefined;

  /** How many cells lie above the pointer. */
  const gapIndex = (): number =>
    [...list.querySelectorAll('kb-cell')].filter((other) => {
      const { top, height } = other.getBoundingClientRect();
      return top + height / 2 < y;
    }).length;

  const follow = async (): Promise<void> => {
    cell.classList.add('dragged');
    let last = await new Promise<number>(requestAnimationFrame);
    while (!signal.aborted) {
      marked?.classList.remove('drop');
      marked = list.querySelectorAll('.adder')[gapIndex()];
      marked?.classList.add('drop');
      const now = await new Promise<number>(requestAnimationFrame);
      const depth = Math.min(y - EDGE, 0) + Math.max(y - innerHeight + EDGE, 0);
      if (!signal.aborted) scrollBy(0, (depth / EDGE) * TOP_SPEED * Math.min(now - last, 100));
      last = now;
    }
  };

  const end = (): void => {
    ended.abort();
    cell.classList.remove('dragged');
    marked?.classList.remove('drop');
  };

  const move = (event: PointerEvent): void => {
    if (event.pointerId !== press.pointerId) return;
    y = event.clientY;
    if (!cell.matches('.dragged') && Math.abs(y - press.clientY) > SLACK) void follow();
  };

  const drop = (event: PointerEvent): void => {
    if (event.pointerId !== press.pointerId) return;
    const gap = cell.matches('.dragged') ? gapIndex() : undefined;
    end();
    if (gap === undefined) return;
    workbench.select(cell.cell.id);
    workbench.change(({ id }, index) => workbench.document.move(id, gap > index ? gap - 1 : gap));
  };

  press.preventDefault();
  handle.setPointerCapture(press.pointerId);
  workbench.select(cell.cell.id);
  cell.focus({ preventScroll: true });
  addEventListener('pointermove', move, { signal });
  addEventListener('pointerup', drop, { signal });
  addEventListener('pointercancel', end, { signal });
  addEventListener('keydown', ({ key }) => key === 'Escape' && end(), { signal, capture: true });
}
