import { html, nothing, type TemplateResult } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import { lineDiff } from '../../ui/line-diff.ts';
import { KbElement } from '../../ui/element.ts';
import { parseNotebook } from '../../notebook/file/parse.ts';
import { serializeCells } from '../../notebook/file/serialize.ts';
import { DATE, dialog } from '../../ui/dialog.ts';
import type { OpenNotebook } from '../routing/open-notebook.ts';
import { filesOf, listVersions, type Version } from '../storage/versions.ts';
import './notebooks.css';

/** Earlier states of the open notebook, each shown as what restoring it would change. */
@customElement('kb-versions')
export class KbVersions extends KbElement {
  @property({ attribute: false }) open!: OpenNotebook;
  @state() private versions: Version[] | undefined;
  @state() private chosen = 0;

  protected override async firstUpdated(): Promise<void> {
    this.versions = await listVersions(this.open.home.scope).catch(() => []);
    await this.updateComplete;
    this.querySelector('select')?.focus();
  }

  override render(): TemplateResult {
    const { versions, chosen } = this;
    const version = versions?.[chosen];
    const none = html`<p class="empty">There are none yet. As you edit, the notebook is kept every five minutes, and whenever text or a file is about to leave it.</p>`;
    if (!version) return dialog('Earlier versions', versions ? none : nothing);
    const { notebook } = this.open.workbench.document;
    const returning = version.files
      ?.map(([path]) => path)
      .filter((path) => !notebook.attachments?.has(path));
    return dialog(
      'Earlier versions',
      html`<div class="bar">
          <select aria-label="Version" @change=${(event: Event) => (this.chosen = (event.target as HTMLSelectElement).selectedIndex)}>
            ${versions.map(({ time, lost }) => html`<option>${DATE.format(time)}${lost ? ` · has “${lost}”` : ''}</option>`)}
          </select>
          <button class="button primary" @click=${() => this.#restore(version)}>Restore</button>
        </div>
        <div class="shelf" tabindex="0">${lineDiff(serializeCells(notebook), version.text)}</div>
        <p>Restoring makes these changes${returning?.length ? `, and brings back ${returning.join(', ')}` : ''}. It can be undone.</p>`,
    );
  }

  async #restore(version: Version): Promise<void> {
    const { home, workbench } = this.open;
    const urls = await filesOf(home.scope, [version]);
    const files = version.files?.filter(([, digest]) => urls.has(digest));
    const attachments = files && new Map(files.map(([path, digest]) => [path, urls.get(digest)!]));
    const present = workbench.document.notebook.attachments;
    // A lesson tells by identity whether its files are as published.
    const isSame =
      attachments?.size === (present?.size ?? 0) &&
      [...attachments].every(([path, url]) => present!.get(path) === url);
    workbench.document.replace({
      ...parseNotebook(version.text),
      attachments: isSame ? present : (attachments ?? present),
    });
    this.querySelector('dialog')!.close();
    workbench.runAll();
  }
}
