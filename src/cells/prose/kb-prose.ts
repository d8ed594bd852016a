import { html, type TemplateResult } from 'lit';
import { customElement, property } from 'lit/decorators.js';
import { KbElement } from '../../ui/element.ts';
import { renderMarkdown, type FindPicture } from './markdown.ts';
import './prose.css';

/** A prose cell, rendered from its Markdown. */
@customElement('kb-prose')
export class KbProse extends KbElement {
  @property() source = '';
  @property({ attribute: false }) file!: FindPicture;

  override render(): TemplateResult {
    if (!this.source.trim()) return html`<p class="empty">Empty text. Double-click to write.</p>`;
    return html`${renderMarkdown(this.source, this.file)}`;
  }
}
