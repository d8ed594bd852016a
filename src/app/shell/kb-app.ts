import { html, nothing, type TemplateResult } from 'lit';
import { customElement } from 'lit/decorators.js';
import { keyed } from 'lit/directives/keyed.js';
import {
  COMMANDS,
  isEnabled,
  type CommandId,
  type FolderState,
  type Shell,
} from '../../cells/commands/commands.ts';
import { messageOf } from '../../base/format.ts';
import '../../cells/find/kb-find.ts';
import '../../cells/notebook/kb-notebook.ts';
import '../../cells/find/kb-outline.ts';
import { KINDS } from '../../notebook/kinds.ts';
import { KbElement } from '../../ui/element.ts';
import { createInFolder, loadAddress, loadUpload } from '../routing/addresses.ts';
import { Router } from '../routing/router.ts';
import { copy } from '../../ui/clipboard.ts';
import { coursePage } from '../course/course-page.ts';
import { lessonBar } from '../course/lesson-bar.ts';
import { COURSE, followLessonLink } from '../course/site.ts';
import { closeDialogsByClickOutside, showDialog } from '../../ui/dialog.ts';
import { embedBar } from './embed-bar.ts';
import './kb-header.ts';
import './kb-keys-sheet.ts';
import '../palette/kb-palette.ts';
import { listenForCommands } from './keyboard.ts';
import { Layout } from './layout.ts';
import { MANUAL } from '../manual/address.ts';
import { lastingNotices, notice, runNotice } from './notices.ts';
import { registerOffline } from './offline.ts';
import type { OpenNotebook } from '../routing/open-notebook.ts';
import { paletteEntries } from '../palette/entries.ts';
import { listenForFiles, pickFiles } from '../../ui/pick-files.ts';
import { downloadNotebook } from '../share/bundle.ts';
import { FolderHome } from '../storage/folder-home.ts';
import { FOLDER } from '../storage/folder.ts';
import './app.css';

const UPDATE_READY: [string, string] = [
  'A new Kernelbook is ready',
  'It takes over once you have closed all its tabs.',
];

/** The page: shows what the router has opened, and carries out commands. */
@customElement('kb-app')
export class KbApp extends KbElement implements Shell {
  readonly layout = new Layout(this);
  readonly #router: Router = new Router({
    redraw: () => this.requestUpdate(),
    opened: () => this.#keepOffline(),
    showFolder: () => this.showNotebooks('folder'),
  });
  #isKeptOffline = false;

  private get current(): OpenNotebook | undefined {
    return this.#router.current;
  }

  protected override firstUpdated(): void {
    const router = this.#router;
    this.addEventListener('kb-command', ({ detail }) => this.#execute(detail));
    this.addEventListener('click', (event) => {
      const { place, home } = this.current ?? {};
      if (place) followLessonLink(event, place.course, home!.fileLocation.url!);
    });
    listenForCommands(
      (id) => this.#execute(id),
      () => router.showsManual,
    );
    if (!router.isEmbedded)
      listenForFiles((files) => void (router.showsManual || this.#take(files)));
    closeDialogsByClickOutside();
    router.start();
  }

  newNotebook(): void {
    void this.#router.open(FOLDER ? createInFolder() : loadAddress('new'), 'push');
  }

  get folderState(): FolderState {
    const { home } = this.current ?? {};
    if (!FOLDER) return 'no folder';
    return home instanceof FolderHome && !home.absence ? 'in the folder' : 'beside the folder';
  }

  async showSaveFile(renames: boolean): Promise<void> {
    const { KbSaveFile } = await import('../notebooks/kb-save-file.ts');
    await showDialog(this, Object.assign(new KbSaveFile(), { open: this.current!, renames }));
  }

  pickFile(): void {
    pickFiles(
      {
        accept: [
          '.md',
          '.markdown',
          ...Object.values(KINDS).flatMap((kind) => kind.extensions),
        ].join(),
      },
      ([file]) => void this.#router.open(loadUpload(file!), 'push'),
    );
  }

  pickAttachments(): void {
    pickFiles({ multiple: true }, (files) => void this.#take(files));
  }

  download(): void {
    void downloadNotebook(this.current!);
  }

  async showShare(): Promise<void> {
    const opening = import('../share/kb-share.ts').then(async ({ KbShare }) => {
      const sheet = Object.assign(new KbShare(), { open: this.current! });
      await showDialog(this, sheet);
      return sheet;
    });
    const copying = copy(
      opening.then((sheet) => sheet.makeLink()),
      'Link',
    );
    copying.catch(() => {});
    await (await opening).report(copying);
  }

  async showNotebooks(shelf: 'folder' | 'mine' | 'examples', zip?: File): Promise<void> {
    const { KbNotebooks } = await import('../notebooks/kb-notebooks.ts');
    await showDialog(this, Object.assign(new KbNotebooks(), { shelf, zip }));
  }

  async showVersions(): Promise<void> {
    const { KbVersions } = await import('../notebooks/kb-versions.ts');
    await showDialog(this, Object.assign(new KbVersions(), { open: this.current! }));
  }

  showCourse(): void {
    location.hash = COURSE;
  }

  async showHandIn(): Promise<void> {
    const { KbHandIn } = await import('../course/kb-hand-in.ts');
    await showDialog(this, Object.assign(new KbHandIn(), { open: this.current! }));
  }

  async present(): Promise<void> {
    (await import('../present/presenter.ts')).present(this, this.current!.workbench);
  }

  showManual(): void {
    location.hash = MANUAL;
  }

  showBenchmark(): void {
    // Without an opener the tab has a process of its own, which this notebook cannot hold up.
    window.open('machine.html', '_blank', 'noopener');
  }

  showKeys(): void {
    this.querySelector('kb-keys-sheet')?.show();
  }

  showPalette(): void {
    this.querySelector('kb-palette')?.show(paletteEntries(this.current!.workbench, this));
  }

  showFind(): void {
    this.querySelector('kb-find')?.show();
  }

  showOutline(): void {
    this.querySelector<HTMLElementTagNameMap['kb-menu']>('kb-menu[label=Outline]')?.show();
    this.querySelector('kb-outline')?.focusCurrent();
  }

  override render(): TemplateResult {
    const { current, course, message: told, isEmbedded } = this.#router;
    const dismiss = (): void => this.#router.tell(undefined);
    const message = told ? notice(told[0], html`<p>${told[1]}</p>`, dismiss) : nothing;
    if (course) return coursePage(course, message);
    if (!current) return html`<div class="notices">${message}</div>`;

    const redraw = (): void => this.requestUpdate();
    const { workbench, home, saver, files } = current;
    const { scale, fitsOutline, fitsSideBySide, isSideBySide } = this.layout;
    const notices = html`<div class="notices lasting">${message} ${lastingNotices(current, redraw)}</div>
      <div class="notices">${runNotice(current)}</div>`;
    if (isEmbedded) {
      return html`${embedBar(current)} ${notices}
        <main class="embedded">${keyed(current, html`<kb-notebook .workbench=${workbench} .file=${files.picture}></kb-notebook>`)}</main>`;
    }
    return html`
      <kb-header
        role="banner"
        data-saving=${saver.isSaving}
        .name=${workbench.document.title}
        .address=${home.address}
        .saved=${saver.failure === undefined ? home.label : 'Not saved'}
        .gpu=${workbench.session.gpu}
        .canRun=${workbench.canRun}
        .hasGpu=${workbench.hasGpu}
        .canUndo=${workbench.document.canUndo}
        .canRedo=${workbench.document.canRedo}
        .folderState=${this.folderState}
        .running=${workbench.session.running}
        .canStop=${workbench.session.canStop}
        .isLive=${workbench.isLive}
        .worker=${workbench.session.worker}
        .scale=${scale}
        .sideBySide=${fitsSideBySide ? isSideBySide : undefined}
        .outlineOf=${fitsOutline ? undefined : workbench}
      ></kb-header>
      ${notices}
      <main class="${isSideBySide ? 'two-columns' : ''} ${fitsOutline ? 'outlined' : ''}">
        ${keyed(
          current,
          html`
          ${fitsOutline ? html`<kb-outline .workbench=${workbench}></kb-outline>` : nothing}
          <kb-find .workbench=${workbench}></kb-find>
          ${lessonBar(current, 'top')}
          <kb-notebook .workbench=${workbench} .file=${files.picture} .sideBySide=${isSideBySide}></kb-notebook>
          ${lessonBar(current, 'bottom')}
        `,
        )}
      </main>
      <kb-palette></kb-palette>
      <kb-keys-sheet></kb-keys-sheet>
    `;
  }

  protected override updated(): void {
    this.#router.refresh();
  }

  #keepOffline(): void {
    const router = this.#router;
    if (router.isEmbedded || this.#isKeptOffline) return;
    this.#isKeptOffline = true;
    registerOffline(() => router.tell(router.message ?? UPDATE_READY));
  }

  /** A notebook opens, a zip of them is imported, and any other file gets a cell. */
  async #take(files: File[]): Promise<void> {
    const isNotebook = ({ name }: File): boolean => /\.(md|markdown)$/i.test(name);
    // The notebook goes first, so that the files that came with it join it.
    for (const file of files.toSorted((a, b) => Number(isNotebook(b)) - Number(isNotebook(a)))) {
      try {
        if (isNotebook(file)) await this.#router.open(loadUpload(file), 'push');
        else if (/\.zip$/i.test(file.name)) await this.showNotebooks('mine', file);
        else if (!this.current) throw new Error('Open a lesson or a notebook first.');
        else await (await import('../files/add-files.ts')).addFile(this.current, file);
      } catch (error) {
        this.#router.tell([`${file.name} could not be added`, messageOf(error)]);
      }
    }
  }

  #execute(id: CommandId): boolean {
    const workbench = this.current?.workbench;
    if (!workbench || !isEnabled(id, workbench, this)) return false;
    COMMANDS[id].action(workbench, this);
    return true;
  }
}
