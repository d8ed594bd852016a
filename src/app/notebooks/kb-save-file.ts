import { html, nothing, type TemplateResult } from 'lit';
import { customElement, property, query, state } from 'lit/decorators.js';
import { messageOf } from '../../base/format.ts';
import { isComposing } from '../../cells/commands/keys.ts';
import { fileStem } from '../../ui/download.ts';
import { KbElement } from '../../ui/element.ts';
import { splitAttachments } from '../../notebook/file/attachments.ts';
import { serializeNotebook } from '../../notebook/file/serialize.ts';
import { decodeText } from '../../base/decode-text.ts';
import { dialog } from '../../ui/dialog.ts';
import type { OpenNotebook } from '../routing/open-notebook.ts';
import { bundle } from '../share/bundle.ts';
import { fileScope, FolderHome } from '../storage/folder-home.ts';
import { createFile, FOLDER, folderOf, MissingFileError, readFile } from '../storage/folder.ts';
import { keepVersion } from '../storage/versions.ts';
import './notebooks.css';

/** Makes the open notebook a file of the served folder, or gives its file another name. */
@customElement('kb-save-file')
export class KbSaveFile extends KbElement {
  @property({ attribute: false }) open!: OpenNotebook;
  @property({ type: Boolean }) renames = false;
  /** The path that was found to be taken, which a second press replaces. */
  @state() private taken: string | undefined;
  @state() private status = '';
  @query('input') private field!: HTMLInputElement;

  protected override firstUpdated(): void {
    const { home, workbench } = this.open;
    const path =
      home.fileLocation.path?.replace(/\.wgsl$/i, '.md') ??
      `${fileStem(workbench.document.title)}.md`;
    this.field.value = this.renames ? path.slice(folderOf(path).length) : path;
    this.field.setSelectionRange(0, this.field.value.lastIndexOf('.'));
  }

  override render(): TemplateResult {
    const { renames, taken } = this;
    const onKey = (event: KeyboardEvent): void => {
      // Replacing takes a press of its own button, so that a double Enter cannot do it.
      if (event.key === 'Enter' && !isComposing(event)) void this.#submit(false);
    };
    return dialog(
      renames ? 'Rename the file' : 'Save to the folder',
      html`${renames ? nothing : html`<p>It becomes a file in ${FOLDER!.name}, and every edit is saved there.</p>`}
        <div class="bar">
          <input autofocus aria-label="File name" spellcheck="false" autocapitalize="off" @keydown=${onKey} @input=${() => ((this.taken = undefined), (this.status = ''))} />
          <button class="button primary" @click=${() => this.#submit(taken !== undefined)}>${renames ? 'Rename' : taken ? 'Replace it' : 'Save'}</button>
        </div>
        <p class="status" role="status">${this.status}</p>`,
    );
  }

  async #submit(replaces: boolean): Promise<void> {
    const typed = this.field.value.trim();
    const name = /\.(md|markdown)$/i.test(typed) ? typed : `${typed}.md`;
    const forbidden = this.renames ? /^\.|[/\\:*?"<>|\p{Cc}]/u : /(^|\/)[./]|[\\:*?"<>|\p{Cc}]/u;
    try {
      if (forbidden.test(name))
        throw new Error(
          `A name cannot be empty, start with a dot, or hold any of ${this.renames ? '/ ' : ''}\\ : * ? " < > |`,
        );
      await (this.renames ? this.#rename(name) : this.#save(name, replaces));
      this.querySelector('dialog')!.close();
    } catch (error) {
      const isFolder = error instanceof MissingFileError && name.includes('/');
      this.status = isFolder ? `There is no folder ${folderOf(name)}` : messageOf(error);
    }
  }

  async #rename(name: string): Promise<void> {
    const home = this.open.home as FolderHome;
    if (folderOf(home.path) + name === home.path) return;
    if (!(await home.rename(name))) throw new Error(`There is a ${name} already.`);
    await this.open.saver.save();
  }

  async #save(path: string, replaces: boolean): Promise<void> {
    const { workbench, home, saver } = this.open;
    // In the folder that it came from, its files still lie beside it.
    const isAtHome =
      home.fileLocation.path !== undefined && folderOf(home.fileLocation.path) === folderOf(path);
    const notebook = isAtHome ? workbench.document.notebook : (await bundle(this.open)).notebook;
    let etag = await createFile(path, serializeNotebook(notebook));
    if (!etag && !replaces) {
      this.taken = path;
      throw new Error(
        `There is a ${path} already. If you replace it, its text is kept under Earlier versions.`,
      );
    }
    if (!etag) {
      const file = (await readFile(path))!;
      const { body, attachments } = splitAttachments(decodeText(file.bytes));
      keepVersion(
        fileScope(path),
        { text: body, lost: `the ${path} that was replaced` },
        attachments,
      );
      etag = file.etag;
    }
    const moving = saver.moveTo(new FolderHome(path, etag));
    if (notebook.attachments !== workbench.document.notebook.attachments)
      workbench.document.replace({
        ...workbench.document.notebook,
        attachments: notebook.attachments,
      });
    await moving;
  }
}
