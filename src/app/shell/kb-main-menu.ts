import { html, nothing, type TemplateResult } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import { commandButton, commandItem } from '../../cells/commands/command-buttons.ts';
import type { FolderState } from '../../cells/commands/commands.ts';
import '../../ui/kb-menu.ts';
import { KbElement } from '../../ui/element.ts';
import { DATE } from '../../ui/dialog.ts';
import { listFolder } from '../storage/folder.ts';
import { fileAddress } from '../storage/folder-home.ts';
import { listRecords, type NotebookRecord } from '../storage/records.ts';
import { currentTheme, setTheme, THEMES, type Theme } from './theme.ts';

const RECENT_SHOWN = 5;
const FILES_SHOWN = 20;

type Link = [address: string, title: string, note?: string];

@customElement('kb-main-menu')
export class KbMainMenu extends KbElement {
  /** The address of the open notebook. */
  @property() address = '';
  @property() folderState: FolderState = 'no folder';
  @property() adapter = '';
  @property({ type: Number }) scale = 1;
  @state() private records: NotebookRecord[] = [];
  @state() private paths: string[] = [];

  override render(): TemplateResult {
    return html`<kb-menu label="Menu" icon="menu" .items=${() => this.#items()} @kb-menu-open=${this.#refresh}></kb-menu>`;
  }

  #items(): TemplateResult {
    const files = this.paths.slice(0, FILES_SHOWN).map((path): Link => [fileAddress(path), path]);
    const recent = this.records
      .filter(({ trashed }) => !trashed)
      .slice(0, RECENT_SHOWN)
      .map(({ id, title, modified }): Link => [`notebook=${id}`, title, DATE.format(modified)]);
    return html`
      ${commandItem('newNotebook')} ${commandItem('open')} ${this.folderState === 'no folder' ? nothing : commandItem('showFolder')} ${commandItem('showNotebooks')} ${commandItem('showExamples')} ${commandItem('showCourse')}
      <hr />
      ${this.folderState === 'no folder' ? nothing : commandItem(this.folderState === 'in the folder' ? 'renameFile' : 'saveToFolder')}
      ${commandItem('attach')} ${commandItem('showVersions')} ${commandItem('share')} ${commandItem('download')}
      <hr />
      ${commandItem('present')} ${commandItem('showPalette')} ${commandItem('find')} ${commandItem('showKeys')} ${commandItem('showBenchmark')} ${commandItem('showManual')}
      <hr />
      <div class="menu-row" role="group" aria-label="Theme">
        Theme
        <span class="choices">${(Object.keys(THEMES) as Theme[]).map((theme) => this.#theme(theme))}</span>
      </div>
      <div class="menu-row" role="group" aria-label="Text size">
        Text size
        <span class="choices">${commandButton('smallerText')}${Math.round(this.scale * 100)}%${commandButton('largerText')}</span>
      </div>
      ${this.#section('This folder', files)}
      ${this.#section('Recent notebooks', recent)}
      <hr />
      <p class="menu-note">${this.adapter}</p>
    `;
  }

  #section(heading: string, links: Link[]): unknown {
    if (links.length === 0) return nothing;
    return html`<hr />
      <h2>${heading}</h2>
      ${links.map(
        ([address, title, note]) =>
          html`<a class="menu-item" href="#${address}" aria-current=${address === this.address}>
            <span>${title}</span><small>${note}</small>
          </a>`,
      )}`;
  }

  #theme(theme: Theme): TemplateResult {
    const choose = (): void => {
      setTheme(theme);
      this.requestUpdate();
    };
    return html`<button class="button" aria-pressed=${theme === currentTheme()} @click=${choose}>${THEMES[theme]}</button>`;
  }

  async #refresh(): Promise<void> {
    // A list that cannot be read is left out; saving is what reports the cause.
    [this.records, this.paths] = await Promise.all([
      listRecords().catch(() => []),
      listFolder().catch(() => []),
    ]);
  }
}
