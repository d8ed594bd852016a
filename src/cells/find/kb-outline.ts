import { html, nothing, type TemplateResult } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import { differsInContent, KbElement } from '../../ui/element.ts';
import { elementOf, goTo, outlineOf, type Landmark } from './outline.ts';
import type { Workbench } from '../notebook/workbench.ts';
import './outline.css';

/** The section being read is the last that starts above this many pixels from the top. */
const READING_LINE = 200;
/** Typing and running send changes in bursts. */
const REFRESH_MS = 200;

/** The table of contents, which marks the section being read. */
@customElement('kb-outline')
export class KbOutline extends KbElement {
  @property({ attribute: false }) workbench!: Workbench;
  @state({ hasChanged: differsInContent }) private landmarks: Landmark[] = [];
  @state() private current = 0;
  #connection!: AbortController;
  #timer: ReturnType<typeof setTimeout> | undefined;
  /**
   * The scroll position after a jump. A section near the end cannot scroll up to the reading line,
   * yet should be marked.
   */
  #jumpedTo: number | undefined;

  override connectedCallback(): void {
    super.connectedCallback();
    const { signal } = (this.#connection = new AbortController());
    const unsubscribe = this.workbench.subscribe(({ outputsOnly }) => {
      if (!outputsOnly) this.#timer ??= setTimeout(() => this.#refresh(), REFRESH_MS);
    });
    signal.addEventListener('abort', unsubscribe);
    addEventListener('scroll', () => this.#follow(), { signal, passive: true });
    this.#refresh();
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.#connection.abort();
    clearTimeout(this.#timer);
  }

  focusCurrent(): void {
    this.#follow();
    this.performUpdate();
    this.querySelector<HTMLElement>('[aria-current=true]')?.focus();
  }

  override render(): TemplateResult {
    return html`<nav aria-label="Outline" @keydown=${this.#onKey}>
      ${this.landmarks.map((landmark, index) => this.#item(landmark, index))}
      ${this.landmarks.length === 0 ? html`<p class="menu-note">No headings or kernels yet</p>` : nothing}
    </nav>`;
  }

  protected override updated(changed: Map<string, unknown>): void {
    if (changed.has('landmarks')) requestAnimationFrame(() => this.#follow());
    // Not `scrollIntoView`, which would interrupt the page's own scrolling.
    const item =
      changed.get('current') !== undefined && this.querySelectorAll('button')[this.current];
    if (item && !this.matches(':hover')) this.scrollTop = item.offsetTop - this.clientHeight / 2;
  }

  #item(landmark: Landmark, index: number): TemplateResult {
    const { text, depth, heading, failed } = landmark;
    const jump = (): void => {
      goTo(landmark, this.workbench);
      this.current = index;
      this.#jumpedTo = scrollY;
    };
    return html`<button
      class="menu-item depth-${depth} ${heading === undefined ? 'code' : ''}"
      tabindex=${index === this.current ? 0 : -1}
      aria-current=${index === this.current}
      title=${text}
      @click=${jump}
    >
      <span>${text}</span>${failed ? html`<small>failed</small>` : nothing}
    </button>`;
  }

  #refresh(): void {
    this.#timer = undefined;
    this.landmarks = outlineOf(this.workbench);
  }

  #follow(): void {
    if (scrollY === this.#jumpedTo && this.current < this.landmarks.length) return;
    this.#jumpedTo = undefined;
    let [low, high] = [0, this.landmarks.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      const top = elementOf(this.landmarks[middle]!)?.getBoundingClientRect().top ?? 0;
      if (top <= READING_LINE) low = middle;
      else high = middle - 1;
    }
    this.current = low;
  }

  #onKey(event: KeyboardEvent): void {
    const { nextElementSibling, previousElementSibling } = event.target as Element;
    const next = { ArrowDown: nextElementSibling, ArrowUp: previousElementSibling }[event.key];
    if (next === undefined) return;
    event.preventDefault();
    event.stopPropagation();
    (next as HTMLElement | null)?.focus();
  }
}

declare global {
  interface HTMLElementTagNameMap {
    'kb-outline': KbOutline;
  }
}
