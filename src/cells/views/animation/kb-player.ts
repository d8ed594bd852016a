import { html, type TemplateResult } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import { KbElement } from '../../../ui/element.ts';
import { STEP } from '../../../sandbox/protocol/messages.ts';
import type { CellResult } from '../../../sandbox/client/result.ts';
import { unlessStopped, type WorkerChannel } from '../../../sandbox/client/session.ts';
import { sendCommand } from '../../commands/command-buttons.ts';
import { formatCount } from '../../../base/format.ts';
import { FrameInputs } from './frame-inputs.ts';
import { icon, type IconName } from '../../../ui/icons.ts';

const LONGEST_DELTA = 0.1;

/**
 * Drives the animation of the outputs before it. The page's own frames set the pace, so a hidden tab
 * asks for none; nor does a player whose outputs are off the screen.
 */
@customElement('kb-player')
export class KbPlayer extends KbElement {
  @property() cell = '';
  /** Absent while the cell runs again. */
  @property({ attribute: false }) frame: CellResult['frame'];
  @property({ attribute: false }) worker!: WorkerChannel;
  @state() private isPlaying = true;
  @state() private rate = 0;

  #inputs!: FrameInputs;
  #shown: CellResult['frame'];
  readonly #visible = new Set<Element>();
  #isLooping = false;
  readonly #ended = new AbortController();
  readonly #observer = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) {
      this.#visible[isIntersecting ? 'add' : 'delete'](target);
    }
    void this.#loop();
  });

  protected override firstUpdated(): void {
    const outputs = this.parentElement!.querySelector<HTMLElement>('kb-outputs')!;
    this.#inputs = new FrameInputs(outputs, this.#ended.signal);
    this.#observer.observe(outputs);
    this.#observer.observe(this);
  }

  protected override updated(): void {
    this.toggleAttribute('data-playing', this.isPlaying);
    this.toggleAttribute('data-reads-mouse', !!this.#shown?.readsMouse);
    if (this.frame?.isOutdated && !this.isPlaying)
      void unlessStopped(this.worker.call('redraw', this.cell));
    void this.#loop();
  }

  protected override removed(): void {
    this.#ended.abort();
    this.#observer.disconnect();
    this.#visible.clear();
  }

  override render(): TemplateResult {
    const { index = 0, time = 0 } = (this.#shown = this.frame ?? this.#shown) ?? {};
    const button = (name: IconName, label: string, action: () => unknown): TemplateResult =>
      html`<button class="button" aria-label=${label} title=${label} @click=${action}>${icon(name)}</button>`;
    const toggle = (): boolean => (this.isPlaying = !this.isPlaying);
    return html`
      ${button(this.isPlaying ? 'pause' : 'play', this.isPlaying ? 'Pause' : 'Play', toggle)}
      ${button('step', 'Step one frame', () => this.#step())}
      ${button('restart', 'Restart', () => sendCommand(this, 'run'))}
      <span class="clock">${Number(time).toFixed(1)} s</span>
      <span class="index">frame ${formatCount(Number(index))}</span>
      <span ?hidden=${!this.isPlaying || !this.rate}>${this.rate} fps</span>
    `;
  }

  async #step(): Promise<void> {
    this.isPlaying = false;
    await unlessStopped(this.worker.call('frame', this.cell, this.#inputs.take(STEP.delta), true));
  }

  async #loop(): Promise<void> {
    if (this.#isLooping) return;
    this.#isLooping = true;
    const wanted = (): boolean => this.isPlaying && !!this.frame && this.#visible.size > 0;
    let last: number | undefined;
    let second = { start: performance.now(), frames: 0 };
    while (wanted()) {
      const now = await new Promise(requestAnimationFrame);
      if (!wanted()) break;
      const delta = last === undefined ? STEP.delta : Math.min((now - last) / 1000, LONGEST_DELTA);
      last = now;
      if (now - second.start >= 1000) {
        this.rate = Math.round((1000 * second.frames) / (now - second.start));
        second = { start: now, frames: 0 };
      }
      second.frames++;
      await unlessStopped(this.worker.call('frame', this.cell, this.#inputs.take(delta), false));
    }
    this.#isLooping = false;
  }
}
