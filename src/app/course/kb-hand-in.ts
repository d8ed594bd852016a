import { html, nothing, type TemplateResult } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import { exercisesIn, isAttempted, isPassed, verdictOf } from '../../cells/exercises/progress.ts';
import { messageOf } from '../../base/format.ts';
import { saveFile } from '../../ui/download.ts';
import { KbElement } from '../../ui/element.ts';
import type { Exercise } from '../../notebook/course/exercises.ts';
import { asHandIn } from '../../notebook/course/hand-in.ts';
import { encodeLink } from '../../notebook/file/link.ts';
import { serializeNotebook } from '../../notebook/file/serialize.ts';
import { copy } from '../../ui/clipboard.ts';
import { dialog } from '../../ui/dialog.ts';
import { recall, remember } from '../storage/local.ts';
import type { OpenNotebook } from '../routing/open-notebook.ts';
import { bundle } from '../share/bundle.ts';
import { lengthWarning, LONGEST } from '../share/links.ts';
import '../share/share.css';

/** Gives the learner's work, under their name and without solutions, as a file or a link. */
@customElement('kb-hand-in')
export class KbHandIn extends KbElement {
  @property({ attribute: false }) open!: OpenNotebook;
  @state() private name = recall<string>('learner') ?? '';
  @state() private link = '';
  @state() private status = '';
  #unsubscribe: (() => void) | undefined;

  /** Checks may still be running when the dialog opens. */
  override connectedCallback(): void {
    super.connectedCallback();
    this.#unsubscribe = this.open.workbench.subscribe(
      ({ outputsOnly }) => outputsOnly || this.requestUpdate(),
    );
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.#unsubscribe?.();
  }

  override render(): TemplateResult {
    const choice = (title: string, note: string, give: () => Promise<string>): TemplateResult =>
      html`<button class="choice" @click=${() => this.#handIn(give)}><b>${title}</b><span>${note}</span></button>`;
    const warning = lengthWarning(this.link);
    return dialog(
      'Hand in',
      html`<p>Nothing is uploaded: send the file or the link to your teacher.</p>
        ${this.#unfinished()}
        <label>Your name <input autofocus required pattern=".*\\S.*" maxlength="60" autocomplete="name" .value=${this.name} @input=${this.#onName} /></label>
        <div class="choice-row">
          ${choice('Download the file', 'Named after you', () => this.#download())}
          ${choice('Copy a link', 'It holds your answers as they are now', () => copy(this.#makeLink(), 'Link'))}
        </div>
        ${this.link ? html`<label>Link <input readonly .value=${this.link} @focus=${(event: Event) => (event.target as HTMLInputElement).select()} /></label>` : nothing}
        ${warning ? html`<p class="warning">${warning}</p>` : nothing}
        <p class="status" role="status">${this.status}</p>`,
    );
  }

  #unfinished(): unknown {
    const { workbench } = this.open;
    const checked = exercisesIn(workbench).filter(({ checks }) => checks.length > 0);
    const left = checked.filter((exercise) => !isPassed(workbench, exercise));
    if (left.length === 0) return nothing;
    const stateOf = (exercise: Exercise): string => {
      if (!isAttempted(workbench, exercise.id)) return 'not started';
      return verdictOf(workbench, exercise) === false
        ? 'does not pass yet'
        : 'changed, and not run since';
    };
    const visit = ({ cell }: Exercise): void => {
      const sheet = this.querySelector('dialog')!;
      // A dialog gives the focus back as it closes.
      sheet.addEventListener('close', () => setTimeout(() => workbench.select(cell.id, 'cell')));
      sheet.close();
    };
    return html`<div class="unfinished">
      <b>${left.length} of ${checked.length} unfinished.</b> You can still hand in.
      <ul aria-label="Unfinished exercises">${left.map(
        (exercise) =>
          html`<li><button class="link" @click=${() => visit(exercise)}>${exercise.id}</button> ${stateOf(exercise)}</li>`,
      )}</ul>
    </div>`;
  }

  #onName(event: Event): void {
    this.name = (event.target as HTMLInputElement).value;
    this.link = this.status = '';
  }

  async #handIn(give: () => Promise<string>): Promise<void> {
    if (!this.querySelector('input')!.reportValidity()) return;
    remember('learner', this.name);
    this.status = 'Preparing…';
    this.status = await give().catch(messageOf);
  }

  async #text(): Promise<string> {
    const { notebook } = await bundle(this.open);
    const { path, url } = this.open.home.fileLocation;
    const lesson = this.open.place?.lesson.path ?? path ?? (url && fileNameIn(url));
    const cells = asHandIn(notebook.cells, { name: this.name, lesson });
    return serializeNotebook({ ...notebook, cells });
  }

  async #download(): Promise<string> {
    const text = await this.#text();
    const stem = `${this.name} ${this.open.workbench.document.title}`;
    saveFile(new Blob([text], { type: 'text/markdown' }), stem, 'md');
    return 'The file is in your downloads.';
  }

  async #makeLink(): Promise<string> {
    const link = `${location.href.split('#')[0]}#${encodeLink(await this.#text())}`;
    if (link.length > LONGEST.browser)
      throw new RangeError('This is too large for a link. Send the file instead.');
    return (this.link = link);
  }
}

function fileNameIn(url: string): string {
  const name = new URL(url).pathname.split('/').at(-1)!;
  try {
    return decodeURIComponent(name);
  } catch {
    return name;
  }
}
