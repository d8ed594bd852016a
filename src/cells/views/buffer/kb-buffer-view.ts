import { html, nothing, type PropertyValues, type TemplateResult } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import { KbElement } from '../../../ui/element.ts';
import {
  NUMBER_BYTES,
  type DownloadFormat,
  type Envelope,
  type NumberType,
  type Reading,
  type Series,
  type Statistics,
} from '../../../sandbox/protocol/appearance.ts';
import type { BufferOutput, TextureOutput } from '../../../sandbox/protocol/outputs.ts';
import type { WorkerChannel } from '../../../sandbox/client/session.ts';
import {
  countOf,
  tensorPicture,
  type Arrangement,
} from '../../../sandbox/protocol/tensor-picture.ts';
import '../../debugger/kb-writer-link.ts';
import { formatBytes, formatShape, messageOf, plural } from '../../../base/format.ts';
import { saveFile } from '../../../ui/download.ts';
import { caption, statisticsLine } from '../caption.ts';
import './kb-buffer-table.ts';
import './kb-plot.ts';
import '../picture/kb-texture-view.ts';
import { LatestRequest } from '../latest-request.ts';
import { axesTools, batchSlider } from '../picture/tensor-tools.ts';
import { choice, numberField, tabs, toolButton } from '../tools.ts';

type Tab = 'table' | 'plot' | 'histogram' | 'map';

/** Up to this many values can be taken in at a glance, and need no statistics. */
const GLANCE = 16;
const PLOT_POINTS = 1000;
const DOWNLOADS: Record<DownloadFormat, string> = { csv: 'CSV', npy: '.npy', bin: 'Raw' };

/**
 * A buffer or tensor as a table, a plot, a histogram or a heat map. Its statistics are computed on
 * the GPU.
 */
@customElement('kb-buffer-view')
export class KbBufferView extends KbElement {
  @property({ attribute: false }) output!: BufferOutput;
  @property({ attribute: false }) worker!: WorkerChannel;
  /** Whether the worker that holds the data has been stopped, so that no more can be fetched. */
  @property({ type: Boolean }) ended = false;
  @state() private chosenTab: Tab | undefined;
  @state() private member = '';
  @state() private reading: Reading = {};
  @state() private arranged: Partial<Arrangement> = {};
  @state() private wanted: { index: number } | undefined;
  @state() private picked: number | undefined;
  @state() private zoom: [start: number, end: number] | undefined;
  @state() private showsTools = false;
  @state() private failure: string | undefined;
  readonly #statistics = new LatestRequest<Statistics>(this);
  readonly #plot = new LatestRequest<{ lines: Envelope[]; barWidth?: number }>(this);
  #picture: TextureOutput | undefined;

  get #tab(): Tab {
    const { opensAs, picture } = this.output;
    const tab = this.chosenTab ?? opensAs ?? 'map';
    return tab === 'map' && !picture ? 'table' : tab;
  }

  get #series(): Series {
    const { as } = this.reading;
    const { series, byteLength } = this.output;
    if (!as) return series.find(({ name }) => name === this.member) ?? series[0]!;
    const stride = NUMBER_BYTES[as];
    return { name: '', scalar: as, offset: 0, stride, count: Math.floor(byteLength / stride) };
  }

  get #showsStatistics(): boolean {
    return this.#series.count > (this.showsTools ? 0 : this.output.tensor ? 1 : GLANCE);
  }

  protected override willUpdate(changed: PropertyValues): void {
    const { output, worker } = this;
    const [series, tab, { view, picture }] = [this.#series, this.#tab, output];
    const { tensor, shape } = output;
    if (String((changed.get('output') ?? output).shape) !== String(shape))
      this.arranged = { item: this.arranged.item };
    if (tensor) {
      if (changed.has('output') || changed.has('arranged'))
        this.#picture = tensorPicture(output, shape!, { ...tensor, ...this.arranged }, tensor);
    } else if (['output', 'member', 'reading'].some((name) => changed.has(name))) {
      const fits = series.count === picture?.appearance.series?.count;
      this.#picture = fits
        ? { ...picture, appearance: { ...picture.appearance, series } }
        : picture;
    }
    // The zoomed range means nothing once the data has another length or type.
    if ((changed.get('output') ?? output).length !== output.length || changed.has('reading'))
      this.zoom = undefined;
    if (this.ended) return;
    if (this.#showsStatistics)
      this.#statistics.ask(output, series, () => worker.call('statistics', view, { series }));
    if (series.count === 0) return;
    if (tab === 'plot') {
      const [start = 0, end = Infinity] = this.zoom && this.zoom[0] < series.count ? this.zoom : [];
      const range: [number, number] = [start, Math.min(end, series.count)];
      this.#plot.ask(output, [series, range], async () => ({
        lines: [await worker.call('envelope', view, series, range, PLOT_POINTS)],
      }));
    } else if (tab === 'histogram') {
      this.#plot.ask(output, series, async () => {
        const { start, width, counts } = await worker.call('histogram', view, series);
        const x = counts.map((_, bin) => start + bin * width);
        return { lines: [{ name: 'count', x, low: counts, high: counts }], barWidth: width };
      });
    }
  }

  override render(): TemplateResult {
    const { label, type, length, byteLength, picture, tensor, shape = [] } = this.output;
    const hasChannels = tensor && shape.length > 2;
    const arrangement = hasChannels && this.#tab === 'map' && { ...tensor, ...this.arranged };
    const arrange = (change: Partial<Arrangement>): unknown =>
      (this.arranged = { ...this.arranged, ...change });
    const statistics = this.#showsStatistics ? statisticsLine(this.#statistics.answer) : nothing;
    const names = {
      table: 'Table',
      plot: 'Plot',
      histogram: 'Histogram',
      ...(picture && { map: hasChannels ? 'Channels' : 'Heat map' }),
    };
    const failure = this.failure ?? this.#statistics.failure ?? this.#plot.failure;
    const member = this.#series.name;
    return html`
      ${this.#body()}
      ${arrangement && !this.ended ? batchSlider(shape, arrangement, arrange) : nothing}
      <div class="footer">
        ${caption(label, type, tensor ? formatShape(shape) : plural(length, 'element'), formatBytes(byteLength))}
        ${tensor ? statistics : nothing}
        <span class="actions" ?data-busy=${this.showsTools} ?hidden=${this.ended}>
          ${tabs<Tab>('Show as', names, this.#tab, (tab) => (this.chosenTab = tab))}
          ${toolButton('inspect', 'Buffer tools', () => (this.showsTools = !this.showsTools), this.showsTools)}
        </span>
      </div>
      ${this.#showsStatistics && !tensor ? html`<div class="footer">${member ? html`<code class="caption">${member}</code>` : nothing}${statistics}</div>` : nothing}
      ${this.ended ? nothing : this.#writerLink()}
      ${this.showsTools && !this.ended ? this.#tools(arrangement ? axesTools(shape, arrangement, arrange) : nothing) : nothing}
      ${failure && !this.ended ? html`<span class="caption warning">${failure}</span>` : nothing}
    `;
  }

  #body(): TemplateResult {
    const { output, worker, reading, wanted } = this;
    switch (this.#tab) {
      case 'table':
        return html`<kb-buffer-table .output=${output} .worker=${worker} .ended=${this.ended} .reading=${reading} .wanted=${wanted} @kb-pick=${({ detail }: HTMLElementEventMap['kb-pick']) => (this.picked = detail[0])}></kb-buffer-table>`;
      case 'map':
        return html`<kb-texture-view .output=${this.#picture} .worker=${worker} .ended=${this.ended}></kb-texture-view>`;
      default: {
        const { lines = [], barWidth } = this.#plot.answer ?? {};
        return html`<kb-plot .lines=${lines} .barWidth=${barWidth} .isPart=${this.#tab === 'plot' && !!this.zoom && !this.ended} across=${barWidth ? 'from' : 'index'} @kb-zoom=${this.#onZoom}></kb-plot>`;
      }
    }
  }

  #writerLink(): unknown {
    const { picked = Infinity, output } = this;
    if (picked >= output.length || this.#tab !== 'table' || this.reading.as) return nothing;
    return html`<kb-writer-link .worker=${this.worker} .view=${output.view} .place=${[picked]}></kb-writer-link>`;
  }

  #tools(first: unknown): TemplateResult {
    const { series, type, length } = this.output;
    const { as, hex = false } = this.reading;
    const own = `${type} (its own)`;
    const read = (change: Reading): Reading => (this.reading = { ...this.reading, ...change });
    const goTo = (index: number): void => {
      this.wanted = { index };
      this.chosenTab = 'table';
    };
    return html`<div class="tools">
      ${first}
      ${numberField('Go to index', this.wanted?.index, goTo, (as ? this.#series.count : length) - 1)}
      ${
        series.length > 1 && !as
          ? choice(
              'Member',
              series.map(({ name }) => name),
              this.#series.name,
              (name) => (this.member = name),
            )
          : nothing
      }
      ${choice('Read as', [own, ...Object.keys(NUMBER_BYTES)], as ?? own, (name) => read({ as: name === own ? undefined : (name as NumberType) }))}
      <label><input type="checkbox" .checked=${hex} @change=${() => read({ hex: !hex })} /> Hex</label>
      <span role="group" aria-label="Download">
        Download
        ${(Object.keys(DOWNLOADS) as DownloadFormat[]).map((format) => html`<button class="link" @click=${() => this.#download(format)}>${DOWNLOADS[format]}</button>`)}
      </span>
    </div>`;
  }

  #onZoom({ detail }: HTMLElementEventMap['kb-zoom']): void {
    if (this.#tab !== 'plot' || this.ended) return;
    this.zoom = detail ? [Math.max(0, Math.floor(detail[0])), Math.ceil(detail[1]) + 1] : undefined;
  }

  async #download(format: DownloadFormat): Promise<void> {
    const { view, label = 'buffer', shape, length } = this.output;
    // In a lone struct, the shape is that of a member.
    const fits = shape && countOf(shape) === length;
    try {
      saveFile(
        await this.worker.call('download', view, format, fits ? shape : undefined, this.reading),
        label,
        format,
      );
      this.failure = undefined;
    } catch (error) {
      this.failure = messageOf(error);
    }
  }
}
