import { html, nothing, type PropertyValues, type TemplateResult } from 'lit';
import { customElement, property, query, state } from 'lit/decorators.js';
import { styleMap } from 'lit/directives/style-map.js';
import { differsInContent, KbElement } from '../../../ui/element.ts';
import type { Appearance, Rectangle } from '../../../sandbox/protocol/appearance.ts';
import type { TextureOutput } from '../../../sandbox/protocol/outputs.ts';
import type { WorkerChannel } from '../../../sandbox/client/session.ts';
import { elementAt } from '../../../sandbox/protocol/tensor-picture.ts';
import { isSingleChannel } from './appearance-tools.ts';
import { LatestRequest } from '../latest-request.ts';
import { texelTexts } from './texel-text.ts';
import { Viewport, type Pair } from './viewport.ts';

/** From this many screen pixels for a texel, its values are written on it. */
const LABELLED_FROM = 64;
/**
 * A single channel that was displayed at that zoom keeps its values when a narrow screen shrinks
 * it, down to this size.
 */
const LABELLED_DOWN_TO = 28;
const DIGIT_WIDTH = 6;
const MOST_LABELS = 600;

let canvasCount = 0;

/** A canvas that the worker draws on, so that the pixels never leave the GPU. It zooms and pans. */
@customElement('kb-picture')
export class KbPicture extends KbElement {
  @property({ attribute: false }) output!: TextureOutput;
  @property({ attribute: false }) worker!: WorkerChannel;
  /** Its worker has been stopped, so what is drawn must stay as it is. */
  @property({ type: Boolean }) ended = false;
  @property({ attribute: false, hasChanged: differsInContent }) appearance: Appearance = {};
  /** Whether an animation takes the pointer and the keys from it. */
  @property({ type: Boolean }) interactive = false;
  /** Whether the plain wheel zooms, rather than scrolling the page. */
  @property({ type: Boolean }) takesWheel = false;
  @state() private viewport = new Viewport([1, 1]);
  @state() private box: Pair = [0, 0];
  @query('.picture') private frame!: HTMLElement;

  #surface: { id: number; canvas: HTMLCanvasElement; worker: WorkerChannel } | undefined;
  readonly #drawing = new LatestRequest<[number, number]>(this);
  readonly #labels = new LatestRequest<{ window: Rectangle; texels: number[][] }>(this);
  readonly #resizes = new ResizeObserver(
    () => (this.box = [this.frame.clientWidth, this.frame.clientHeight]),
  );
  /** The point of the picture that a drag is holding, in texels. */
  #grip: Pair | undefined;
  #pointed: Pair | undefined;
  #pressedAt: Pair = [0, 0];

  get canvas(): HTMLCanvasElement | undefined {
    return this.#surface?.canvas;
  }

  get #isZoomed(): boolean {
    return this.viewport.zoom > 1;
  }

  get #texelPixels(): number {
    const [, , width, height] = this.viewport.region;
    return Math.min(this.box[0] / width, this.box[1] / height);
  }

  /** The texels to write values on, if they are large enough. */
  get #labelled(): Rectangle | undefined {
    const keepsLabels =
      Number(this.output.zoom) >= LABELLED_FROM && isSingleChannel(this.output, this.appearance);
    const least = keepsLabels ? LABELLED_DOWN_TO : LABELLED_FROM;
    if (
      this.#texelPixels < least ||
      this.interactive ||
      (this.appearance.other && !this.appearance.difference)
    )
      return undefined;
    const [x, y, width, height] = this.viewport.region;
    const [left, top] = [Math.floor(x), Math.floor(y)];
    const [right, bottom] = this.viewport.within([
      Math.ceil(x + width) - 1,
      Math.ceil(y + height) - 1,
    ]);
    const window: Rectangle = [left, top, right + 1 - left, bottom + 1 - top];
    return window[2] * window[3] <= MOST_LABELS ? window : undefined;
  }

  zoomBy(factor: number): void {
    const anchor = this.#pointed && ([this.#pointed[0] + 0.5, this.#pointed[1] + 0.5] as const);
    this.viewport = this.viewport.moved(factor, undefined, anchor);
  }

  protected override firstUpdated(): void {
    this.#resizes.observe(this.frame);
  }

  protected override removed(): void {
    this.#resizes.disconnect();
    this.#detach();
  }

  protected override willUpdate(changed: PropertyValues<this>): void {
    const { output, worker, appearance } = this;
    const size = output.size.map((side) => Math.max(1, side >> (appearance.mip ?? 0))) as [
      number,
      number,
    ];
    if (String(size) !== String(this.viewport.size)) {
      this.viewport = changed.has('output')
        ? new Viewport(size)
        : new Viewport(size, this.viewport.zoom, this.viewport.center).moved(1);
    }
    // A canvas can be handed over only once, so each worker needs its own.
    if (this.#surface?.worker !== worker) {
      this.#detach();
      const canvas = document.createElement('canvas');
      this.#surface = { id: ++canvasCount, canvas, worker };
      worker.send('attachCanvas', this.#surface.id, canvas.transferControlToOffscreen());
    }
    const resolution = this.box.map((side) => Math.max(1, Math.round(side * devicePixelRatio))) as [
      number,
      number,
    ];
    const wanted = this.#isZoomed
      ? { ...appearance, region: this.viewport.region, resolution }
      : appearance;
    const { id } = this.#surface;
    // The worker redraws an animated picture by itself, but an automatic range has to be asked for
    // again.
    this.#drawing.ask(
      appearance.range === 'auto' ? output : output.view,
      [id, wanted],
      async () => {
        const range = await worker.call('draw', output.view, id, wanted);
        this.emit('kb-drawn', range);
        return range;
      },
    );
    const window = this.#labelled;
    if (!window) return;
    this.#labels.ask(output, [appearance, window], async () => ({
      window,
      texels: await worker.call('probe', output.view, appearance, window),
    }));
  }

  override render(): TemplateResult {
    const [width, height] = this.output.size;
    const { other, difference, wipe = 0.5 } = this.appearance;
    const { failure, isPending } = this.#drawing;
    return html`<div
        class="picture"
        role="img"
        tabindex=${this.ended ? nothing : 0}
        ?data-ended=${this.ended}
        aria-label=${this.output.label ?? 'Picture'}
        aria-busy=${isPending}
        data-width=${width}
        data-height=${height}
        ?data-interactive=${this.interactive && !this.#isZoomed}
        ?data-tiled=${!!this.appearance.tiles?.gap}
        ?data-zoomed=${this.#isZoomed}
        ?data-enlarged=${this.#texelPixels >= 2}
        @pointerdown=${this.#onPointer}
        @click=${this.#onClick}
        @pointermove=${this.#onPointer}
        @pointerleave=${() => this.#point(undefined)}
        @blur=${() => this.#point(undefined)}
        @dblclick=${(event: MouseEvent) => this.interactive || this.#zoomAt(event, event.shiftKey ? 0 : 4)}
        @wheel=${this.#onWheel}
        @keydown=${this.#onKey}
      >
        ${this.#surface?.canvas} ${this.#labelled ? this.#renderLabels() : nothing} ${this.#renderPointed()}
        ${other && !difference ? html`<span class="wipe-line" style=${styleMap({ left: `${100 * wipe}%` })}></span>` : nothing}
      </div>
      ${failure && !failure.includes('stopped') ? html`<span class="caption warning">Not drawn: ${failure}</span>` : nothing}`;
  }

  #placeOf([x, y]: Pair): ReturnType<typeof styleMap> {
    const [left, top, width, height] = this.viewport.region;
    const percent = (part: number): string => `${100 * part}%`;
    return styleMap({
      left: percent((x - left) / width),
      top: percent((y - top) / height),
      width: percent(1 / width),
      height: percent(1 / height),
    });
  }

  #renderLabels(): unknown {
    const { window: [x, y, width] = [0, 0, 1, 1], texels = [] } = this.#labels.answer ?? {};
    return texels.map((values, index) => {
      const at = [x + (index % width), y + Math.floor(index / width)] as const;
      if (this.appearance.tiles && elementAt(this.appearance.tiles, at) === undefined)
        return nothing;
      const texts = [4, 3, 2, 1]
        .map((digits) => texelTexts(values, this.output, this.appearance, digits))
        .find((lines) => lines.every(({ length }) => length * DIGIT_WIDTH <= this.#texelPixels));
      // A label that overlaps its neighbour would read as another number, so then none are drawn.
      if (!texts) return nothing;
      return html`<span class="texel" style=${this.#placeOf(at)}><span ?data-single=${texts.length === 1 && texts[0]!.length <= Math.min(5, this.#texelPixels / 9)}>${texts.join('\n')}</span></span>`;
    });
  }

  #renderPointed(): unknown {
    const shows = !this.ended && this.#pointed && this.#texelPixels >= 6 && !this.interactive;
    return shows
      ? html`<span class="pointed" style=${this.#placeOf(this.#pointed!)}></span>`
      : nothing;
  }

  #pointOf({ clientX, clientY }: MouseEvent): Pair {
    const { left, top, width, height } = this.frame.getBoundingClientRect();
    return [(clientX - left) / width, (clientY - top) / height];
  }

  #point(texel: Pair | undefined): void {
    if (String(texel) === String(this.#pointed)) return;
    this.#pointed = texel;
    this.emit('kb-point', texel);
    this.requestUpdate();
  }

  #onPointer(event: PointerEvent): void {
    const point = this.#pointOf(event);
    if (event.type === 'pointerdown') this.#pressedAt = [event.clientX, event.clientY];
    if (event.type === 'pointerdown' && this.#isZoomed) {
      this.frame.setPointerCapture(event.pointerId);
      this.#grip = this.viewport.at(point);
    }
    if (!event.buttons) this.#grip = undefined;
    if (this.#grip) this.viewport = this.viewport.moved(1, point, this.#grip);
    this.#point(this.viewport.texelAt(point));
  }

  #onClick(event: MouseEvent): void {
    const [x, y] = this.#pressedAt;
    const isDrag = Math.hypot(event.clientX - x, event.clientY - y) > 4;
    if (!isDrag) this.emit('kb-pick', this.viewport.texelAt(this.#pointOf(event)));
  }

  #zoomAt(event: MouseEvent, factor: number): void {
    this.viewport = this.viewport.moved(factor, this.#pointOf(event));
  }

  /** A pinch on a touchpad comes as the wheel with Ctrl. */
  #onWheel(event: WheelEvent): void {
    if (!this.takesWheel && !event.ctrlKey) return;
    event.preventDefault();
    this.#zoomAt(event, 2 ** (-Math.max(-50, Math.min(event.deltaY, 50)) / 100));
  }

  #onKey(event: KeyboardEvent): void {
    if (this.ended) return;
    if ((this.interactive && !this.#isZoomed) || event.ctrlKey || event.metaKey || event.altKey)
      return;
    if (event.key === 'Enter' && this.#pointed) this.emit('kb-pick', this.#pointed);
    const factor = { '+': 2, '=': 2, '-': 0.5, '0': 0 }[event.key];
    const [dx, dy] =
      { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key] ??
      [];
    if (factor === undefined && dx === undefined) return;
    event.preventDefault();
    const [x, y] = this.#pointed ?? this.viewport.texelAt([0.5, 0.5]);
    const step = event.shiftKey ? 10 : 1;
    this.#point(this.viewport.within([x + (dx ?? 0) * step, y + (dy ?? 0) * step]));
    this.zoomBy(factor ?? 1);
  }

  #detach(): void {
    this.#surface?.worker.send('detachCanvas', this.#surface.id);
    this.#surface = undefined;
  }
}

declare global {
  interface HTMLElementTagNameMap {
    'kb-picture': KbPicture;
  }
  interface HTMLElementEventMap {
    /** The range of values that a picture was drawn with. */
    'kb-drawn': CustomEvent<[low: number, high: number]>;
    /** The texel, or the index of the element, that has been clicked. */
    'kb-pick': CustomEvent<readonly number[]>;
    /** The texel under the pointer or the arrow keys. */
    'kb-point': CustomEvent<Pair | undefined>;
  }
}
