import { html, nothing, type PropertyValues, type TemplateResult } from 'lit';
import { customElement, property, query, state } from 'lit/decorators.js';
import { range } from 'lit/directives/range.js';
import { styleMap } from 'lit/directives/style-map.js';
import { KbElement } from '../../../ui/element.ts';
import { NUMBER_BYTES, type Reading } from '../../../sandbox/protocol/appearance.ts';
import type { BufferOutput } from '../../../sandbox/protocol/outputs.ts';
import type { WorkerChannel } from '../../../sandbox/client/session.ts';
import { placeOf } from '../../../sandbox/protocol/tensor-picture.ts';
import { LatestRequest } from '../latest-request.ts';

const LINES_SHOWN = 8;
const PIXELS_PER_LINE = 22;
/** Browsers cap an element's height, so a long table's scroll bar is scaled to this. */
const TALLEST = 1_000_000;

/** A window on a buffer's elements. Only the lines in it are read from the GPU. */
@customElement('kb-buffer-table')
export class KbBufferTable extends KbElement {
  @property({ attribute: false }) output!: BufferOutput;
  @property({ attribute: false }) worker!: WorkerChannel;
  /** Whether the worker that holds the data has been stopped, so that no more can be fetched. */
  @property({ type: Boolean }) ended = false;
  @property({ attribute: false }) reading: Reading = {};
  /** The element to show and mark. */
  @property({ attribute: false }) wanted: { index: number } | undefined;
  @state() private first = 0;
  @state() private width = 780;
  @query('.scroll-bar') private bar?: HTMLElement;
  readonly #page = new LatestRequest<{ start: number; rows: string[][] }>(this);
  readonly #resizes = new ResizeObserver(() => (this.width = this.parentElement!.clientWidth));
  /** The longest number seen so far, which decides how many fit on a line. */
  #longest = 4;
  #digitWidth = 7.5;
  #wheeled = 0;
  #placedAt: number | undefined;

  get #length(): number {
    const { as } = this.reading;
    return as ? Math.floor(this.output.byteLength / NUMBER_BYTES[as]) : this.output.length;
  }

  /** The tensor's shape, unless its bytes are being read as another type. */
  get #shape(): number[] {
    const { tensor, shape } = this.output;
    return tensor && shape && !this.reading.as ? shape : [this.#length];
  }

  get #perLine(): number {
    if (!this.reading.as && !/^(atomic<)?[fiu](16|32)>?$/.test(this.output.type)) return 1;
    const fits = (columns: number): boolean =>
      (columns + 1) * (this.#longest + 3.2) * this.#digitWidth <= this.width;
    // Where it can, a line of a tensor ends with its last axis.
    const side = this.#shape.length > 1 ? this.#shape.at(-1)! : 0;
    const even = [10, 8, 7, 6, 5, 4, 3, 2].filter((columns) => side > 0 && side % columns === 0);
    return [...even, 8, 4].find(fits) ?? 2;
  }

  get #lastFirst(): number {
    return Math.max(0, Math.ceil(this.#length / this.#perLine) - LINES_SHOWN);
  }

  protected override firstUpdated(): void {
    this.#digitWidth = 0.6 * parseFloat(getComputedStyle(this).fontSize);
    this.#resizes.observe(this.parentElement!);
  }

  protected override removed(): void {
    this.#resizes.disconnect();
  }

  protected override willUpdate(changed: PropertyValues<this>): void {
    const { output, reading, wanted, worker } = this;
    const top = this.first * this.#perLine;
    const lengths = this.#page.answer?.rows.map(([text = '']) => text.length) ?? [];
    this.#longest = Math.max(this.#longest, ...lengths);
    this.first = Math.floor(top / this.#perLine);
    if (changed.has('wanted') && wanted) this.#goTo(Math.floor(wanted.index / this.#perLine));
    this.first = Math.min(this.first, this.#lastFirst);
    const start = this.first * this.#perLine;
    const end = Math.min(this.#length, start + LINES_SHOWN * this.#perLine);
    this.#page.ask(output, [start, end, reading], async () => ({
      start,
      rows: await worker.call('rows', output.view, start, end, reading),
    }));
  }

  override render(): TemplateResult {
    const { label, columns } = this.output;
    const { start = 0, rows = [] } = this.#page.answer ?? {};
    const end = Math.min(this.#length, start + LINES_SHOWN * this.#perLine);
    const head = html`<thead><tr>
      <td></td>
      ${columns.map(({ name, type }) => html`<th scope="col">${name} <small>${type}</small></th>`)}
    </tr></thead>`;
    const line = (first: number): TemplateResult => html`<tr>
      <th scope="row">[${placeOf(first, this.#shape).join(', ')}]</th>
      ${[...range(first, Math.min(end, first + this.#perLine))].flatMap((index) =>
        (rows[index - start] ?? ['']).map(
          (text) =>
            html`<td data-index=${index} ?data-wanted=${index === this.wanted?.index}>${/NaN|Infinity/.test(text) ? html`<mark>${text}</mark>` : text}</td>`,
        ),
      )}
    </tr>`;
    const height = `calc(100% + ${Math.min(this.#lastFirst * PIXELS_PER_LINE, TALLEST)}px)`;
    return html`
      <div class="table" tabindex="0" role="group" aria-label=${label ?? 'Buffer'} @keydown=${this.#onKey} @wheel=${this.#onWheel} @click=${this.#onClick}>
        <table class="numbers">
          ${columns[0]?.name && !this.reading.as ? head : nothing}
          <tbody>${[...range(start, end, this.#perLine)].map(line)}</tbody>
        </table>
      </div>
      ${
        this.#lastFirst > 0 && !this.ended
          ? html`<div class="rail" aria-hidden="true"><div class="scroll-bar" tabindex="-1" @scroll=${this.#onScroll}><div style=${styleMap({ height })}></div></div></div>`
          : nothing
      }
    `;
  }

  #goTo(line: number): void {
    this.first = Math.max(0, Math.min(line, this.#lastFirst));
    const { bar } = this;
    if (!bar) return;
    bar.scrollTop = (this.first / this.#lastFirst) * (bar.scrollHeight - bar.clientHeight);
    this.#placedAt = bar.scrollTop;
  }

  #onClick(event: Event): void {
    const cell = (event.target as Element).closest<HTMLElement>('td[data-index]');
    if (cell && !this.reading.as) this.emit('kb-pick', [Number(cell.dataset.index)]);
  }

  #onScroll(): void {
    const { scrollTop, scrollHeight, clientHeight } = this.bar!;
    // Ignores the scroll that we caused. One pixel of the bar may be many lines, so `first` is more
    // exact.
    if (scrollTop === this.#placedAt) return;
    this.#placedAt = undefined;
    this.first = Math.round(
      Math.min(1, scrollTop / (scrollHeight - clientHeight)) * this.#lastFirst,
    );
  }

  /** Only a table that has the focus takes the wheel, or it would trap whoever scrolls the page. */
  #onWheel(event: WheelEvent): void {
    if (!this.matches(':focus-within') || this.first === (event.deltaY < 0 ? 0 : this.#lastFirst))
      return;
    if (this.ended || Math.abs(event.deltaX) > Math.abs(event.deltaY)) return;
    event.preventDefault();
    this.#wheeled +=
      event.deltaMode === WheelEvent.DOM_DELTA_PIXEL
        ? event.deltaY / PIXELS_PER_LINE
        : event.deltaY;
    this.#goTo(this.first + Math.trunc(this.#wheeled));
    this.#wheeled %= 1;
  }

  #onKey(event: KeyboardEvent): void {
    const by = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: LINES_SHOWN,
      PageUp: -LINES_SHOWN,
      End: Infinity,
      Home: -Infinity,
    }[event.key];
    if (!by || this.#lastFirst === 0 || this.ended) return;
    event.preventDefault();
    this.#goTo(this.first + by);
  }
}
