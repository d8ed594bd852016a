import { html, type TemplateResult } from 'lit';
import { customElement, property, query } from 'lit/decorators.js';
import { live } from 'lit/directives/live.js';
import { isText } from '../notebook/kinds.ts';
import type { Language } from '../notebook/model.ts';
import { KbElement } from '../ui/element.ts';
import { highlight } from './highlight.ts';
import type { TextRange } from './types.ts';
import './editor.css';

/**
 * Coloured text under a transparent text area. It edits prose, and code wherever Monaco is absent,
 * so no key is lost while Monaco loads and a phone keeps its own selection and scrolling.
 */
@customElement('kb-plain-editor')
export class KbPlainEditor extends KbElement {
  @property() source = '';
  @property() language: Language = 'prose';
  @property() label = '';
  @query('textarea') private input!: HTMLTextAreaElement;

  get selection(): TextRange {
    return [this.input.selectionStart, this.input.selectionEnd];
  }

  focusText(range?: TextRange): void {
    this.performUpdate();
    this.input.focus({ preventScroll: true });
    if (range) this.input.setSelectionRange(...range);
  }

  override render(): TemplateResult {
    const { source, language } = this;
    const isProse = isText({ language });
    const numbers = source.split('\n').map((_, index) => index + 1);
    const pieces = isProse
      ? source
      : highlight(source, language).map(([text, kind]) =>
          kind ? html`<span class="token-${kind}">${text}</span>` : text,
        );
    return html`
      <pre class="line-numbers" aria-hidden="true" ?hidden=${isProse}>${numbers.join('\n')}</pre>
      <div class="scroller ${isProse ? 'wrapped' : ''}" tabindex="-1">
        <div class="sheet">
          <pre aria-hidden="true">${pieces}${'\n'}</pre>
          <textarea
            tabindex="-1"
            aria-label=${this.label}
            placeholder=${isProse ? 'Write in Markdown' : ''}
            wrap=${isProse ? 'soft' : 'off'}
            spellcheck=${isProse ? 'true' : 'false'}
            autocapitalize=${isProse ? 'sentences' : 'off'}
            autocorrect=${isProse ? 'on' : 'off'}
            .value=${live(source)}
            @input=${() => this.emit('kb-input', this.input.value)}
            @scroll=${() => this.input.scrollTo(0, 0)}
          ></textarea>
        </div>
      </div>
    `;
  }
}

declare global {
  interface HTMLElementTagNameMap {
    'kb-plain-editor': KbPlainEditor;
  }
  interface HTMLElementEventMap {
    /** The editor's new text. */
    'kb-input': CustomEvent<string>;
  }
}
