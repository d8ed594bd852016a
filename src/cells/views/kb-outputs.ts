import { html, nothing, type TemplateResult } from 'lit';
import { customElement, property } from 'lit/decorators.js';
import { guard } from 'lit/directives/guard.js';
import { repeat } from 'lit/directives/repeat.js';
import { KbElement } from '../../ui/element.ts';
import type { Cell } from '../../notebook/model.ts';
import type { Output } from '../../sandbox/protocol/outputs.ts';
import { IDLE, type CellResult } from '../../sandbox/client/result.ts';
import type { WorkerChannel } from '../../sandbox/client/session.ts';
import '../debugger/kb-prints.ts';
import { plural } from '../../base/format.ts';
import { benchFigure, differencesFigure } from './table-outputs.ts';
import './buffer/kb-buffer-view.ts';
import './controls/kb-controls-view.ts';
import { pictureSize } from './picture/kb-texture-view.ts';
import './kb-value-view.ts';
import { fileLine, progressLine } from './line-outputs.ts';
import { NearScreen } from './near-screen.ts';
import { keyedOutputsOf, type KeyedOutput } from './keyed-outputs.ts';
import './views.css';
import './picture/pictures.css';
import './buffer/tables.css';

/**
 * The worker that made each output. Its data lives there, and is gone once Stop has replaced that
 * worker.
 */
const makers = new WeakMap<Output, WorkerChannel>();
const WITH_TOOLS: Output['kind'][] = ['buffer', 'texture', 'graph'];
/**
 * This many of a cell's figures are drawn even off the screen. The others wait until they come near
 * it.
 */
const ALWAYS_DRAWN = 12;
/** This many placeholders for waiting figures are added in one frame. */
const PLACES_PER_FRAME = 60;

/** The outputs of one cell, each in the view that suits its kind. */
@customElement('kb-outputs')
export class KbOutputs extends KbElement {
  @property({ attribute: false }) cell!: Cell;
  @property({ attribute: false }) result: CellResult = IDLE;
  @property({ attribute: false }) worker!: WorkerChannel;
  readonly #near = new NearScreen(this);
  /** A figure that has been drawn stays, with whatever the reader has done to it. */
  readonly #drawn = new WeakSet<Output>();
  #room = ALWAYS_DRAWN + PLACES_PER_FRAME;
  #isGrowing = false;

  override render(): TemplateResult {
    const { omitted } = this.result;
    const slots = keyedOutputsOf(this.result);
    for (const { output } of slots) if (!makers.has(output)) makers.set(output, this.worker);
    const figures = slots.filter(({ output }) => isFigure(output));
    const later = new Set(figures.slice(ALWAYS_DRAWN));
    const firstWithoutRoom = this.#makeRoom(figures);
    const hasEnded = slots.some(
      ({ output }) => WITH_TOOLS.includes(output.kind) && makers.get(output) !== this.worker,
    );
    return html`
      ${repeat(
        firstWithoutRoom ? slots.slice(0, slots.indexOf(firstWithoutRoom)) : slots,
        (slot) => slot.key,
        (slot) => (later.has(slot) ? this.#whenNear(slot) : this.#view(slot)),
      )}
      ${hasEnded ? html`<p class="caption ended">Run the cell again to use the tools of its outputs.</p>` : nothing}
      ${omitted > 0 ? html`<p class="caption">${plural(omitted, 'more output')} left out.</p>` : nothing}
    `;
  }

  /** Lets the list grow a part at a time, and returns the first figure that is left for later. */
  #makeRoom(figures: KeyedOutput[]): KeyedOutput | undefined {
    this.#room = Math.min(this.#room, Math.max(figures.length, ALWAYS_DRAWN) + PLACES_PER_FRAME);
    if (figures.length > this.#room && !this.#isGrowing) {
      this.#isGrowing = true;
      requestAnimationFrame(() => {
        this.#isGrowing = false;
        this.#room += PLACES_PER_FRAME;
        this.requestUpdate();
      });
    }
    return figures[this.#room];
  }

  #whenNear(slot: KeyedOutput): unknown {
    const { key, output } = slot;
    const isLost = output.kind !== 'value' && makers.get(output) !== this.worker;
    if (this.#near.has(key) && !isLost) this.#drawn.add(output);
    if (this.#drawn.has(output)) return this.#view(slot, key);
    return guard([output, isLost], () => {
      const size = output.kind === 'texture' ? pictureSize(output) : undefined;
      return html`<div class="placeholder" data-key=${key} data-kind=${output.kind} style=${size ? `--width: ${size.width}px; --ratio: ${size.ratio}` : nothing}
        >${isLost ? html`<span>Not drawn before Stop. Run the cell again.</span>` : nothing}</div>`;
    });
  }

  #view({ output, isOld }: KeyedOutput, key?: string): TemplateResult {
    const worker = makers.get(output);
    const ended = worker !== this.worker;
    switch (output.kind) {
      case 'log':
        return html`<pre class="log" data-level=${output.level} ?data-old=${isOld}>${output.text}</pre>`;
      case 'value':
        return html`<kb-value-view data-key=${key ?? nothing} ?data-old=${isOld} .name=${output.label} .value=${output.value} .plot=${output.plot}></kb-value-view>`;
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
        void import('./graph/kb-graph-view.ts');
        return html`<kb-graph-view ?data-old=${isOld} .output=${output} .worker=${worker} .ended=${ended}></kb-graph-view>`;
      case 'controls':
        return html`<kb-controls-view .controls=${output.controls} .cell=${this.cell}></kb-controls-view>`;
      case 'buffer':
        return html`<kb-buffer-view data-key=${key ?? nothing} ?data-old=${isOld} .output=${output} .worker=${worker} .ended=${ended}></kb-buffer-view>`;
      case 'texture':
        return html`<kb-texture-view data-key=${key ?? nothing} ?data-old=${isOld} .interactive=${this.result.frame !== undefined} .output=${output} .worker=${worker} .ended=${ended}></kb-texture-view>`;
    }
  }
}

/** A figure is an output that is costly to show, since it needs a canvas or requests to the worker. */
function isFigure(output: Output): boolean {
  return output.kind === 'value' ? !!output.plot : ['texture', 'buffer'].includes(output.kind);
}
