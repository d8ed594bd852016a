import { html, nothing, type TemplateResult } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import { KbElement } from '../../ui/element.ts';
import type { Envelope } from '../../sandbox/protocol/appearance.ts';
import type { Inspected } from '../../sandbox/protocol/outputs.ts';
import { formatCount } from '../../base/format.ts';
import './buffer/kb-plot.ts';

/** A JavaScript value. Its entries are rendered only once it is opened. */
@customElement('kb-value-view')
export class KbValueView extends KbElement {
  @property() name: string | undefined;
  @property({ attribute: false }) value!: Inspected;
  @property({ attribute: false }) plot: Envelope[] | undefined;
  @state() private isOpen = false;

  override render(): TemplateResult {
    return html`${this.plot ? html`<kb-plot .lines=${this.plot}></kb-plot>` : nothing}${this.#tree()}`;
  }

  #tree(): TemplateResult {
    const { kind, text, entries = [] } = this.value;
    const name = this.name === undefined ? nothing : html`<span class="key">${this.name}: </span>`;
    const line = html`${name}<span class="text" data-kind=${kind}>${text}</span>`;
    if (entries.length === 0) return line;
    return html`<details .open=${this.isOpen} @toggle=${this.#onToggle}>
      <summary>${line}</summary>
      ${this.isOpen ? this.#entries() : nothing}
    </details>`;
  }

  #entries(): TemplateResult {
    const { entries = [], omitted } = this.value;
    return html`<div class="entries">
      ${entries.map(([key, value]) => html`<kb-value-view .name=${key} .value=${value}></kb-value-view>`)}
      ${omitted ? html`<span class="key">… ${formatCount(omitted)} more</span>` : nothing}
    </div>`;
  }

  #onToggle(event: ToggleEvent): void {
    this.isOpen = event.newState === 'open';
  }
}
