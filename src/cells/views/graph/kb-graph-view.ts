import { html, nothing, svg, type TemplateResult } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import { styleMap } from 'lit/directives/style-map.js';
import { KbElement } from '../../../ui/element.ts';
import type { GraphOutput } from '../../../sandbox/protocol/outputs.ts';
import type { WorkerChannel } from '../../../sandbox/client/session.ts';
import { formatDuration, formatShape } from '../../../base/format.ts';
import { caption } from '../caption.ts';
import { graphSummary } from '../summary-text.ts';
import './graph.css';
import '../buffer/kb-buffer-view.ts';
import { lanesOf } from './lanes.ts';
import { LatestRequest } from '../latest-request.ts';

type Layer = GraphOutput['layers'][number];

/** In the units of the edges' drawing, which is scaled to the rows. */
const ROW = 24;
const LANE = 12;
/** More lanes than this move closer together. */
const ROOMY_LANES = 6;
const PAGE = 10;

let viewCount = 0;

const unbroken = (text: string): string => text.replaceAll(' ', '\u00a0');

/** A network as a list of its layers, with the edges beside them and the chosen layer's result below. */
@customElement('kb-graph-view')
export class KbGraphView extends KbElement {
  @property({ attribute: false }) output!: GraphOutput;
  @property({ attribute: false }) worker!: WorkerChannel;
  /** Whether the worker that holds the data has been stopped, so that no more can be fetched. */
  @property({ type: Boolean }) ended = false;
  @state() private chosen: number | undefined;
  readonly #times = new LatestRequest<number[]>(this);
  readonly #id = `graph-${++viewCount}`;

  protected override willUpdate(): void {
    const { output, worker } = this;
    if (!output.layers[this.chosen ?? 0]) this.chosen = undefined;
    this.#times.ask(output, [], () => worker.call('layerTimes', output.timing));
  }

  override render(): TemplateResult {
    const { output, chosen } = this;
    const { layers, label } = output;
    const { answer = [], failure } = this.#times;
    const times = answer.length === layers.length ? answer : [];
    const longest = Math.max(...times) || 1;
    const hint = layers.some(({ result }) => result)
      ? 'Choose a layer to see its feature maps.'
      : 'Timed on zeros. Display it after a run to see its feature maps.';
    return html`
      <div class="layers" role="listbox" tabindex="0" aria-label=${label ?? 'Layers'}
        aria-activedescendant=${chosen === undefined ? nothing : `${this.#id}-${chosen}`} @keydown=${this.#onKey}>
        ${this.#edges()}
        ${layers.map((layer, index) => this.#row(layer, index, times[index], longest))}
      </div>
      ${caption(label, ...graphSummary(output, times).map(unbroken))}
      ${failure && !failure.includes('stopped') ? html`<span class="caption warning">Not timed: ${failure}</span>` : nothing}
      ${this.ended ? nothing : chosen !== undefined ? this.#details(layers[chosen]!) : times.length > 0 ? caption(undefined, hint) : nothing}
    `;
  }

  #row(layer: Layer, index: number, time: number | undefined, longest: number): TemplateResult {
    const { name, label, fused, shape, kernels } = layer;
    const isTimed = time !== undefined && kernels.length > 0;
    return html`<div role="option" id="${this.#id}-${index}" aria-selected=${index === this.chosen}
      aria-description=${this.#reads(layer) || nothing} @click=${() => this.#toggle(index)}>
      <span class="name" title=${label ?? nothing}>${name} ${fused.map((other) => html`<i>+ ${other}</i> `)}<small>${label}</small></span>
      <span class="shape">${formatShape(shape)}</span>
      <span class="track">${isTimed ? html`<i style=${styleMap({ width: `${(100 * time) / longest}%` })}></i>` : nothing}</span>
      <span class="time">${isTimed ? (time > 0 ? formatDuration(time) : '≈ 0') : nothing}</span>
    </div>`;
  }

  #edges(): TemplateResult {
    const { layers } = this.output;
    const lanes = lanesOf(layers);
    const last = Math.max(0, ...lanes);
    const step = LANE * Math.min(1, ROOMY_LANES / (last + 1));
    const at = (index: number): [number, number] => [
      LANE + step * lanes[index]!,
      ROW * (index + 0.5),
    ];
    const pathTo = (index: number): string => {
      const [x, y] = at(index);
      const edges = layers[index]!.inputs.map(at).map(
        ([fromX, fromY]) =>
          `M${fromX} ${fromY}V${y - ROW}C${fromX} ${y - ROW / 3} ${x} ${y - (2 * ROW) / 3} ${x} ${y}`,
      );
      return edges.join('');
    };
    const [width, height] = [2 * LANE + step * last - 2, ROW * layers.length];
    this.style.setProperty('--lanes', String(width / ROW));
    return html`<svg aria-hidden="true" viewBox="0 0 ${width} ${height}">
      <path d=${layers.map((_, index) => pathTo(index)).join('')}></path>
      ${this.chosen === undefined ? nothing : svg`<path data-chosen d=${pathTo(this.chosen)}></path>`}
      ${layers.map(({ kernels }, index) => svg`<circle cx=${at(index)[0]} cy=${at(index)[1]} r="3" ?data-idle=${kernels.length === 0} ?data-chosen=${index === this.chosen}></circle>`)}
    </svg>`;
  }

  #reads({ inputs }: Layer): string {
    const names = inputs
      .map((index) => this.output.layers[index]!)
      .map(({ name, label }) => label ?? name);
    return names.length > 0 ? `reads ${names.join(', ')}` : '';
  }

  #details(layer: Layer): TemplateResult {
    const { name, fused, kernels, result } = layer;
    const facts = [
      this.#reads(layer),
      kernels.length > 0 ? `runs ${[...new Set(kernels)].join(', ')}` : '',
    ];
    const why = this.output.layers.some((other) => other.result)
      ? 'There was no room to keep this result. Make it an output to see it.'
      : 'There are no feature maps. Run the graph, keep its inputs, and then display it.';
    return html`<div class="details">
      ${caption([name, ...fused].join(' + '), ...facts.filter(Boolean))}
      ${result ? html`<kb-buffer-view .output=${result} .worker=${this.worker}></kb-buffer-view>` : caption(undefined, why)}
    </div>`;
  }

  #toggle(index: number): void {
    this.chosen = index === this.chosen ? undefined : index;
  }

  #onKey(event: KeyboardEvent): void {
    if (event.ctrlKey || event.metaKey || event.altKey || event.shiftKey) return;
    const by = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: PAGE,
      PageUp: -PAGE,
      End: Infinity,
      Home: -Infinity,
    }[event.key];
    if (!by && event.key !== 'Enter' && event.key !== ' ') return;
    event.preventDefault();
    if (!by) return this.#toggle(this.chosen ?? 0);
    this.chosen = Math.max(0, Math.min((this.chosen ?? -1) + by, this.output.layers.length - 1));
    this.querySelector(`#${this.#id}-${this.chosen}`)?.scrollIntoView({ block: 'nearest' });
  }
}
