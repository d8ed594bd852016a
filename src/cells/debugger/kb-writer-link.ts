import { html, nothing, type PropertyValues, type TemplateResult } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import { differsInContent, KbElement } from '../../ui/element.ts';
import type { DebugApi } from '../../sandbox/protocol/debug.ts';
import type { WorkerChannel } from '../../sandbox/client/session.ts';
import { messageOf } from '../../base/format.ts';

/** Offers to step through whatever wrote an element or a texel that the reader has clicked. */
@customElement('kb-writer-link')
export class KbWriterLink extends KbElement {
  @property({ attribute: false }) worker!: WorkerChannel;
  @property() view = '';
  @property({ attribute: false, hasChanged: differsInContent })
  place!: Parameters<DebugApi['writerOf']>[1];
  @state() private failure: string | undefined;

  protected override willUpdate(changed: PropertyValues): void {
    if (!changed.has('failure')) this.failure = undefined;
  }

  override render(): TemplateResult {
    const { place, failure } = this;
    return html`<span class="caption">
        <b>${place.length === 1 ? `[${place[0]}]` : `(${place.join(', ')})`}</b>
        <button class="link" @click=${this.#find}>Step through the invocation that wrote this</button>
      </span>
      ${failure ? html`<span class="caption warning" role="alert">${failure}</span>` : nothing}`;
  }

  async #find(): Promise<void> {
    try {
      const writer = await this.worker.call('writerOf', this.view, this.place);
      if (document.fullscreenElement) await document.exitFullscreen();
      this.failure = undefined;
      this.emit('kb-debug', writer);
    } catch (error) {
      this.failure = messageOf(error);
    }
  }
}
