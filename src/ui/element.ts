import { LitElement } from 'lit';

/**
 * The base of every element. They render without a shadow root, since Monaco's styles, the page's
 * tokens and a selection that runs across cells all want one tree.
 */
export class KbElement extends LitElement {
  protected override createRenderRoot(): HTMLElement {
    return this;
  }

  /** Sends an event up. Each element declares its events in `HTMLElementEventMap`. */
  protected emit<Name extends keyof HTMLElementEventMap & `kb-${string}`>(
    name: Name,
    detail: HTMLElementEventMap[Name]['detail'],
  ): void {
    this.dispatchEvent(new CustomEvent(name, { detail, bubbles: true }));
  }

  /** Called when the element has left the page for good; a move only disconnects it for a moment. */
  protected removed(): void {}

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    queueMicrotask(() => {
      if (!this.isConnected) this.removed();
    });
  }
}

/** A `hasChanged` for small plain data that is rebuilt on every render. */
export function differsInContent(a: unknown, b: unknown): boolean {
  return JSON.stringify(a) !== JSON.stringify(b);
}
