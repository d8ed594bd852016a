import { structuredPatch } from 'diff';
import { html, type TemplateResult } from 'lit';
import './line-diff.css';

/** The lines that differ between two texts, with a few around them. */
export function lineDiff(before: string, after: string, context = 2): TemplateResult {
  const { hunks } = structuredPatch('', '', `${before}\n`, `${after}\n`, '', '', { context });
  const line = (text: string): TemplateResult => {
    const signed = html`<i>${text[0]}</i>${text.slice(1)}`;
    if (text.startsWith('+')) return html`<ins>${signed}</ins>`;
    return text.startsWith('-') ? html`<del>${signed}</del>` : html`<span>${signed}</span>`;
  };
  return html`<div class="line-diff">
    ${hunks.length > 0 ? hunks.map(({ lines }) => html`<pre>${lines.map(line)}</pre>`) : 'They are the same.'}
  </div>`;
}
