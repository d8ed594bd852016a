import { html, nothing, type TemplateResult } from 'lit';
import { customElement, query, state } from 'lit/decorators.js';
import { icon } from '../../ui/icons.ts';
import { isComposing } from '../../cells/commands/keys.ts';
import { KbElement } from '../../ui/element.ts';
import { filterEntries, manualEntries, type Entry } from './entries.ts';
import './palette.css';

@customElement('kb-palette')
export class KbPalette extends KbElement {
  @state() private shown: Entry[] = [];
  @state() private index = 0;
  @query('dialog') private dialog!: HTMLDialogElement;
  @query('input') private field!: HTMLInputElement;
  #entries: Entry[] = [];
  #manual: Entry[] = [];

  show(entries: Entry[]): void {
    this.#entries = entries;
    this.field.value = '';
    this.#filter();
    this.dialog.showModal();
    void this.#addManual();
  }

  override render(): TemplateResult {
    const isNone = this.shown.length === 0;
    return html`<dialog aria-label="Commands" closedby="any" @keydown=${this.#onKey}>
      <label>
        ${icon('search')}
        <input
          role="combobox"
          aria-label="Command, heading or example"
          aria-controls="palette-list"
          aria-expanded=${!isNone}
          aria-activedescendant=${isNone ? nothing : `palette-${this.index}`}
          placeholder="Type a command, a heading, an example or a topic"
          autocomplete="off"
          autocapitalize="off"
          spellcheck="false"
          @input=${this.#filter}
        />
      </label>
      <div id="palette-list" role="listbox" aria-label="Results" ?hidden=${isNone}>
        ${this.shown.map((entry, index) => this.#option(entry, index))}
      </div>
      <p role="status">${isNone ? 'Nothing has that name.' : nothing}</p>
    </dialog>`;
  }

  protected override updated(): void {
    if (this.dialog.open)
      this.querySelector('[aria-selected=true]')?.scrollIntoView({ block: 'nearest' });
  }

  #option(entry: Entry, index: number): TemplateResult {
    return html`<div
      class="menu-item"
      role="option"
      id="palette-${index}"
      aria-selected=${index === this.index}
      aria-disabled=${entry.disabled ?? false}
      @pointermove=${() => (this.index = index)}
      @click=${() => this.#choose(entry)}
    >
      <span>${entry.title}</span><span class="group">${entry.group}</span>
      ${entry.key ? html`<kbd>${entry.key}</kbd>` : nothing}
    </div>`;
  }

  #filter(): void {
    this.shown = this.#matches();
    this.index = 0;
  }

  /** The manual comes last, so that its arrival never moves the chosen entry. */
  #matches(): Entry[] {
    const { value } = this.field;
    const manual = value.trim() ? filterEntries(this.#manual, value) : [];
    return [...filterEntries(this.#entries, value), ...manual];
  }

  async #addManual(): Promise<void> {
    // If it cannot be fetched, the commands still work, and "Manual" gives the cause.
    this.#manual = await manualEntries().catch(() => []);
    this.shown = this.#matches();
  }

  #choose(entry: Entry | undefined): void {
    if (!entry || entry.disabled) return;
    // Closing gives the keyboard back first, so that the action can send it on.
    this.dialog.close();
    entry.action();
  }

  #onKey(event: KeyboardEvent): void {
    const { key, ctrlKey, metaKey } = event;
    const { length } = this.shown;
    const step = { ArrowDown: 1, ArrowUp: -1 }[key];
    if (isComposing(event)) return;
    if (step) this.index = length && (this.index + step + length) % length;
    else if (key === 'Enter') this.#choose(this.shown[this.index]);
    else if (key === 'k' && (ctrlKey || metaKey)) this.dialog.close();
    else return;
    event.preventDefault();
  }
}

declare global {
  interface HTMLElementTagNameMap {
    'kb-palette': KbPalette;
  }
}
