import { html, nothing, type TemplateResult } from 'lit';
import { customElement, property } from 'lit/decorators.js';
import { repeat } from 'lit/directives/repeat.js';
import { KbElement } from '../../editor/element.ts';
import type { Cell } from '../../notebook/model.ts';
import type { Output } from '../../sandbox/outputs.ts';
import { IDLE, type CellResult } from '../../sandbox/result.ts';
import type { Worker } from '../../sandbox/session.ts';
import '../debugger/kb-prints.ts';
import { plural } from '../format.ts';
import { benchFigure, differencesFigure } from './figures.ts';
import './kb-buffer-view.ts';
import './kb-controls-view.ts';
import './kb-texture-view.ts';
import './kb-value-view.ts';
import { fileLine, progressLine } from './lines.ts';
import { slotsOf, type Slot } from './slots.ts';
import './views.css';
import './pictures.css';
import './tables.css';

/** An output's view lives in the worker that made it; after Stop, its name means nothing. */
const makers = new WeakMap<Output, Worker>();
const WITH_TOOLS: Output['kind'][] = ['buffer', 'texture', 'graph'];

@customElement('kb-outputs')
export class KbOutputs extends KbElement {
  @property({ attribute: false }) cell!: Cell;
  @property({ attribute: false }) result: CellResult = IDLE;
  @property({ attribute: false }) worker!: Worker;

  override render(): TemplateResult {
    const { omitted } = this.result;
    const slots = slotsOf(this.result);
    const hasEnded = slots.some(
      ({ output }) =>
        WITH_TOOLS.includes(output.kind) && (makers.get(output) ?? this.worker) !== this.worker,
    );
    return html`
      ${repeat(
        slots,
        (slot) => slot.key,
        (slot) => this.#view(slot),
      )}
      ${hasEnded ? html`<p class="caption ended">Run the cell again to use the tools of its outputs.</p>` : nothing}
      ${omitted > 0 ? html`<p class="caption">${plural(omitted, 'more output')} left out.</p>` : nothing}
    `;
  }

  #view({ output, isOld }: Slot): TemplateResult {
    if (!makers.has(output)) makers.set(output, this.worker);
    const worker = makers.get(output);
    const ended = worker !== this.worker;
    switch (output.kind) {
      case 'log':
        return html`<pre class="log" data-level=${output.level} ?data-old=${isOld}>${output.text}</pre>`;
      case 'value':
        return html`<kb-value-view ?data-old=${isOld} .name=${output.label} .value=${output.value} .plot=${output.plot}></kb-value-view>`;
      case 'progress':
        return html`<div class="line" ?data-old=${isOld}>${progressLine(output)}</div>`;
      case 'file':
        return html`<div class="line" ?data-old=${isOld}>${fileLine(output)}</div>`;
      case 'bench':
        return html`<div ?data-old=${isOld}>${benchFigure(output)}</div>`;
      case 'differences':
        return html`<div class="differences" ?data-old=${isOld}>${differencesFigure(output)}</div>`;
      case 'prints':
        return html`<kb-prints ?data-old=${isOld} .output=${output}></kb-prints>`;
      case 'accesses':
        void import('../debugger/kb-access-map.ts');
        return html`<kb-access-map ?data-old=${isOld} .map=${output.map} .label=${output.label}></kb-access-map>`;
      case 'graph':
        void import('./kb-graph-view.ts');
        return html`<kb-graph-view ?data-old=${isOld} .output=${output} .worker=${worker} .ended=${ended}></kb-graph-view>`;
      case 'controls':
        return html`<kb-controls-view .controls=${output.controls} .cell=${this.cell}></kb-controls-view>`;
      case 'buffer':
        return html`<kb-buffer-view ?data-old=${isOld} .output=${output} .worker=${worker} .ended=${ended}></kb-buffer-view>`;
      case 'texture':
        return html`<kb-texture-view ?data-old=${isOld} .interactive=${this.result.frame !== undefined} .output=${output} .worker=${worker} .ended=${ended}></kb-texture-view>`;
    }
  }
}
