import { html, nothing, type TemplateResult } from 'lit';
import { customElement, property, query, state } from 'lit/decorators.js';
import { KbElement } from '../../ui/element.ts';
import { describeCell } from '../notebook/describe.ts';
import { icon, type IconName } from '../../ui/icons.ts';
import { isComposing } from '../commands/keys.ts';
import { paintMatches } from './match-highlights.ts';
import { cellElement } from './outline.ts';
import {
  contextOf,
  findMatches,
  patternOf,
  replaceMatches,
  type Match,
  type Query,
} from './search.ts';
import type { Workbench } from '../notebook/workbench.ts';
import './find.css';

/** The list shows the page of this many matches that holds the current one. */
const PAGE = 50;

/** Finds and replaces in the source of every cell. The keyboard stays here until it closes. */
@customElement('kb-find')
export class KbFind extends KbElement {
  @property({ attribute: false }) workbench!: Workbench;
  @state() private isOpen = false;
  @state() private found: Match[] = [];
  @state() private index = 0;
  /** What the last replacement did. */
  @state() private report = '';
  @query('[name=find]') private field!: HTMLInputElement;
  @query('[name=replace]') private replacement!: HTMLInputElement;
  #query: Query = { text: '', matchCase: false, wholeWord: false };
  #watching: AbortController | undefined;

  show(): void {
    if (!this.isOpen) this.#watch();
    this.isOpen = true;
    this.#search();
    this.performUpdate();
    this.field.focus();
    this.field.select();
  }

  protected override removed(): void {
    this.#watching?.abort();
  }

  override render(): unknown {
    if (!this.isOpen) return nothing;
    const { found: matches, index } = this;
    const isNone = matches.length === 0;
    const count = isNone ? this.#query.text && 'No matches' : `${index + 1} of ${matches.length}`;
    const first = index - (index % PAGE);
    const button = (name: IconName, label: string, action: () => void): TemplateResult =>
      html`<button class="button" aria-label=${label} title=${label} @click=${action}>${icon(name)}</button>`;
    return html`<dialog open aria-label="Find and replace" @keydown=${this.#onKey}>
      <div class="row">
        <span class="field">
          <input name="find" aria-label="Find" placeholder="Find in all cells" autocomplete="off" autocapitalize="off" spellcheck="false"
            .value=${this.#query.text} @input=${() => this.#ask({ text: this.field.value })} />
          ${this.#option('matchCase', 'Match case')} ${this.#option('wholeWord', 'Whole word')}
        </span>
        ${button('up', 'Previous match', () => this.#go(index - 1))}
        ${button('down', 'Next match', () => this.#go(index + 1))}
        ${button('close', 'Close', () => this.#close())}
      </div>
      <div class="row">
        <span class="field">
          <input name="replace" aria-label="Replace with" placeholder="Replace with" autocomplete="off" autocapitalize="off" spellcheck="false" />
        </span>
        <button class="button" aria-disabled=${isNone} @click=${this.#replace}>Replace</button>
        <button class="button" aria-disabled=${isNone} aria-label="Replace all" @click=${this.#replaceAll}>All</button>
      </div>
      <p role="status">${this.report || count}</p>
      <div class="matches" ?hidden=${isNone}>
        ${matches.slice(first, first + PAGE).map((match, offset) => this.#item(match, first + offset))}
      </div>
    </dialog>`;
  }

  #option(name: 'matchCase' | 'wholeWord', label: string): TemplateResult {
    const isOn = this.#query[name];
    return html`<button class="button" aria-label=${label} title=${label} aria-pressed=${isOn} @click=${() => this.#ask({ [name]: !isOn })}>${icon(name)}</button>`;
  }

  #item(match: Match, index: number): TemplateResult {
    const [before, text, after] = contextOf(match);
    const isCurrent = index === this.index;
    return html`<button class="menu-item" tabindex=${isCurrent ? 0 : -1} aria-current=${isCurrent} @click=${() => this.#go(index)}>
      <span>${before}<mark>${text}</mark>${after}</span>
      <small>${describeCell(match.cell).replace(' cell', '')}</small>
    </button>`;
  }

  /** Follows edits, and repaints as editors redraw their lines or come on the screen. */
  #watch(): void {
    const { signal } = (this.#watching = new AbortController());
    let frame = 0;
    const repaint = (): void => {
      cancelAnimationFrame(frame);
      frame = requestAnimationFrame(() => this.#paint());
    };
    const observer = new MutationObserver((records) => {
      if (records.some(({ target }) => !(target as Element).closest('.results'))) repaint();
    });
    observer.observe(document.querySelector('kb-notebook')!, { childList: true, subtree: true });
    addEventListener('scroll', repaint, { signal, passive: true });
    const unsubscribe = this.workbench.document.subscribe(() => {
      this.#search();
      repaint();
    });
    signal.addEventListener('abort', () => {
      unsubscribe();
      observer.disconnect();
      cancelAnimationFrame(frame);
      paintMatches(undefined, [], undefined);
    });
    repaint();
  }

  #search(): void {
    this.found = findMatches(this.workbench.readable, this.#query);
    this.index = Math.max(0, Math.min(this.index, this.found.length - 1));
    this.report = '';
  }

  #ask(change: Partial<Query>): void {
    this.#query = { ...this.#query, ...change };
    this.#search();
    this.#go(0);
  }

  #paint(): DOMRect | undefined {
    return paintMatches(patternOf(this.#query), this.found, this.found[this.index]);
  }

  #go(index: number): void {
    const { length } = this.found;
    this.index = length && (index + length) % length;
    this.report = '';
    this.performUpdate();
    this.querySelector('[aria-current=true]')?.scrollIntoView({ block: 'nearest' });
    const match = this.found[this.index];
    if (!match) return void this.#paint();
    this.workbench.select(match.cell.id);
    const cell = cellElement(match.cell.id)!;
    cell.unfold();
    const { top, bottom } = this.#paint() ?? cell.getBoundingClientRect();
    const covered = this.querySelector('dialog')!.getBoundingClientRect().bottom;
    if (top < covered || bottom > innerHeight) scrollBy(0, top - (2 * covered + innerHeight) / 3);
  }

  #replace(): void {
    const match = this.found[this.index];
    if (!match) return;
    const { value } = this.replacement;
    const { document } = this.workbench;
    document.rewrite(replaceMatches([match], value));
    // The new text may hold a match of its own, which is passed over.
    const position = document.indexOf(match.cell.id);
    const next = this.found.findIndex(({ cell, start }) =>
      cell.id === match.cell.id
        ? start >= match.start + value.length
        : document.indexOf(cell.id) > position,
    );
    this.#go(Math.max(0, next));
  }

  #replaceAll(): void {
    const matches = this.found;
    if (matches.length === 0) return;
    this.workbench.document.rewrite(replaceMatches(matches, this.replacement.value));
    this.report = `Replaced ${matches.length}. Undo takes it back.`;
  }

  /** Leaves the current match selected in its editor. */
  #close(): void {
    this.isOpen = false;
    this.#watching?.abort();
    const match = this.found[this.index];
    if (match) this.workbench.select(match.cell.id, [match.start, match.end]);
    else this.workbench.focus('cell');
  }

  #onKey(event: KeyboardEvent): void {
    const { key, target, shiftKey } = event;
    if (isComposing(event)) return;
    if (key === 'Escape') this.#close();
    else if (key === 'Enter' && target === this.replacement) this.#replace();
    else if (key === 'Enter' && target === this.field) this.#go(this.index + (shiftKey ? -1 : 1));
    else if (key === 'ArrowDown') this.#go(this.index + 1);
    else if (key === 'ArrowUp') this.#go(this.index - 1);
    else return;
    event.preventDefault();
  }
}

declare global {
  interface HTMLElementTagNameMap {
    'kb-find': KbFind;
  }
}
