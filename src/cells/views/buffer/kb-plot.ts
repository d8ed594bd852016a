import { html, nothing, type PropertyValues, type TemplateResult } from 'lit';
import { customElement, property, query, state } from 'lit/decorators.js';
import { KbElement } from '../../../ui/element.ts';
import type { Envelope } from '../../../sandbox/protocol/appearance.ts';
import { formatNumber } from '../../../base/format.ts';
import type { Chart } from './chart.ts';
import { showAllButton } from '../tools.ts';

/** Lines or bars. It has its height from the start, and the library that draws it loads late. */
@customElement('kb-plot')
export class KbPlot extends KbElement {
  @property({ attribute: false }) lines: readonly Envelope[] = [];
  /** Draws bars of this width, each from its `x`. */
  @property({ attribute: false }) barWidth: number | undefined;
  /** What `x` counts. */
  @property() across = 'index';
  /** Whether the lines are only a part of the data, which was asked for by `kb-zoom`. */
  @property({ type: Boolean }) isPart = false;
  /** Whether the chart has zoomed into these lines by itself. New lines end that. */
  @state() private isZoomed = false;
  @query('.chart') private host!: HTMLElement;
  #chart: Promise<Chart> | undefined;

  override render(): TemplateResult {
    const values = this.lines
      .flatMap(({ low, high }) => [...low, ...high])
      .filter((value) => value !== null);
    const [least, most] = [Math.min(...values), Math.max(...values)].map((value) =>
      formatNumber(value),
    );
    const label = values.length > 0 ? `Plot of values from ${least} to ${most}` : 'Empty plot';
    return html`<div class="chart" ?data-unnamed=${!this.lines[0]?.name} role="img" aria-label=${label}></div>
      ${this.isPart || this.isZoomed ? showAllButton(() => this.#showAll()) : nothing}`;
  }

  protected override willUpdate(changed: PropertyValues<this>): void {
    if (changed.has('lines')) this.isZoomed = false;
  }

  protected override updated(changed: PropertyValues<this>): void {
    if (changed.has('lines') && this.lines.length > 0) this.#draw();
  }

  #showAll(): void {
    this.#onZoom(undefined);
    this.#draw();
  }

  #onZoom(range: [number, number] | undefined): void {
    this.isZoomed = !!range;
    this.emit('kb-zoom', range);
  }

  #draw(): void {
    this.#chart ??= import('./chart.ts').then(
      ({ Chart }) => new Chart(this.host, (range) => this.#onZoom(range)),
    );
    void this.#chart.then((chart) => chart.show(this.lines, this.across, this.barWidth));
  }

  protected override removed(): void {
    void this.#chart?.then((chart) => chart.dispose());
  }
}

declare global {
  interface HTMLElementEventMap {
    /** The part of a plot that was dragged over; absent when a double click asks for all of it. */
    'kb-zoom': CustomEvent<[start: number, end: number] | undefined>;
  }
}
