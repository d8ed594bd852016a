import { isKernel, isScript, isText } from '../../notebook/kinds.ts';
import type { Cell } from '../../notebook/model.ts';
import { headingsOf } from '../prose/markdown.ts';

/**
 * Lays outputs out beside the code. A TypeScript cell makes a picture, but the reader edits the
 * WGSL above it. So a cell's outputs rise to the first of the WGSL cells that lead up to it, and
 * stay in view from there.
 */
export class SideBySide {
  #pairs: { first: HTMLElement; last: HTMLElement }[] = [];
  readonly #observer = new ResizeObserver(() => this.#measure());

  /** Takes the cells with their elements, or none when outputs stand under their code. */
  arrange(cells: readonly Cell[], elements: readonly HTMLElement[]): void {
    this.#observer.disconnect();
    this.#pairs = [];
    let first: number | undefined;
    cells.forEach((cell, index) => {
      if (isKernel(cell)) first ??= index;
      if (isText(cell) && headingsOf(cell.source).length > 0) first = undefined;
      if (!isScript(cell)) return;
      first ??= index;
      this.#pairs.push({ first: elements[first]!, last: elements[index]! });
      for (const element of elements.slice(first, index)) this.#observer.observe(element);
      first = undefined;
    });
    this.#measure();
  }

  #measure(): void {
    // All is read before anything is written, so the page is laid out once.
    const rises = this.#pairs.map(({ first, last }) => last.offsetTop - first.offsetTop);
    this.#pairs.forEach(({ last }, index) => last.style.setProperty('--rise', `${rises[index]}px`));
  }
}
