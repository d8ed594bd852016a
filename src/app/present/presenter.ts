import { html, render } from 'lit';
import type { Workbench } from '../../cells/notebook/workbench.ts';
import './present.css';

const STEPS: Record<string, number> = {
  ArrowRight: 1,
  PageDown: 1,
  ArrowLeft: -1,
  PageUp: -1,
  Home: -Infinity,
  End: Infinity,
};
/** Elements that have their own use for the arrow keys and Escape. */
const TAKES_KEYS = 'input, textarea, select, dialog, [popover], kb-code-editor, kb-outputs';
/** Elements in which even a clicker's keys, Page Up and Page Down, must not move the talk on. */
const IN_FRONT = 'dialog, [popover], kb-code-editor[data-popup]';
/** Elements that keep the focus after a click, though no keys are meant for them. */
const POINTED_AT = 'input:is([type=range], [type=checkbox], [type=color]), select, button, summary';
/** How much of the screen a step scrolls by, in a section that is longer. */
const SCROLL_STEP = 0.8;

/** Shows the notebook a section at a time. Its cells stay the same elements, so they stay live. */
export function present(app: HTMLElement, workbench: Workbench): void {
  const notebook = app.querySelector('kb-notebook');
  if (!notebook || document.documentElement.hasAttribute('data-presenting')) return;
  const bar = document.body.appendChild(document.createElement('nav'));
  bar.className = 'presenter';
  bar.ariaLabel = 'Presentation';
  const ended = new AbortController();
  let at = -1;
  let sections: Element[][] = [];
  let isFocusByPointer = false;

  const show = (): void => {
    if (!notebook.isConnected) return end();
    sections = sectionsOf(notebook);
    if (at < 0)
      at = sections.findIndex((parts) =>
        parts.some((part) => part.matches('[selected], [selected] *')),
      );
    at = Math.max(0, Math.min(at, sections.length - 1));
    sections.forEach((parts, index) =>
      parts.forEach((part) => part.toggleAttribute('data-offstage', index !== at)),
    );
    for (const cell of notebook.querySelectorAll('kb-cell[data-language=prose]'))
      cell.toggleAttribute(
        'data-offstage',
        blocksOf(cell).every((block) => block.hasAttribute('data-offstage')),
      );
    showBar();
  };
  /** Whether a part of this section is off the screen, in that direction. */
  const hasMore = (step: number): boolean => {
    if (step < 0) return scrollY >= 1;
    const bottom = sections[at]?.at(-1)?.getBoundingClientRect().bottom ?? 0;
    return (
      bottom > innerHeight && scrollY + innerHeight < document.documentElement.scrollHeight - 1
    );
  };
  const showBar = (): void => {
    const [isAbove, isBelow] = [hasMore(-1), hasMore(1)];
    render(
      html`<button class="button" aria-label=${isAbove ? 'Back up this section' : 'Previous section'} ?disabled=${at === 0 && !isAbove} @click=${() => go(-1)}>${isAbove ? '↑' : '←'}</button>
        <span role="status">${at + 1} / ${sections.length}</span>
        <button class="button" aria-label=${isBelow ? 'More of this section' : 'Next section'} ?disabled=${at >= sections.length - 1 && !isBelow} @click=${() => go(1)}>${isBelow ? '↓' : '→'}</button>
        <button class="button" title="Esc" @click=${end}>End presenting</button>`,
      bar,
    );
  };
  const go = (step: number): void => {
    // Keys must not act on a cell that is out of sight.
    if (notebook.contains(document.activeElement)) (document.activeElement as HTMLElement).blur();
    workbench.select(undefined);
    const isOneStep = Math.abs(step) === 1;
    if (isOneStep && hasMore(step)) return scrollBy(0, step * SCROLL_STEP * innerHeight);
    if (isOneStep && !sections[at + step]) return;
    at = Math.max(0, at + step);
    show();
    scrollTo(0, 0);
    // Going back retraces the way, and so comes to the end of a long section.
    if (step === -1 && hasMore(1)) sections[at]!.at(-1)!.scrollIntoView({ block: 'end' });
  };
  const isForTalk = (key: string, target: Element): boolean => {
    if (target.closest(IN_FRONT)) return false;
    if (key.startsWith('Page')) return true;
    return !target.closest(TAKES_KEYS) || (isFocusByPointer && target.matches(POINTED_AT));
  };
  const onKey = (event: KeyboardEvent): void => {
    const { key, altKey, ctrlKey, metaKey, target } = event;
    if (key === 'Tab') isFocusByPointer = false;
    if (altKey || ctrlKey || metaKey || !isForTalk(key, target as Element)) return;
    if (key === 'Escape') end();
    else if (key in STEPS) go(STEPS[key]!);
    else return;
    event.preventDefault();
    event.stopPropagation();
  };
  const changes = new MutationObserver(() =>
    requestAnimationFrame(() => ended.signal.aborted || show()),
  );
  const end = (): void => {
    ended.abort();
    changes.disconnect();
    bar.remove();
    for (const part of notebook.querySelectorAll('[data-offstage]'))
      part.removeAttribute('data-offstage');
    setPresenting(false);
  };

  const { signal } = ended;
  // On the way down, before an editor or a table can take the key.
  addEventListener('keydown', onKey, { signal, capture: true });
  addEventListener('pointerdown', () => (isFocusByPointer = true), { signal, capture: true });
  for (const type of ['scroll', 'resize']) addEventListener(type, showBar, { signal });
  changes.observe(app, { childList: true, subtree: true });
  setPresenting(true);
  show();
  scrollTo(0, 0);
}

/** The code cells and the blocks of prose of each section: a heading may stand in the middle of a cell. */
function sectionsOf(notebook: Element): Element[][] {
  const sections: Element[][] = [];
  for (const part of [...notebook.querySelectorAll('kb-cell')].flatMap(blocksOf)) {
    if (sections.length === 0 || part.matches('h1, h2')) sections.push([]);
    sections.at(-1)!.push(part);
  }
  return sections;
}

function blocksOf(cell: Element): Element[] {
  const heading = cell.querySelector('kb-prose :is(h1, h2)');
  return heading ? [...heading.parentElement!.children] : [cell];
}

function setPresenting(isOn: boolean): void {
  document.documentElement.toggleAttribute('data-presenting', isOn);
  dispatchEvent(new Event('kb-font-size'));
}
