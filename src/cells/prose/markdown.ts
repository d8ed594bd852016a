// Renders Markdown from any author to sanitised DOM nodes.

import DOMPurify from 'dompurify';
import MarkdownIt from 'markdown-it';
import { inertFenceIn } from '../../notebook/file/inert-fences.ts';
import { mathSyntax } from './math-syntax.ts';
import { showMath } from './math.ts';

/** Gives a picture's file or, once it may be loaded from there, its address. */
export type FindPicture = (path: string) => Promise<Blob | string>;

export const HEADINGS = 'kb-prose :is(h1, h2, h3, h4, h5, h6)';

const markdown = new MarkdownIt({ html: true, linkify: true }).use(mathSyntax);
// File names such as welcome.md look like domains.
markdown.linkify.set({ fuzzyLink: false });

markdown.core.ruler.push('inert_fences', (state) => {
  state.tokens = state.tokens.flatMap((token) => {
    const inert = inertFenceIn(token);
    if (!inert) return token;
    const note = new state.Token('html_block', '', 0);
    note.content = `<kb-inert-note>${markdown.utils.escapeHtml(inert.message)}</kb-inert-note>`;
    return [token, note];
  });
});

// Lists of what is allowed: nothing here can run, style the page, take input or fetch.
const ALLOWED_TAGS = `a abbr b blockquote br caption code dd del details div dl dt em figcaption
  figure h1 h2 h3 h4 h5 h6 hr i img ins kb-inert-note kb-math kbd li mark ol p pre s samp small span
  strong sub summary sup table tbody td tfoot th thead tr u ul var`.split(/\s+/);
const ALLOWED_ATTR =
  'align alt colspan display height href open rowspan src start title width'.split(' ');

const purifier = DOMPurify();

purifier.addHook('beforeSanitizeAttributes', (node) => {
  if (node instanceof HTMLTableCellElement && node.style.textAlign) {
    node.setAttribute('align', node.style.textAlign);
  }
});

// Hooks see the nodes in an inert document, before a picture could start to load.
purifier.addHook('afterSanitizeAttributes', (node) => {
  const source = node.getAttribute('src');
  if (source !== null && !source.startsWith('data:image/')) {
    node.removeAttribute('src');
    node.setAttribute('data-source', source);
  }
  if (node.tagName === 'A' && !node.getAttribute('href')?.startsWith('#')) {
    node.setAttribute('target', '_blank');
    node.setAttribute('rel', 'noopener noreferrer');
  }
});

/** Prose as safe nodes. Every picture comes through `file`. */
export function renderMarkdown(source: string, file: FindPicture): DocumentFragment {
  const fragment =
    purifier.sanitize(markdown.render(source), {
      ALLOWED_TAGS,
      ALLOWED_ATTR,
      ALLOW_DATA_ATTR: false,
      ALLOW_ARIA_ATTR: false,
      RETURN_DOM_FRAGMENT: true,
    }) ?? new DocumentFragment();
  for (const image of fragment.querySelectorAll<HTMLImageElement>('img[data-source]')) {
    const path = image.dataset.source!;
    const note = standIn(image);
    attach(image, path, file).then(
      () => note.replaceWith(image),
      () => (note.textContent = `Picture not loaded: ${image.alt || path}`),
    );
  }
  fragment.querySelectorAll<HTMLElement>('kb-math').forEach(showMath);
  return fragment;
}

/** The headings that the prose shows, as plain text. */
export function headingsOf(source: string): { level: number; text: string }[] {
  const headings = markdown.render(source).matchAll(/<h([1-6])\b[^>]*>(.*?)<\/h\1>/gis);
  return Array.from(headings, ([, level, content]) => ({
    level: Number(level),
    text:
      content!
        .replace(/<[^>]*>/g, '')
        .replace(/&#?\w+;/g, markdown.utils.unescapeAll)
        .trim() || 'Untitled',
  }));
}

/** A heading's anchor, as git hosts make it. */
export function anchorOf(heading: string): string {
  return heading
    .toLowerCase()
    .replace(/[^\p{L}\d _-]/gu, '')
    .replaceAll(' ', '-');
}

async function attach(image: HTMLImageElement, path: string, file: FindPicture): Promise<void> {
  const found = await file(path.includes('//') ? path : decodeURIComponent(path));
  const url = typeof found === 'string' ? found : URL.createObjectURL(found);
  image.referrerPolicy = 'no-referrer';
  image.onload = image.onerror = () => URL.revokeObjectURL(url);
  image.src = url;
}

function standIn(image: HTMLImageElement): HTMLElement {
  const note = document.createElement('span');
  note.className = 'absent-picture';
  note.textContent = `Picture: ${image.alt || image.dataset.source}`;
  image.replaceWith(note);
  return note;
}
