import { html, nothing } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import { formatBytes } from '../../base/format.ts';
import { differsInContent, KbElement } from '../../ui/element.ts';
import type { MemoryUse } from '../../sandbox/protocol/messages.ts';
import { unlessStopped, type WorkerChannel } from '../../sandbox/client/session.ts';

const REFRESH_MS = 1000;

/** How much GPU memory the notebook holds. */
@customElement('kb-memory')
export class KbMemory extends KbElement {
  @property({ attribute: false }) worker!: WorkerChannel;
  @state({ hasChanged: differsInContent }) private use: MemoryUse | undefined;

  protected override async firstUpdated(): Promise<void> {
    while (this.isConnected) {
      if (!document.hidden) this.use = await unlessStopped(this.worker.call('memory'));
      await new Promise((resolve) => setTimeout(resolve, REFRESH_MS));
    }
  }

  override render(): unknown {
    const { live = 0, copies = 0, pooled = 0 } = this.use ?? {};
    if (live + copies + pooled === 0) return nothing;
    const detail =
      `GPU memory: ${formatBytes(live)} in buffers and textures, ${formatBytes(copies)} in copies ` +
      `for outputs and re-runs, ${formatBytes(pooled)} free for reuse`;
    return html`<span title=${detail}>${formatBytes(live + copies)} live · ${formatBytes(pooled)} pooled</span>`;
  }
}
