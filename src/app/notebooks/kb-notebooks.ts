import { html, nothing, type TemplateResult } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import { repeat } from 'lit/directives/repeat.js';
import { sendCommand } from '../../cells/commands/command-buttons.ts';
import { messageOf } from '../../base/format.ts';
import { isComposing } from '../../cells/commands/keys.ts';
import { KbElement } from '../../ui/element.ts';
import { withTitle } from '../../notebook/file/parse.ts';
import { DATE, dialog } from '../../ui/dialog.ts';
import { pickFiles } from '../../ui/pick-files.ts';
import { BrowserHome } from '../storage/browser-home.ts';
import { fileAddress } from '../storage/folder-home.ts';
import { FOLDER, listFolder } from '../storage/folder.ts';
import { isPersisted, STORAGE_RISK } from '../storage/persistence.ts';
import { deleteRecord, listRecords, setTrashed, type NotebookRecord } from '../storage/records.ts';
import { keepVersion } from '../storage/versions.ts';
import { downloadBackup } from '../backup/export.ts';
import { importBackup } from '../backup/import.ts';
import { gallery, listExamples, type Example } from './gallery.ts';
import './notebooks.css';

const SHELVES = {
  folder: 'This folder',
  mine: 'My notebooks',
  examples: 'Examples',
  trash: 'Trash',
};
export type Shelf = keyof typeof SHELVES;

/** The served folder, the reader's notebooks, the examples, and the trash. */
@customElement('kb-notebooks')
export class KbNotebooks extends KbElement {
  @property() shelf: Shelf = 'mine';
  /** A zip to import on opening. */
  @property({ attribute: false }) zip: File | undefined;
  @state() private records: NotebookRecord[] | undefined;
  @state() private paths: string[] | undefined;
  @state() private examples: Example[] = [];
  @state() private query = '';
  @state() private renaming: string | undefined;
  @state() private status = '';
  @state() private isAtRisk = false;

  protected override firstUpdated(): void {
    void this.#attempt(async () => this.zip && importBackup(this.zip));
    void isPersisted().then((isKept) => (this.isAtRisk = !isKept));
    void listExamples().then((examples) => (this.examples = examples));
    this.addEventListener(
      'click',
      ({ target }) => (target as Element).closest('a') && this.querySelector('dialog')!.close(),
    );
  }

  protected override updated(): void {
    const input = this.querySelector<HTMLInputElement>('.rows input');
    if (input && !input.matches(':focus')) input.select();
    input?.focus();
  }

  override render(): TemplateResult {
    const words = this.query.toLowerCase().split(/\s+/);
    const matches = (text: string): boolean =>
      words.every((word) => text.toLowerCase().includes(word));
    const records = this.records?.filter(
      ({ trashed, text, title }) =>
        !trashed === (this.shelf === 'mine') && matches(`${title} ${text}`),
    );
    const onImport = (): void =>
      pickFiles({ accept: '.zip' }, ([zip]) => void this.#attempt(() => importBackup(zip!)));
    const onExport = (): Promise<void> => this.#attempt(downloadBackup);
    const risk =
      this.isAtRisk && this.records?.length ? `${STORAGE_RISK} Export all makes a backup.` : '';
    // On a touch screen, a focused field would raise the keyboard over the shelf.
    const isTouched = matchMedia('(pointer: coarse)').matches;
    return dialog(
      'Notebooks',
      html`<div class="bar">
          <span class="choices" role="group" aria-label="Shelf">
            ${(Object.keys(SHELVES) as Shelf[]).filter((shelf) => FOLDER || shelf !== 'folder').map((shelf) => html`<button class="button" aria-pressed=${shelf === this.shelf} @click=${() => (this.shelf = shelf)}>${SHELVES[shelf]}</button>`)}
          </span>
          <input type="search" aria-label="Search" placeholder="Search" ?autofocus=${!isTouched} @input=${(event: Event) => (this.query = (event.target as HTMLInputElement).value)} />
        </div>
        <div class="shelf">
          ${this.shelf === 'examples' ? gallery(this.examples.filter(({ title, summary }) => matches(`${title} ${summary}`))) : this.shelf === 'folder' ? this.#folder(this.paths?.filter(matches)) : this.#list(records)}
        </div>
        <div class="bar">
          <p class="status" role="status">${this.status || (this.shelf === 'folder' ? `Edits are saved to the files of ${FOLDER!.name}.` : risk)}</p>
          <span class="choices">
            ${
              this.shelf === 'folder'
                ? html`<button class="button primary" @click=${this.#create}>New notebook</button>`
                : html`<button class="button" @click=${onImport}>Import a zip…</button>
                    <button class="button" @click=${onExport}>Export all</button>`
            }
          </span>
        </div>`,
    );
  }

  #folder(paths: string[] | undefined): unknown {
    if (paths?.length === 0)
      return html`<p class="empty">${this.query ? 'Nothing matches.' : `There is no notebook in ${FOLDER!.name} yet.`}</p>`;
    return html`<ul class="rows">${paths?.map((path) => html`<li><a class="name" href="#${fileAddress(path)}">${path}</a></li>`)}</ul>`;
  }

  #create(): void {
    sendCommand(this, 'newNotebook');
    this.querySelector('dialog')!.close();
  }

  #list(records: NotebookRecord[] | undefined): unknown {
    if (!records) return nothing;
    if (records.length > 0)
      return html`<ul class="rows">${repeat(
        records,
        ({ id }) => id,
        (record) => this.#row(record),
      )}</ul>`;
    const empty =
      this.shelf === 'trash'
        ? 'The trash is empty.'
        : 'Notebooks that you make or edit are kept here, in this browser.';
    return html`<p class="empty">${this.query ? 'Nothing matches.' : empty}</p>`;
  }

  #row(record: NotebookRecord): TemplateResult {
    const { id, title, modified, trashed } = record;
    const action = (name: string, work: () => unknown): TemplateResult =>
      html`<button class="button" aria-label="${name} ${title}" @click=${() => this.#attempt(async () => void (await work()))}>${name}</button>`;
    const erase = (): unknown =>
      confirm(`Delete “${title}” and its earlier versions for ever?`) && deleteRecord(id);
    const actions = trashed
      ? [action('Restore', () => setTrashed(id, false)), action('Delete', erase)]
      : [
          action('Rename', () => (this.renaming = id)),
          action('Duplicate', () => duplicate(record)),
          action('Trash', () => setTrashed(id, true)),
        ];
    return html`<li>
      ${this.renaming === id ? this.#nameField(record) : html`<a class="name" href="#notebook=${id}">${title}</a>`}
      <small>${DATE.format(modified)}</small><span class="choices">${actions}</span>
    </li>`;
  }

  #nameField(record: NotebookRecord): TemplateResult {
    const finish = (title: string): void => {
      if (this.renaming !== record.id) return;
      this.renaming = undefined;
      if (title.trim() && title !== record.title) void this.#attempt(() => rename(record, title));
    };
    const onKey = (event: KeyboardEvent): void => {
      if (isComposing(event) || (event.key !== 'Enter' && event.key !== 'Escape')) return;
      event.preventDefault();
      const field = event.target as HTMLInputElement;
      const button = field.parentElement!.querySelector('button');
      finish(event.key === 'Enter' ? field.value : '');
      button?.focus();
    };
    return html`<input class="name" aria-label="Title" .value=${record.title} @keydown=${onKey} @blur=${(event: Event) => finish((event.target as HTMLInputElement).value)} />`;
  }

  async #attempt(work: () => Promise<string | void>): Promise<void> {
    const slow = setTimeout(() => (this.status = 'Working…'), 500);
    try {
      const outcome = await work();
      this.paths = await listFolder().catch(() => undefined);
      this.records = await listRecords();
      this.status = outcome ?? '';
    } catch (error) {
      this.status = messageOf(error);
    }
    clearTimeout(slow);
  }
}

async function rename(record: NotebookRecord, title: string): Promise<void> {
  const { notebook, home } = await BrowserHome.open(record);
  keepVersion(home.scope, { text: record.text, lost: record.title }, notebook.attachments);
  await home.save({ ...notebook, cells: withTitle(notebook.cells, title) });
}

async function duplicate(record: NotebookRecord): Promise<void> {
  const { notebook, home } = await BrowserHome.open(record);
  await new BrowserHome(home.fileLocation).save({
    ...notebook,
    cells: withTitle(notebook.cells, `${record.title} (copy)`),
  });
}
