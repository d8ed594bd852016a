import { html, nothing, type TemplateResult } from 'lit';
import { customElement, property } from 'lit/decorators.js';
import { guard } from 'lit/directives/guard.js';
import { until } from 'lit/directives/until.js';
import { KbElement } from '../../ui/element.ts';
import type { WorkerChannel } from '../../sandbox/client/session.ts';
import '../debugger/kb-access-map.ts';
import { messageOf } from '../../base/format.ts';

/** The access map of the call that a check failed on. Drawing it replays the call, so it waits to be opened. */
@customElement('kb-check-map')
export class KbCheckMap extends KbElement {
  @property({ attribute: false }) worker!: WorkerChannel;
  @property() call = '';
  @property({ type: Boolean }) open = false;

  override render(): TemplateResult {
    const onToggle = ({ newState }: ToggleEvent): boolean => (this.open = newState === 'open');
    return html`<details ?open=${this.open} @toggle=${onToggle}>
      <summary>What each invocation read and wrote</summary>
      ${this.open ? guard([this.worker, this.call], () => until(this.#map(), 'Replaying the call…')) : nothing}
    </details>`;
  }

  #map(): Promise<TemplateResult> {
    return this.worker.call('accesses', this.call).then(
      (map) => html`<kb-access-map .map=${map}></kb-access-map>`,
      (error: unknown) => html`<p>The call cannot be replayed: ${messageOf(error)}</p>`,
    );
  }
}
