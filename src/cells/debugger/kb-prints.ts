import { html, nothing, type TemplateResult } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import { styleMap } from 'lit/directives/style-map.js';
import { KbElement } from '../../ui/element.ts';
import type { PrintsOutput } from '../../sandbox/protocol/outputs.ts';
import { plural } from '../../base/format.ts';
import { caption } from '../views/caption.ts';
import './prints.css';

/** The box shows 12 lines. The rest are for scrolling into before the next render. */
const RENDERED = 72;
const ABOVE = 30;

/** What `printf` wrote. Only the lines around those in view are in the page. */
@customElement('kb-prints')
export class KbPrints extends KbElement {
  @property({ attribute: false }) output!: PrintsOutput;
  @state() private first = 0;

  override render(): TemplateResult {
    const { kernel, lines, dropped, call } = this.output;
    const start = Math.max(0, Math.min(this.first - ABOVE, lines.length - RENDERED));
    const widest = lines.reduce((most, { label }) => Math.max(most, label.length), 1);
    const sizes = { '--count': lines.length, '--start': start, '--widest': `${widest}ch` };
    const line = ({ invocation, label, text }: PrintsOutput['lines'][number]): TemplateResult => {
      const step = (): void => this.emit('kb-debug', { call, invocation });
      const who =
        call === undefined
          ? html`<span>${label}</span>`
          : html`<button class="link" tabindex="-1" title="Step through invocation ${label}" @click=${step}>${label}</button>`;
      return html`<div class="print">${who} <samp>${text.trimEnd().replaceAll('\n', ' ↵ ')}</samp></div>`;
    };
    const facts = [plural(lines.length, 'line')];
    if (dropped > 0) facts.push(`${plural(dropped, 'more line')} dropped`);
    return html`<div class="box" tabindex="0" role="group" aria-label="Printed by ${kernel}" @scroll=${this.#onScroll}>
        <div style=${styleMap(sizes)}>${lines.length > 0 ? lines.slice(start, start + RENDERED).map(line) : nothing}</div>
      </div>
      ${caption(kernel, ...facts)}`;
  }

  #onScroll(event: Event): void {
    const { scrollTop, scrollHeight } = event.target as Element;
    this.first = Math.floor((scrollTop / scrollHeight) * this.output.lines.length);
  }
}
