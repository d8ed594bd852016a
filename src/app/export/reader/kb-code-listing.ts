import { html, type TemplateResult } from 'lit';
import { customElement, property } from 'lit/decorators.js';
import '../../../editor/editor.css';
import type { Language } from '../../../notebook/kinds.ts';
import { KbElement } from '../../../ui/element.ts';
import { highlight } from '../../../editor/highlight.ts';

/** Takes the editor's place in a cell. An exported file cannot save, so its code is only read. */
@customElement('kb-code-editor')
export class KbCodeListing extends KbElement {
  @property() source = '';
  @property() language: Language = 'wgsl';

  focusText(): void {
    this.performUpdate();
    this.querySelector('pre')?.focus({ preventScroll: true });
  }

  override render(): TemplateResult {
    const pieces = highlight(this.source, this.language).map(([text, kind]) =>
      kind ? html`<span class="token-${kind}">${text}</span>` : text,
    );
    return html`<pre tabindex="0">${pieces}</pre>`;
  }
}
