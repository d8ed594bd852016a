import { html, type TemplateResult } from 'lit';
import { parseNotebook, titleOf } from '../../notebook/file/parse.ts';
import { EXAMPLE_NAMES, exampleText } from '../routing/examples.ts';

const PICTURES = import.meta.glob<string>('../../../examples/gallery/*.webp', {
  query: '?url',
  import: 'default',
  eager: true,
});

export interface Example {
  name: string;
  title: string;
  /** Its first sentence. */
  summary: string;
}

export function listExamples(): Promise<Example[]> {
  return Promise.all(
    EXAMPLE_NAMES.map(async (name) => {
      const { cells } = parseNotebook(await exampleText(name));
      const paragraph = cells[0]!.source.split('\n\n')[1] ?? '';
      const summary = /^.*?[.?](?=\s|$)/s.exec(paragraph.replace(/[`*_]/g, ''))?.[0] ?? '';
      return { name, title: titleOf(cells) ?? name, summary };
    }),
  );
}

export function gallery(examples: Example[]): TemplateResult {
  return html`<div class="gallery">
    ${examples.map(
      ({ name, title, summary }) => html`<a href="#example=${name}">
        <img src=${PICTURES[`../../../examples/gallery/${name}.webp`] ?? ''} alt="" loading="lazy" />
        <b>${title}</b><span>${summary}</span>
      </a>`,
    )}
  </div>`;
}
