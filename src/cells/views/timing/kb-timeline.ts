import { html, nothing, type PropertyValues, type TemplateResult } from 'lit';
import { customElement, property } from 'lit/decorators.js';
import { styleMap } from 'lit/directives/style-map.js';
import { KbElement } from '../../../ui/element.ts';
import type { Envelope } from '../../../sandbox/protocol/appearance.ts';
import type { TimelineStep } from '../../../sandbox/protocol/messages.ts';
import type { CellResult } from '../../../sandbox/client/result.ts';
import { formatBytes, formatCount, formatDuration } from '../../../base/format.ts';
import '../buffer/kb-plot.ts';

const KIND_NAMES = { compile: 'compile', upload: 'upload', dispatch: 'run', read: 'read back' };
const FRAMES_PLOTTED = 120;

/** Where a cell's time went, step by step; for an animation, also frame after frame. */
@customElement('kb-timeline')
export class KbTimeline extends KbElement {
  @property({ attribute: false }) steps: readonly TimelineStep[] = [];
  @property({ attribute: false }) frame: CellResult['frame'];
  #frames: { index: number; times: Map<string, number> }[] = [];

  protected override willUpdate(changed: PropertyValues<this>): void {
    const { frame } = this;
    if (!changed.has('frame') || !frame) return;
    const times = new Map<string, number>();
    for (const { kind, label, milliseconds } of frame.timings) {
      const name = kind !== 'dispatch' ? KIND_NAMES[kind] : label.includes(',') ? 'others' : label;
      if (kind !== 'compile') times.set(name, (times.get(name) ?? 0) + milliseconds);
    }
    const earlier = this.#frames.filter(({ index }) => index < frame.index);
    this.#frames = [...earlier, { index: frame.index, times }].slice(-FRAMES_PLOTTED);
  }

  override render(): TemplateResult {
    const total = this.steps.reduce((sum, { milliseconds }) => sum + milliseconds, 0) || 1;
    let elapsed = 0;
    const rows = this.steps.map(
      ({ kind, label, dispatches, milliseconds, bytes, kernelsWithoutOutput }) => {
        const place = {
          left: `${(100 * elapsed) / total}%`,
          width: `${(100 * milliseconds) / total}%`,
        };
        elapsed += milliseconds;
        return html`<div role="row" data-kind=${kind}>
        <span role="rowheader">${KIND_NAMES[kind]} <code>${label}</code>${dispatches > 1 ? ` ×${formatCount(dispatches)}` : nothing}</span>
        <span role="cell" class="track"><i class="bar" style=${styleMap(place)}></i></span>
        <b role="cell">${formatDuration(milliseconds)}</b>
        <small role="cell">${kernelsWithoutOutput ? html`<mark>writes nothing</mark>` : bytes ? formatBytes(bytes) : nothing}</small>
      </div>`;
      },
    );
    return html`<div class="bench" role="table" aria-label="Timeline">${rows}</div>
      ${this.frame ? html`<kb-plot across="frame" .lines=${this.#lines()}></kb-plot>` : nothing}`;
  }

  #lines(): Envelope[] {
    const names = new Set(this.#frames.flatMap(({ times }) => [...times.keys()]));
    const x = this.#frames.map(({ index }) => index);
    return [...names].slice(0, 8).map((name) => {
      const values = this.#frames.map(({ times }) => times.get(name) ?? null);
      return { name: `${name} (ms)`, x, low: values, high: values };
    });
  }
}
