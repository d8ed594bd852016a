import { html, nothing, type TemplateResult } from 'lit';
import { customElement, property, query, state } from 'lit/decorators.js';
import { KbElement } from './element.ts';
import { icon, type IconName } from './icons.ts';
import './menu.css';

const MARGIN = 8;
const WIDTH = 272;

/** A button that opens a panel of `.menu-item`s, which are rendered only while it is open. */
@customElement('kb-menu')
export class KbMenu extends KbElement {
  @property() label = '';
  @property() icon: IconName = 'more';
  @property({ attribute: false }) items: () => unknown = () => nothing;
  @state() private isOpen = false;
  @query('button') private button!: HTMLButtonElement;
  @query('[popover]') private panel!: HTMLElement;

  show(): void {
    this.panel.showPopover();
    this.performUpdate();
  }

  override render(): TemplateResult {
    return html`
      <button class="button" aria-label=${this.label} title=${this.label}>${icon(this.icon)}</button>
      <div
        popover
        class="menu"
        role="group"
        aria-label=${this.label}
        @beforetoggle=${this.#onToggle}
        @keydown=${this.#onKey}
        @click=${this.#onClick}
      >
        ${this.isOpen ? this.items() : nothing}
      </div>
    `;
  }

  protected override firstUpdated(): void {
    this.button.popoverTargetElement = this.panel;
  }

  #onToggle(event: ToggleEvent): void {
    this.isOpen = event.newState === 'open';
    if (!this.isOpen) return;
    this.emit('kb-menu-open', undefined);
    // It opens towards the middle of the window, where there is most room.
    const { top, bottom, left, right } = this.button.getBoundingClientRect();
    const { clientWidth: width, clientHeight: height } = document.documentElement;
    const opensDown = top < height / 2;
    const start = left < width / 2 ? left : right - WIDTH;
    Object.assign(this.panel.style, {
      top: opensDown ? `${bottom + 4}px` : 'auto',
      bottom: opensDown ? 'auto' : `${height - top + 4}px`,
      left: `${Math.max(MARGIN, Math.min(start, width - WIDTH - MARGIN))}px`,
      width: `${WIDTH}px`,
      maxHeight: `${(opensDown ? height - bottom : top) - 2 * MARGIN}px`,
    });
  }

  #onClick(event: Event): void {
    if ((event.target as Element).closest('.menu-item')) this.panel.togglePopover(false);
  }

  #onKey(event: KeyboardEvent): void {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    const items = [...this.panel.querySelectorAll<HTMLElement>('a, input, button:enabled')];
    items.at((items.indexOf(event.target as HTMLElement) + step) % items.length)?.focus();
  }
}

declare global {
  interface HTMLElementTagNameMap {
    'kb-menu': KbMenu;
  }
  interface HTMLElementEventMap {
    'kb-menu-open': CustomEvent<undefined>;
  }
}
