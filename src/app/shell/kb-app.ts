import { html, nothing, type TemplateResult } from 'lit';
import { customElement, state } from 'lit/decorators.js';
import { keyed } from 'lit/directives/keyed.js';
import { COMMANDS, isEnabled, type CommandId, type Shell } from '../../cells/commands/commands.ts';
import { messageOf } from '../../base/format.ts';
import '../../cells/find/kb-find.ts';
import '../../cells/notebook/kb-notebook.ts';
import '../../cells/find/kb-outline.ts';
import { isInEditor, KeyReader } from '../../cells/commands/keys.ts';
import { KbElement } from '../../ui/element.ts';
import type { Course } from '../../notebook/course/course.ts';
import {
  createInFolder,
  EMBED,
  isForeign,
  loadAddress,
  loadUpload,
  WELCOME,
  type Loaded,
} from '../routing/addresses.ts';
import { copy } from '../../ui/clipboard.ts';
import { coursePage } from '../course/course-page.ts';
import { lessonBar } from '../course/lesson-bar.ts';
import { COURSE, followLessonLink, loadCourse } from '../course/site.ts';
import { closeDialogsByClickOutside, showDialog } from '../../ui/dialog.ts';
import { embedBar } from './embed-bar.ts';
import { fontsReady } from '../../ui/fonts.ts';
import './kb-header.ts';
import './kb-keys-sheet.ts';
import '../palette/kb-palette.ts';
import { Layout } from './layout.ts';
import { recall, remember } from '../storage/local.ts';
import { isInManual, MANUAL } from '../manual/address.ts';
import type { KbManual } from '../manual/kb-manual.ts';
import {
  absenceNotice,
  conflictNotice,
  consentNotice,
  evictionNotice,
  lossNotice,
  notice,
  overwrittenNotice,
  runNotice,
  saveNotice,
} from './notices.ts';
import { registerOffline } from './offline.ts';
import { OpenNotebook } from '../routing/open-notebook.ts';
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

/** Where the address of the last notebook is noted. Each served folder has its own. */
const LAST = FOLDER ? `last:${FOLDER.id}` : 'last';

/** The page: opens the notebook that the address names, and carries out commands. */
@customElement('kb-app')
export class KbApp extends KbElement implements Shell {
  @state() private current: OpenNotebook | undefined;
  /** Given while its index shows, in place of a notebook. */
  @state() private course: Course | undefined;
  /** Something to tell the reader, until they dismiss it. */
  @state() private message: [title: string, text: string] | undefined;
  readonly #isEmbedded = location.hash.endsWith(EMBED);
  readonly layout = new Layout(this);
  readonly #keys = new KeyReader();
  /** The last to open. Searching a long notebook for one would slow every key. */
  #popover: Element | undefined;
  #openCount = 0;
  #manual: KbManual | undefined;
  #isKeptOffline = false;
  /** The address last written to the location bar. */
  #shownAddress: string | undefined;

  protected override firstUpdated(): void {
    this.addEventListener('kb-command', ({ detail }) => this.#execute(detail));
    // Keys are read on the way down, before an editor can take them.
    addEventListener('keydown', (event) => this.#onKey(event), { capture: true });
    this.addEventListener(
      'beforetoggle',
      ({ newState, target }) => {
        if (newState === 'open') this.#popover = target as Element;
      },
      { capture: true },
    );
    this.addEventListener('click', (event) => {
      const { place, home } = this.current ?? {};
      if (place) followLessonLink(event, place.course, home!.fileLocation.url!);
    });
    addEventListener('hashchange', () => this.#followLocation());
    addEventListener('beforeunload', (event) => {
      if (this.current?.saver.failure) event.preventDefault();
    });
    // A reload is how people escape a hang, so only a lesson, which is known to end, is trusted then.
    addEventListener('pagehide', () => this.current?.place && this.current.leave());
    addEventListener('beforeinput', (event) => this.#onHistoryGesture(event), { capture: true });
    if (!this.#isEmbedded) listenForFiles((files) => void (this.#isReading || this.#take(files)));
    closeDialogsByClickOutside();
    this.#followLocation();
  }

  newNotebook(): void {
    void this.#open(FOLDER ? createInFolder() : loadAddress('new'), 'push');
  }

  get place(): Shell['place'] {
    const { home } = this.current ?? {};
    return !FOLDER
      ? 'no folder'
      : home instanceof FolderHome && !home.absence
        ? 'in the folder'
        : 'beside the folder';
  }

  async showSaveFile(renames: boolean): Promise<void> {
    const { KbSaveFile } = await import('../notebooks/kb-save-file.ts');
    await showDialog(this, Object.assign(new KbSaveFile(), { open: this.current!, renames }));
  }

  pickFile(): void {
    pickFiles(
      { accept: '.md,.markdown,.wgsl' },
      ([file]) => void this.#open(loadUpload(file!), 'push'),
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
    const { current } = this;
    const dismiss = (): void => (this.message = undefined);
    const message = this.message
      ? notice(this.message[0], html`<p>${this.message[1]}</p>`, dismiss)
      : nothing;
    if (this.course) return coursePage(this.course, message);
    if (!current) return html`<div class="notices">${message}</div>`;

    const redraw = (): void => this.requestUpdate();
    const { workbench, home, saver, files } = current;
    const { scale, fitsOutline, fitsSideBySide, isSideBySide } = this.layout;
    const notices = html`<div class="notices lasting">
        ${message} ${lossNotice(current)} ${saveNotice(current)} ${conflictNotice(current, redraw)} ${overwrittenNotice(current, redraw)} ${absenceNotice(current)} ${consentNotice(current)} ${evictionNotice(current, redraw)}
      </div>
      <div class="notices">${runNotice(current)}</div>`;
    if (this.#isEmbedded) {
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
        .place=${this.place}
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
    if (this.#isReading) return;
    if (this.course) document.title = `${this.course.title} · Kernelbook`;
    if (!this.current) return;
    const title = `${this.current.workbench.document.title} · Kernelbook`;
    if (document.title !== title) document.title = title;
    // The first edit of an example gives it a new address.
    if (this.current.home.address !== this.#shownAddress) this.#showAddress();
  }

  /** Whether the address is the manual's. The notebook then stays open, and leaves it alone. */
  get #isReading(): boolean {
    return !this.#isEmbedded && isInManual(location.hash.slice(1));
  }

  async #openManual(): Promise<void> {
    const { KbManual } = await import('../manual/kb-manual.ts');
    if (!this.#isReading) return;
    this.#keepOffline();
    if (!this.#manual) {
      this.#manual = document.body.appendChild(new KbManual());
      this.#manual.addEventListener('kb-manual-close', () => this.#leaveManual());
    }
    this.#manual.address = location.hash.slice(1);
  }

  #leaveManual(): void {
    location.hash = this.course ? COURSE : (this.current?.home.address ?? '');
  }

  #keepOffline(): void {
    if (this.#isEmbedded || this.#isKeptOffline) return;
    this.#isKeptOffline = true;
    registerOffline(() => (this.message ??= UPDATE_READY));
  }

  #followLocation(): void {
    if (location.hash.endsWith(EMBED) !== this.#isEmbedded) return location.reload();
    if (this.#isReading) {
      return void this.#openManual().catch((error: unknown) => {
        this.message = ['The manual could not be opened', messageOf(error)];
        this.#leaveManual();
      });
    }
    if (this.#manual) {
      this.#manual.close();
      this.#manual = undefined;
      // The title is the notebook's again.
      this.requestUpdate();
    }
    const address = location.hash.slice(1, this.#isEmbedded ? -EMBED.length : undefined);
    if (address === this.current?.home.address) return;
    const isCourseSite = !!document.querySelector('meta[name="kernelbook-course"]');
    if (address === COURSE || (!address && isCourseSite))
      return void this.#open(loadCourse(), 'replace');
    void (address ? this.#open(loadAddress(address), 'replace') : this.#openLast());
  }

  /** A served folder with no notebook to go back to shows its files. */
  async #openLast(): Promise<void> {
    const last = loadAddress(recall<string>(LAST) ?? '');
    await this.#open(
      last.catch(() => loadAddress(WELCOME)),
      'replace',
    );
    if (FOLDER && this.current?.home.address === WELCOME && !this.#isEmbedded)
      await this.showNotebooks('folder');
  }

  async #open(loading: Promise<Loaded | Course>, entry: 'push' | 'replace'): Promise<void> {
    const count = ++this.#openCount;
    let failure: string | undefined;
    const loaded = await loading.catch((error: unknown) => {
      failure = messageOf(error);
      return this.current || this.course || this.#isEmbedded
        ? undefined
        : loadAddress(WELCOME).catch(() => undefined);
    });
    await fontsReady;
    if (count !== this.#openCount) return;
    this.message =
      failure === undefined ? undefined : ['That notebook could not be opened', failure];
    if (loaded && this.#mayLeave()) {
      this.current?.close();
      this.#keepOffline();
      if ('lessons' in loaded) [this.course, this.current] = [loaded, undefined];
      else {
        this.course = undefined;
        this.current = new OpenNotebook(loaded, !this.#isEmbedded, () => this.requestUpdate());
      }
      if (entry === 'push') history.pushState(null, '');
      scrollTo(0, 0);
    }
    this.#showAddress();
  }

  /** A notebook opens, a zip of them is imported, and any other file gets a cell. */
  async #take(files: File[]): Promise<void> {
    const isNotebook = ({ name }: File): boolean => /\.(md|markdown)$/i.test(name);
    // The notebook goes first, so that the files that came with it join it.
    for (const file of files.toSorted((a, b) => Number(isNotebook(b)) - Number(isNotebook(a)))) {
      try {
        if (isNotebook(file)) await this.#open(loadUpload(file), 'push');
        else if (/\.zip$/i.test(file.name)) await this.showNotebooks('mine', file);
        else if (!this.current) throw new Error('Open a lesson or a notebook first.');
        else await (await import('../files/add-files.ts')).addFile(this.current, file);
      } catch (error) {
        this.message = [`${file.name} could not be added`, messageOf(error)];
      }
    }
  }

  #mayLeave(): boolean {
    return !this.current?.saver.failure || confirm('Your changes are not saved. Leave them?');
  }

  #showAddress(): void {
    if (this.#isEmbedded || this.#isReading) return;
    if (this.course) history.replaceState(null, '', `#${COURSE}`);
    if (!this.current) return;
    this.#shownAddress = this.current.home.address;
    history.replaceState(null, '', `#${this.#shownAddress}`);
    if (!isForeign(this.#shownAddress)) remember(LAST, this.#shownAddress);
  }

  #onKey(event: KeyboardEvent): void {
    // Escape closes an open menu, wherever the focus is.
    if (this.#popover?.matches(':popover-open') || this.#isReading) return;
    const id = this.#keys.read(event);
    // With no step left, an editor must not fall back on a history of its own.
    if (!id || !(this.#execute(id) || id === 'undo' || id === 'redo')) return;
    event.preventDefault();
    event.stopPropagation();
  }

  /** Undo from a menu of the browser, or by shaking a phone. */
  #onHistoryGesture(event: InputEvent): void {
    const id = ({ historyUndo: 'undo', historyRedo: 'redo' } as const)[
      event.inputType as 'historyUndo'
    ];
    if (!id || !isInEditor(event.target as Element)) return;
    event.preventDefault();
    this.#execute(id);
  }

  #execute(id: CommandId): boolean {
    const workbench = this.current?.workbench;
    if (!workbench || !isEnabled(id, workbench, this)) return false;
    COMMANDS[id].action(workbench, this);
    return true;
  }
}
