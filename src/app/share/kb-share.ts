import { html, nothing, svg, type TemplateResult } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import { encode } from 'uqr';
import { formatBytes, formatCount, messageOf } from '../../cells/format.ts';
import { saveFile } from '../../cells/save-file.ts';
import { KbElement } from '../../editor/element.ts';
import { attachedBytes } from '../../notebook/attachments.ts';
import { encodeLink } from '../../notebook/link.ts';
import type { Attachments } from '../../notebook/model.ts';
import { serializeNotebook } from '../../notebook/serialize.ts';
import { EMBED } from '../addresses.ts';
import { copy } from '../clipboard.ts';
import { dialog } from '../dialog.ts';
import type { OpenNotebook } from '../open-notebook.ts';
import { bundle, downloadNotebook } from './bundle.ts';
import { lengthWarning, LONGEST } from './links.ts';
import './share.css';

/** The ways to pass a notebook on. */
@customElement('kb-share')
export class KbShare extends KbElement {
  @property({ attribute: false }) open!: OpenNotebook;
  /** Empty if the notebook is too large for one. */
  @state() private link: string | undefined;
  @state() private attachments: Attachments = new Map();
  @state() private missing: string[] = [];
  @state() private status = '';

  /** Rejects if the notebook is too large for one. */
  async makeLink(): Promise<string> {
    const { notebook, missing } = await bundle(this.open);
    const text = serializeNotebook(notebook);
    // Packing what cannot fit would only keep the reader waiting.
    const link =
      text.length > 8 * LONGEST.browser ? '' : `${location.href.split('#')[0]}#${encodeLink(text)}`;
    this.attachments = notebook.attachments ?? new Map();
    this.missing = missing;
    this.link = link.length > LONGEST.browser ? '' : link;
    if (!this.link) throw new RangeError('Nothing was copied.');
    return this.link;
  }

  /** Shows how the copying of the link goes. */
  report(copying: Promise<string>): Promise<void> {
    return this.#attempt('Making the link…', () => copying);
  }

  override render(): TemplateResult {
    const { link = '', missing } = this;
    const showsQr = link && link.length <= LONGEST.qr;
    const action = (
      title: string,
      note: string,
      run: () => Promise<string | void>,
    ): TemplateResult =>
      html`<button class="choice" @click=${() => this.#attempt('Preparing…', run)}><b>${title}</b><span>${note}</span></button>`;
    return dialog(
      'Share',
      html`<div class="link-part">
          <div>
            <p>The link holds the whole notebook, with its controls as they are set. Nothing is uploaded.</p>
            ${link ? this.#field('Link', link) : nothing}
            ${link ? html`<p class="length">${formatCount(link.length)} characters</p>` : nothing}
            ${this.#warnings().map((warning) => html`<p class="warning">${warning}</p>`)}
            ${missing.length > 0 ? html`<p class="warning">Left out, as too large or unreadable: ${missing.join(', ')}.</p>` : nothing}
            ${link ? this.#field('Embed', embedCode(link, this.open.bench.document.title)) : nothing}
          </div>
          ${showsQr ? qrCode(link) : nothing}
        </div>
        ${this.#files()}
        <div class="choice-row">
          ${action('Download the file', 'Markdown, with its attachments', () => downloadNotebook(this.open))}
          ${action('Export a web page', 'One HTML file that runs from disk', () => this.#export('exportHtml', 'html'))}
          ${action('Export a project', 'Vite, with the .wgsl files', () => this.#export('exportProject', 'zip'))}
        </div>
        <p class="status" role="status">${this.status}</p>`,
    );
  }

  #field(label: string, text: string): TemplateResult {
    return html`<div class="field">
      <label><span>${label}</span><input readonly .value=${text} @focus=${(event: Event) => (event.target as HTMLInputElement).select()} /></label>
      <button class="button" aria-label="Copy ${label.toLowerCase()}" @click=${() => this.#attempt('', () => copy(text, label))}>Copy</button>
    </div>`;
  }

  #warnings(): string[] {
    if (this.link === undefined) return [];
    if (!this.link)
      return [
        'This notebook is too large for a link that a browser would open. Send the file instead.',
      ];
    const isLocal = /^(localhost|127\.|\[::1\])/.test(location.host);
    return [
      lengthWarning(this.link),
      isLocal &&
        'This Kernelbook runs on your computer. Others can open the part from # on in their own.',
    ].filter((warning) => typeof warning === 'string');
  }

  #files(): unknown {
    if (this.attachments.size === 0) return nothing;
    const { document } = this.open.bench;
    const remove = (path: string): Promise<void> =>
      this.#attempt('Making the link…', async () => {
        if (confirm(`Remove ${path} from this notebook?`)) document.attach(path, undefined);
        return copy(this.makeLink(), 'Link');
      });
    return html`<h3>Files that go with it</h3>
      <ul class="rows">
        ${[...this.attachments].map(
          ([path, url]) => html`<li>
            <span class="name">${path}</span><small>${formatBytes(attachedBytes(url))}</small>
            ${document.notebook.attachments?.has(path) ? html`<button class="button" aria-label="Remove ${path}" @click=${() => remove(path)}>Remove</button>` : nothing}
          </li>`,
        )}
      </ul>`;
  }

  async #export(kind: 'exportHtml' | 'exportProject', extension: string): Promise<void> {
    const [exports, { notebook }] = await Promise.all([
      import('../export/index.ts'),
      bundle(this.open, true),
    ]);
    const { title } = this.open.bench.document;
    saveFile(await exports[kind](serializeNotebook(notebook), title), title, extension);
  }

  async #attempt(waiting: string, work: () => Promise<string | void>): Promise<void> {
    this.status = waiting;
    this.status = (await work().catch(messageOf)) ?? '';
  }
}

function embedCode(link: string, title: string): string {
  const frame = document.createElementNS('http://www.w3.org/1999/xhtml', 'iframe');
  const attributes = {
    src: link + EMBED,
    title,
    width: '100%',
    height: '560',
    loading: 'lazy',
    allow: 'fullscreen',
    style: 'border: 0',
  };
  for (const [name, value] of Object.entries(attributes)) frame.setAttribute(name, value);
  return frame.outerHTML;
}

function qrCode(text: string): TemplateResult {
  const { data, size } = encode(text, { ecc: 'L', border: 4 });
  const path = data
    .flatMap((row, y) => row.map((isDark, x) => (isDark ? `M${x} ${y}h1v1h-1z` : '')))
    .join('');
  const enlarge = (event: Event): Promise<void> =>
    document.fullscreenElement
      ? document.exitFullscreen()
      : (event.currentTarget as Element).requestFullscreen();
  return html`<button class="qr" aria-label="QR code of the link. Show it full screen." title="Show full screen" @click=${enlarge}>
    <svg viewBox="0 0 ${size} ${size}" shape-rendering="crispEdges" aria-hidden="true">${svg`<path d=${path} />`}</svg>
  </button>`;
}
