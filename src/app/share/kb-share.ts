import { html, nothing, svg, type TemplateResult } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import { encode } from 'uqr';
import { formatBytes, formatCount, messageOf, plural } from '../../base/format.ts';
import { saveFile } from '../../ui/download.ts';
import { KbElement } from '../../ui/element.ts';
import { attachedBytes } from '../../notebook/file/attachments.ts';
import { hasSolutionInText } from '../../notebook/course/exercises.ts';
import { encodeLink } from '../../notebook/file/link.ts';
import type { Attachments, Notebook } from '../../notebook/model.ts';
import { serializeNotebook } from '../../notebook/file/serialize.ts';
import { EMBED } from '../routing/addresses.ts';
import { copy } from '../../ui/clipboard.ts';
import { dialog } from '../../ui/dialog.ts';
import type { OpenNotebook } from '../routing/open-notebook.ts';
import { bundle } from './bundle.ts';
import { lengthWarning, LONGEST } from './links.ts';
import { largePictures, shrinkPictures, type Shrunk } from './shrink.ts';
import { countSolutions, forLearners } from './solutions.ts';
import './share.css';

/** A link takes about four characters for three bytes of a file, and a little more for packing. */
const CHARACTERS_PER_BYTE = 1.4;

/** The ways to pass a notebook on. */
@customElement('kb-share')
export class KbShare extends KbElement {
  @property({ attribute: false }) open!: OpenNotebook;
  /** Empty if the notebook is too large for one. */
  @state() private link: string | undefined;
  @state() private attachments: Attachments = new Map();
  @state() private missing: string[] = [];
  @state() private status = '';
  @state() private withSolutions = false;
  /** Whether the link is to carry smaller copies of large pictures. */
  @state() private shrinks = false;
  @state() private shrunk: ReadonlyMap<string, Shrunk> = new Map();
  #making: Promise<string> | undefined;

  /** Rejects if the notebook is too large for one. */
  async makeLink(): Promise<string> {
    // One at a time, so that the link that stays is that of the last choice.
    const earlier = this.#making?.catch(() => '');
    return (this.#making = Promise.resolve(earlier).then(() => this.#makeLink()));
  }

  async #makeLink(): Promise<string> {
    const { notebook, missing } = await this.#bundle();
    const attachments = new Map(notebook.attachments);
    this.attachments = new Map(attachments);
    this.missing = missing;
    this.shrunk = this.shrinks ? await this.#shrink(notebook) : new Map();
    for (const [path, { url }] of this.shrunk) attachments.set(path, url);
    this.link = linkTo(this.shrunk.size > 0 ? { ...notebook, attachments } : notebook);
    if (!this.link) throw new RangeError('Nothing was copied.');
    return this.link;
  }

  async #shrink(notebook: Notebook): Promise<Map<string, Shrunk>> {
    try {
      return await shrinkPictures(this.attachments, roomForPictures(notebook));
    } catch (error) {
      // The link on show is that of an earlier choice.
      this.link = '';
      throw error;
    }
  }

  async #bundle(withBuiltIn = false): ReturnType<typeof bundle> {
    const { notebook, missing } = await bundle(this.open, withBuiltIn);
    return { notebook: this.withSolutions ? notebook : forLearners(notebook), missing };
  }

  /** Follows a change of what is shared, on the clipboard too. */
  #renew(news = ''): Promise<void> {
    return this.#attempt('Making the link…', async () => {
      const outcome = await copy(this.makeLink(), 'Link').catch(messageOf);
      return `${news} ${outcome}`.trim();
    });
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
            <p>The link holds the notebook itself, with its controls as they are set. Nothing is uploaded.</p>
            ${this.#solutionsChoice()} ${this.#shrinkChoice()}
            ${link ? this.#field('Link', link) : nothing}
            ${link ? html`<p class="length">${formatCount(link.length)} characters</p>` : nothing}
            ${this.#warnings().map((warning) => html`<p class="warning">${warning}</p>`)}
            ${missing.length > 0 ? html`<p class="warning">Left out, as too large or unreadable: ${missing.join(', ')}.</p>` : nothing}
            ${link ? this.#field('Embed', embedCode(link, this.open.workbench.document.title)) : nothing}
          </div>
          ${showsQr ? qrCode(link) : nothing}
        </div>
        ${this.#files()}
        <div class="choice-row">
          ${action('Download the file', this.#leavesOut ? 'Markdown, without the solutions' : 'Markdown, with its attachments', () => this.#download())}
          ${action('Export a web page', 'One HTML file that runs from disk', () => this.#export('exportHtml', 'html'))}
          ${action('Export a project', 'Vite, with the .wgsl files', () => this.#export('exportProject', 'zip'))}
        </div>
        <p class="status" role="status">${this.status}</p>`,
    );
  }

  get #canShrink(): boolean {
    return largePictures(this.attachments).length > 0;
  }

  get #leavesOut(): boolean {
    return !this.withSolutions && countSolutions(this.open.workbench.document.cells) > 0;
  }

  #solutionsChoice(): TemplateResult {
    const { cells } = this.open.workbench.document;
    const count = countSolutions(cells);
    const title = `Include ${count === 1 ? 'the solution' : `the ${plural(count, 'solution')}`}`;
    const note = `${this.withSolutions ? 'Anyone can read solutions in' : 'Solutions are left out of'} the link, the file and the exports.`;
    return html`${count > 0 ? this.#choice(title, note, this.withSolutions, (isOn) => (this.withSolutions = isOn)) : nothing}
      ${hasSolutionInText(cells) ? html`<p class="warning">A solution inside a list or a quote is part of the text, and is shared. Move it to the top level to leave it out.</p>` : nothing}`;
  }

  #shrinkChoice(): unknown {
    const count = largePictures(this.attachments).length;
    const isTooLong = this.link === '' || (this.link?.length ?? 0) > LONGEST.firefox;
    if (!this.#canShrink || !(isTooLong || this.shrinks)) return nothing;
    return this.#choice(
      `Shrink ${count === 1 ? 'the picture' : 'the pictures'} for the link`,
      'Results may then differ. Your notebook, the file and the exports keep the full size.',
      this.shrinks,
      (isOn) => (this.shrinks = isOn),
    );
  }

  #choice(
    title: string,
    note: string,
    isOn: boolean,
    set: (isOn: boolean) => void,
  ): TemplateResult {
    const onChange = ({ target }: Event): void => {
      set((target as HTMLInputElement).checked);
      void this.#renew();
    };
    return html`<label class="option"><input type="checkbox" .checked=${isOn} @change=${onChange} /><span><b>${title}</b> <small>${note}</small></span></label>`;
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
        `This notebook is too large for a link that a browser would open. ${this.#canShrink && !this.shrinks ? 'Shrink its pictures, or send' : 'Send'} the file instead.`,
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
    const { document } = this.open.workbench;
    const remove = (path: string): Promise<void> => {
      document.attach(path, undefined);
      return this.#renew(`Removed ${path} from the notebook. Undo brings it back.`);
    };
    return html`<h3>Files that go with it</h3>
      <ul class="rows">
        ${[...this.attachments].map(
          ([path, url]) => html`<li>
            <span class="name">${path}</span><small>${formatBytes(attachedBytes(url))}${shrunkText(this.shrunk.get(path))}</small>
            ${document.notebook.attachments?.has(path) ? html`<button class="button" aria-label="Remove ${path}" @click=${() => remove(path)}>Remove</button>` : nothing}
          </li>`,
        )}
      </ul>`;
  }

  async #download(): Promise<void> {
    const text = serializeNotebook((await this.#bundle()).notebook);
    saveFile(new Blob([text], { type: 'text/markdown' }), this.open.workbench.document.title, 'md');
  }

  async #export(kind: 'exportHtml' | 'exportProject', extension: string): Promise<void> {
    const [exports, { notebook }] = await Promise.all([
      import('../export/index.ts'),
      this.#bundle(true),
    ]);
    const { title } = this.open.workbench.document;
    saveFile(await exports[kind](serializeNotebook(notebook), title), title, extension);
  }

  async #attempt(waiting: string, work: () => Promise<string | void>): Promise<void> {
    this.status = waiting;
    this.status = (await work().catch(messageOf)) ?? '';
  }
}

/** Empty if no browser would open it. */
function linkTo(notebook: Notebook): string {
  const text = serializeNotebook(notebook);
  // Packing what cannot fit would only keep the reader waiting.
  if (text.length > 8 * LONGEST.browser) return '';
  const link = `${location.href.split('#')[0]}#${encodeLink(text)}`;
  return link.length > LONGEST.browser ? '' : link;
}

/** The bytes that the large pictures may take in a link that every browser opens. */
function roomForPictures(notebook: Notebook): number {
  const attachments = new Map(notebook.attachments);
  for (const path of largePictures(attachments)) attachments.delete(path);
  const rest = linkTo({ ...notebook, attachments }).length || Infinity;
  const longest = rest < LONGEST.firefox / 2 ? LONGEST.firefox : LONGEST.browser;
  return (longest - rest) / CHARACTERS_PER_BYTE;
}

function shrunkText(shrunk: Shrunk | undefined): string {
  if (!shrunk) return '';
  return `; in the link ${shrunk.size.join(' × ')}, ${formatBytes(attachedBytes(shrunk.url))}`;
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
