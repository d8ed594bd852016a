import { html, nothing, type PropertyValues, type TemplateResult } from 'lit';
import { customElement, property, query, state } from 'lit/decorators.js';
import { guard } from 'lit/directives/guard.js';
import { keyed } from 'lit/directives/keyed.js';
import { live } from 'lit/directives/live.js';
import { plural } from '../../base/format.ts';
import { isScript, isText } from '../../notebook/kinds.ts';
import { icon } from '../../ui/icons.ts';
import '../../cells/prose/kb-prose.ts';
import { isComposing, keyOf } from '../../cells/commands/keys.ts';
import { anchorOf, HEADINGS } from '../../cells/prose/markdown.ts';
import { KbElement } from '../../ui/element.ts';
import { highlight } from '../../editor/highlight.ts';
import { isRunnable, type Cell } from '../../notebook/model.ts';
import { exampleFile } from '../routing/examples.ts';
import {
  isInManual,
  MANUAL,
  manualAddress,
  placeInManual,
  searchAddress,
  searchIn,
} from './address.ts';
import './manual.css';
import { findPage, pageNotebook, PAGES, type Page } from './pages.ts';
import { searchSections, SECTIONS, wordsOf } from './sections.ts';
import { snippetOf } from './snippet.ts';

/** The manual. It covers the notebook, which stays open underneath. */
@customElement('kb-manual')
export class KbManual extends KbElement {
  @property() address = MANUAL;
  /** The result that Enter opens. */
  @state() private chosen = 0;
  @query('input') private field!: HTMLInputElement;
  @query('dialog') private dialog!: HTMLDialogElement;
  @query('.reading') private reading!: HTMLElement;
  /** How far each address was scrolled when the reader left it, for Back and Forward. */
  readonly #places = new Map<string, number>();

  /** Where the reader was before searching, and goes back to by emptying the field. */
  #beforeSearch = MANUAL;
  /** The last search, whose choice is kept for coming back to it. */
  #lastSearch = '';
  #isTyping = false;

  get #search(): string {
    return searchIn(this.address);
  }

  get #page(): Page | undefined {
    return findPage(placeInManual(this.address).name);
  }

  /** Closing first gives the keyboard back to where it was in the notebook. */
  close(): void {
    this.dialog?.close();
    this.remove();
  }

  override render(): TemplateResult {
    const page = this.#page;
    const content = this.#search.trim()
      ? this.#results()
      : page
        ? guard([page], () => keyed(page, article(page)))
        : contents(this.#search ? '' : placeInManual(this.address).name);
    return html`<dialog aria-label="Manual" @close=${this.#leave} @click=${this.#onClick} @keydown=${this.#onKey}>
      <header>
        <a class="home" href="#${MANUAL}"><img src="icon.svg" alt="" width="16" height="16" />Manual</a>
        <input type="search" aria-label="Search the manual" placeholder="Search" .value=${live(this.#search)}
          @input=${this.#onInput} @keydown=${this.#onSearchKey} />
        <button class="button" @click=${() => this.dialog.close()}>${icon('close')}Close</button>
      </header>
      <nav aria-label="Pages">${PAGES.map((other) => entry(other, other === page))}</nav>
      <div class="reading" tabindex="0" role="region" aria-label=${page?.title ?? 'Contents'} autofocus
        @scroll=${() => this.#search || this.#places.set(this.address, this.reading.scrollTop)}>
        <article>${content}</article>
      </div>
    </dialog>`;
  }

  protected override willUpdate(): void {
    if (!this.#search || this.#search === this.#lastSearch) return;
    this.#lastSearch = this.#search;
    this.chosen = 0;
  }

  protected override updated(changed: PropertyValues): void {
    if (!this.isConnected) return;
    if (!this.dialog.open) this.dialog.showModal();
    document.title = `${this.#page?.title ?? 'Contents'} · Kernelbook manual`;
    if (changed.has('address') && !this.#isTyping)
      (this.#search ? this.field : this.reading).focus();
    this.#isTyping = false;
    if (!this.#search) return void this.#showPlace();
    if (this.chosen === 0) this.reading.scrollTop = 0;
    else this.#chosenLink?.scrollIntoView({ block: 'nearest' });
  }

  get #chosenLink(): HTMLAnchorElement | null {
    return this.querySelector('.found [aria-current=true]');
  }

  #onInput(): void {
    const { value } = this.field;
    const isNew = !this.#search;
    if (isNew) this.#beforeSearch = this.address;
    this.#isTyping = true;
    this.address = value ? searchAddress(value) : this.#beforeSearch;
    history[isNew ? 'pushState' : 'replaceState'](null, '', `#${this.address}`);
  }

  #onSearchKey(event: KeyboardEvent): void {
    const { length } = this.querySelectorAll('.found a');
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (length === 0 || isComposing(event)) return;
    if (step) this.chosen = (this.chosen + step + length) % length;
    else if (event.key === 'Enter') this.#chosenLink?.click();
    else return;
    event.preventDefault();
  }

  async #showPlace(): Promise<void> {
    const left = this.#places.get(this.address);
    const texts = this.querySelectorAll<KbElement>('kb-prose');
    await Promise.all(Array.from(texts, (prose) => prose.updateComplete));
    this.querySelectorAll('table').forEach(labelCells);
    // A font that arrives later would move the heading.
    this.reading.getBoundingClientRect();
    await document.fonts.ready;
    const { anchor } = placeInManual(this.address);
    const heading = [...this.querySelectorAll(HEADINGS)].find(
      ({ textContent }) => encodeURI(anchorOf(textContent)) === anchor,
    );
    if (heading && left === undefined) heading.scrollIntoView();
    else this.reading.scrollTop = left ?? 0;
  }

  #results(): TemplateResult {
    const found = searchSections(this.#search);
    const words = wordsOf(this.#search);
    const status =
      found.length === 0
        ? 'No section has those words.'
        : `${plural(found.length, 'section')} found. Enter opens “${found[this.chosen]?.title}”.`;
    return html`<p class="status" role="status">${status}</p>
      <div class="listing found">
        ${found.map(
          ({ address, title, page, text }, index) =>
            html`<a href="#${address}" aria-current=${index === this.chosen} @click=${() => (this.chosen = index)}>
              <b>${title}</b><span>${page.title}</span>
              <p>${snippetOf(text, words).map((piece, at) => (at % 2 ? html`<mark>${piece}</mark>` : piece))}</p>
            </a>`,
        )}
      </div>`;
  }

  #onClick(event: MouseEvent): void {
    const link = (event.target as Element).closest('a');
    const href = link?.getAttribute('href');
    if (!link || !href?.startsWith('#')) return;
    let address = href.slice(1);
    const page = this.#page;
    if (page && SECTIONS.some((section) => section.address === manualAddress(page.name, address)))
      link.href = `#${(address = manualAddress(page.name, address))}`;
    // Any other address is a notebook's, which must not take the place of the reader's own.
    if (!isInManual(address)) return void (link.target = '_blank');
    this.#places.delete(address);
    if (address === this.address) this.requestUpdate();
  }

  #onKey(event: KeyboardEvent): void {
    if (keyOf(event) !== 'Ctrl+K') return;
    event.preventDefault();
    this.field.focus();
    this.field.select();
  }

  #leave(): void {
    if (this.isConnected) this.emit('kb-manual-close', undefined);
  }
}

/** On a phone a wide table's rows are stacked, so each cell needs its column's name. */
function labelCells({ rows: [head, ...rows] }: HTMLTableElement): void {
  for (const { cells } of rows) {
    for (const cell of cells) cell.dataset.label = head!.cells[cell.cellIndex]?.textContent;
  }
}

function entry({ name, title }: Page, isOpen: boolean): TemplateResult {
  const sections = SECTIONS.filter(
    ({ page, level }) => isOpen && page.name === name && level === 2,
  );
  return html`<a href="#${manualAddress(name)}" aria-current=${isOpen ? 'page' : nothing}>${title}</a>
    ${sections.map(({ address, title }) => html`<a class="section" href="#${address}">${title}</a>`)}`;
}

function contents(missing: string): TemplateResult {
  return html`<kb-prose source="# The Kernelbook manual"></kb-prose>
    ${missing ? html`<p class="status" role="alert">The manual has no page “${missing}”.</p>` : nothing}
    <div class="listing">
      ${PAGES.map(({ name, title, summary }) => html`<a href="#${manualAddress(name)}"><b>${title}</b><span>${summary.replaceAll('`', '')}</span></a>`)}
    </div>`;
}

function article(page: Page): TemplateResult {
  const { cells } = pageNotebook(page.name);
  const [previous, next] = [-1, 1].map((step) => PAGES[PAGES.indexOf(page) + step]);
  return html`${cells.map((cell) => block(cell, page))}
    <footer>
      ${previous ? html`<a href="#${manualAddress(previous.name)}">${icon('previous')}${previous.title}</a>` : nothing}
      ${next ? html`<a class="next" href="#${manualAddress(next.name)}">${next.title}${icon('next')}</a>` : nothing}
    </footer>`;
}

function block(cell: Cell, { name }: Page): TemplateResult {
  if (isText(cell)) return html`<kb-prose .source=${cell.source} .file=${exampleFile}></kb-prose>`;
  const pieces = highlight(cell.source, cell.language).map(([text, kind]) =>
    kind ? html`<span class="token-${kind}">${text}</span>` : text,
  );
  return html`<div class="sample">
    <pre tabindex="0">${pieces}</pre>
    ${isRunnable(cell) && isScript(cell) ? html`<a href="#samples=${name}" target="_blank">${icon('play')}Run this page in a new tab</a>` : nothing}
  </div>`;
}

declare global {
  interface HTMLElementEventMap {
    'kb-manual-close': CustomEvent<undefined>;
  }
}
