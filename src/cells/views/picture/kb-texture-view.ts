import { html, nothing, type PropertyValues, type TemplateResult } from 'lit';
import { customElement, property, query, state } from 'lit/decorators.js';
import { differsInContent, KbElement } from '../../../ui/element.ts';
import type { Appearance, Statistics } from '../../../sandbox/protocol/appearance.ts';
import type { TextureOutput } from '../../../sandbox/protocol/outputs.ts';
import type { WorkerChannel } from '../../../sandbox/client/session.ts';
import { elementAt, placeOf } from '../../../sandbox/protocol/tensor-picture.ts';
import '../../debugger/kb-writer-link.ts';
import { messageOf, plural } from '../../../base/format.ts';
import { saveFile } from '../../../ui/download.ts';
import { caption, statisticsLine } from '../caption.ts';
import './kb-picture.ts';
import type { KbPicture } from './kb-picture.ts';
import { isSingleChannel, legend, appearanceTools } from './appearance-tools.ts';
import { LatestRequest } from '../latest-request.ts';
import { record } from './record-video.ts';
import { levelsOf, storedValue, texelTexts } from './texel-text.ts';
import { showAllButton, tabs, toolButton } from '../tools.ts';

type Events = HTMLElementEventMap;

/** Smaller pictures are enlarged towards this many pixels, by a whole factor. */
const READABLE_SIDE = 256;

/** A texture, a heat map or a pair of either, with the tools to look into it. */
@customElement('kb-texture-view')
export class KbTextureView extends KbElement {
  @property({ attribute: false }) output!: TextureOutput;
  @property({ attribute: false }) worker!: WorkerChannel;
  /** Whether the worker that holds the data has been stopped, so that no more can be fetched. */
  @property({ type: Boolean }) ended = false;
  @property({ type: Boolean }) interactive = false;
  /** What the reader has changed. It outlasts a re-run that shows a picture of the same kind. */
  @state() private changes: Appearance = {};
  @state() private showsTools = false;
  @state() private isFullScreen = false;
  @state({ hasChanged: differsInContent }) private range: [number, number] = [0, 1];
  @state() private pointed: readonly [number, number] | undefined;
  @state() private picked: readonly number[] | undefined;
  @state() private recording: ReturnType<typeof record> | undefined;
  @state() private failure: string | undefined;
  @query('kb-picture') private picture!: KbPicture;
  readonly #statistics = new LatestRequest<Statistics>(this);
  readonly #readout = new LatestRequest<string>(this);

  get #appearance(): Appearance {
    const { appearance, layers, isVolume } = this.output;
    const { difference, mip = 0, layer = 0 } = this.changes;
    const last = (isVolume ? Math.max(1, layers >> mip) : layers) - 1;
    const base = difference
      ? { ...appearance, range: 'auto' as const, colormap: 'magma' as const }
      : appearance;
    return { ...base, ...this.changes, layer: Math.min(layer, last) };
  }

  protected override firstUpdated(): void {
    this.addEventListener(
      'fullscreenchange',
      () => (this.isFullScreen = document.fullscreenElement === this),
    );
  }

  protected override removed(): void {
    if (this.recording) void this.#toggleRecording();
  }

  protected override willUpdate(changed: PropertyValues<this>): void {
    const { output, worker, pointed } = this;
    const old = changed.get('output');
    if (old && kindOf(old) !== kindOf(output)) this.changes = {};
    if (this.ended) return void (this.pointed = undefined);
    const appearance = this.#appearance;
    // The colour settings are left out, so that changing them does not fetch the same values again.
    const plane = { ...appearance, range: undefined, colormap: undefined, wipe: undefined };
    if (this.showsTools)
      this.#statistics.ask(output, plane, () => worker.call('statistics', output.view, plane));
    if (!pointed) return;
    this.#readout.ask(output, [plane, pointed], async () => {
      const element = appearance.tiles && elementAt(appearance.tiles, pointed);
      if (appearance.tiles && element === undefined) return '';
      const place = appearance.tiles
        ? `[${placeOf(element!, appearance.tiles.shape).join(', ')}]`
        : `(${pointed.join(', ')})`;
      const views =
        appearance.other && !appearance.difference
          ? [output.view, appearance.other]
          : [output.view];
      const texts = views.map(async (view) => {
        const [values] = await worker.call('probe', view, plane, [...pointed, 1, 1]);
        return texelTexts(values!, output, appearance).join(' ');
      });
      return `${place} ${(await Promise.all(texts)).join(' | ')}`;
    });
  }

  override render(): TemplateResult {
    const { output, worker, ended, range } = this;
    const showsTools = this.showsTools && !ended;
    const appearance = this.#appearance;
    const { width, ratio } = pictureSize(output);
    this.style.setProperty('--width', `${width}px`);
    this.style.setProperty('--ratio', `${ratio}`);
    // After a failure, the last answer is about another texel.
    const readout = this.pointed && !this.#readout.failure && this.#readout.answer;
    const isHeatMap = appearance.series !== undefined && !appearance.other;
    const hasLegend =
      !isHeatMap &&
      isSingleChannel(output, appearance) &&
      (appearance.range !== undefined || appearance.colormap !== undefined);
    return html`
      <kb-picture
        .output=${output}
        .worker=${worker}
        .appearance=${appearance}
        .ended=${ended}
        .interactive=${this.interactive}
        .takesWheel=${showsTools || this.isFullScreen}
        @kb-drawn=${({ detail }: Events['kb-drawn']) => (this.range = detail)}
        @kb-point=${({ detail }: Events['kb-point']) => (this.pointed = detail ?? undefined)}
        @kb-pick=${({ detail }: Events['kb-pick']) => (this.picked = detail)}
      ></kb-picture>
      ${appearance.other && !ended ? this.#comparison(appearance) : nothing}
      <div class="footer">
        ${readout ? html`<code class="caption readout" role="status">${readout}</code>` : isHeatMap ? legend(output, isSingleChannel(output, appearance) ? appearance : {}, range) : caption(output.label, ...factsOf(output))}
        ${ended ? nothing : showAllButton(() => this.picture.zoomBy(0))}
        <span class="actions" ?data-busy=${showsTools || !!this.recording} ?hidden=${ended && !this.recording}>
          ${this.interactive || this.recording ? toolButton('record', this.recording ? 'Stop recording' : 'Record a video', () => this.#toggleRecording(), !!this.recording) : nothing}
          ${toolButton('download', 'Save as PNG', () => this.#savePng())}
          ${document.fullscreenEnabled ? toolButton('fullScreen', 'Full screen', () => (this.isFullScreen ? document.exitFullscreen() : this.requestFullscreen()), this.isFullScreen) : nothing}
          ${toolButton('inspect', 'Picture tools', () => (this.showsTools = !showsTools), showsTools)}
        </span>
      </div>
      ${hasLegend ? legend(output, appearance, range) : nothing} ${showsTools ? this.#tools(appearance) : nothing}
      ${ended ? nothing : this.#writerLink(appearance)}
      ${this.failure ? html`<span class="caption warning">${this.failure}</span>` : nothing}
    `;
  }

  #writerLink({ other, mip, layer, series, tiles }: Appearance): unknown {
    const [x = Infinity, y = Infinity] = this.picked ?? [];
    const { view, size } = this.output;
    if (x >= size[0] || y >= size[1] || other || mip || layer) return nothing;
    const element = tiles ? elementAt(tiles, [x, y]) : y * size[0] + x;
    if (element === undefined) return nothing;
    const place = series ? [element] : [x, y];
    return html`<kb-writer-link .worker=${this.worker} .view=${view} .place=${place}></kb-writer-link>`;
  }

  #comparison({ difference, wipe = 0.5 }: Appearance): TemplateResult {
    const { mip, layer } = this.changes;
    const choose = (tab: string): Appearance =>
      (this.changes = { mip, layer, difference: tab === 'difference' });
    const onInput = (event: Event): void =>
      this.#change({ wipe: (event.target as HTMLInputElement).valueAsNumber });
    return html`<input class="wipe" type="range" aria-label="Wipe" min="0" max="1" step="0.002" ?hidden=${difference} .value=${String(wipe)} @input=${onInput} />
      ${tabs('Compare by', { wipe: 'Wipe', difference: 'Difference' }, difference ? 'difference' : 'wipe', choose)}`;
  }

  #tools(appearance: Appearance): TemplateResult {
    const statistics = this.#statistics.answer;
    return html`<div class="tools">
        <span>
          ${toolButton('zoomOut', 'Zoom out', () => this.picture.zoomBy(0.5))}
          ${toolButton('zoomIn', 'Zoom in', () => this.picture.zoomBy(2))}
        </span>
        ${appearanceTools(this.output, appearance, this.range, (change) => this.#change(change))}
      </div>
      ${statisticsLine(statistics && asStored(statistics, this.output))}`;
  }

  #change(change: Appearance): void {
    this.changes = { ...this.changes, ...change };
  }

  async #savePng(): Promise<void> {
    try {
      saveFile(
        await this.worker.call('png', this.output.view, this.#appearance),
        this.output.label ?? 'picture',
        'png',
      );
    } catch (error) {
      this.failure = messageOf(error);
    }
  }

  async #toggleRecording(): Promise<void> {
    const { recording } = this;
    try {
      this.recording = recording ? undefined : record(this.picture.canvas!);
      const video = await recording?.stop();
      if (video)
        saveFile(
          video,
          this.output.label ?? 'animation',
          video.type.includes('mp4') ? 'mp4' : 'webm',
        );
    } catch (error) {
      this.failure = `This browser could not record it: ${messageOf(error)}`;
    }
  }
}

/** The width in pixels that a picture takes if there is room, and its shape. */
export function pictureSize({ size, zoom }: TextureOutput): { width: number; ratio: number } {
  const [width, height] = [Number(size[0]), Number(size[1])];
  const factor = Number(zoom) || Math.max(1, Math.floor(READABLE_SIDE / Math.max(width, height)));
  return { width: width * factor, ratio: width / height };
}

function kindOf({ format, layers, mips, appearance }: TextureOutput): string {
  return JSON.stringify([
    format,
    layers,
    mips,
    appearance.other !== undefined,
    appearance.range,
    appearance.colormap,
    appearance.channel,
  ]);
}

function factsOf({ size, layers, isVolume, mips, format }: TextureOutput): string[] {
  const sides = [...size, ...(isVolume ? [layers] : [])].join(' × ');
  const extras = [
    !isVolume && layers > 1 && plural(layers, 'layer'),
    mips > 1 && plural(mips, 'mip'),
  ];
  return [sides, format, ...extras.filter((extra) => extra !== false)];
}

function asStored(statistics: Statistics, output: TextureOutput): Statistics {
  const { min, max, mean } = statistics;
  return {
    ...statistics,
    min: storedValue(min, output),
    max: storedValue(max, output),
    mean: mean * levelsOf(output),
  };
}
