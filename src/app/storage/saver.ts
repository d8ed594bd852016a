import { messageOf } from '../../base/format.ts';
import type { Workbench } from '../../cells/notebook/workbench.ts';
import type { Change } from '../../notebook/document.ts';
import { isText, optionsOf } from '../../notebook/kinds.ts';
import { LossDetector } from '../../notebook/loss-detector.ts';
import type { Notebook } from '../../notebook/model.ts';
import { serializeCells } from '../../notebook/file/serialize.ts';
import { BrowserHome } from './browser-home.ts';
import { FolderHome } from './folder-home.ts';
import type { Home, Revision } from './home.ts';
import { askToPersist } from './persistence.ts';
import { ConflictError } from './records.ts';
import { copyVersions, keepVersion } from './versions.ts';

/**
 * Saves each change of a notebook to its home, takes up the changes that others make there, and
 * keeps as a version whatever either takes away.
 */
export class Saver {
  isSaving = false;
  /** Why the last save failed, until one succeeds. */
  failure: string | undefined;
  /** The home that someone else changed or deleted, after which this became a copy in the browser. */
  conflict: Home | undefined;
  /** The notebook as it was here, before another program saved its file without some of that. */
  overwritten: Notebook | undefined;
  /** Whether work has been saved in a browser that will not promise to keep it. */
  isAtRisk = false;

  readonly #workbench: Workbench;
  readonly #onChange: () => void;
  readonly #losses = new LossDetector();
  #watching = new AbortController();
  #saveCount = 0;

  constructor(
    workbench: Workbench,
    public home: Home,
    onChange: () => void,
  ) {
    this.#workbench = workbench;
    this.#onChange = onChange;
  }

  start(isUnsaved = false): void {
    this.#workbench.document.subscribe((change) => {
      const { scope } = this.home;
      this.#keepLoss(change);
      if (!change.isForeign) void this.save();
      // That edit has made a lesson the reader's own copy.
      if (scope !== this.home.scope) copyVersions(scope, this.home.scope).catch(() => {});
    });
    this.#watch();
    if (isUnsaved) void this.save();
  }

  stop(): void {
    this.#watching.abort();
  }

  /** Goes on in another home, with its earlier versions. The old home keeps what it has. */
  async moveTo(home: Home): Promise<void> {
    const old = this.home;
    this.home = home;
    this.conflict = undefined;
    const saving = this.save();
    old.abandon();
    this.#watch();
    this.#onChange();
    await Promise.all([saving, copyVersions(old.scope, home.scope).catch(() => {})]);
  }

  async save(): Promise<void> {
    const count = ++this.#saveCount;
    this.isSaving = true;
    let failure: unknown;
    try {
      await this.home.save(this.#workbench.document.notebook);
    } catch (error) {
      failure = error ?? new Error('The browser refused to store it.');
    }
    if (count !== this.#saveCount) return;
    if (failure instanceof ConflictError) return this.#continueAsCopy();
    this.isSaving = false;
    this.failure = failure === undefined ? undefined : explain(failure);
    this.#onChange();
    if (this.isAtRisk || failure !== undefined || this.home instanceof FolderHome) return;
    void askToPersist().then((isKept) => (this.isAtRisk = !isKept) && this.#onChange());
  }

  #keepLoss(change: Change): void {
    // Another tab keeps the versions of its own changes.
    if (change.isForeign && !(this.home instanceof FolderHome)) return;
    const loss = this.#losses.note(change, this.#workbench.document.notebook);
    if (!loss) return;
    const { notebook, lost } = loss;
    keepVersion(
      this.home.scope,
      { text: serializeCells(notebook), lost },
      notebook.attachments ?? new Map(),
    );
  }

  #watch(): void {
    this.stop();
    const { signal } = (this.#watching = new AbortController());
    const changed = (newer: Revision): void => void (signal.aborted || this.#follow(newer));
    this.home.watch({ changed, moved: this.#onChange }, signal);
  }

  #follow({ notebook, dropsOwnEdits, accept }: Revision): void {
    // With changes of our own, the next save finds the conflict, and keeps both.
    if (this.isSaving || this.failure !== undefined) return;
    const { document, session } = this.#workbench;
    const isFile = this.home instanceof FolderHome;
    const known = new Set(document.cells.map(({ id }) => id));
    if (dropsOwnEdits) this.overwritten = document.notebook;
    accept();
    document.follow(notebook, !isFile);
    // Saving a file is a request to run it. Another tab saves at each key, half-typed loops too.
    if (!isFile || !this.#workbench.canRun) return;
    const last = document.cells.findLast(
      (cell) =>
        !isText(cell) && !optionsOf(cell).manual && (!known.has(cell.id) || session.isEdited(cell)),
    );
    if (last) void session.run(document.cells, last.id);
  }

  /** Neither version is lost: the home keeps the other's, and the reader's becomes a new notebook. */
  async #continueAsCopy(): Promise<void> {
    const old = this.home;
    const moving = this.moveTo(new BrowserHome(old.fileLocation));
    this.conflict = old;
    await moving;
  }
}

function explain(failure: unknown): string {
  const { name } = failure as Error;
  if (name === 'QuotaExceededError') return messageOf(failure) || 'The browser’s storage is full.';
  return name === 'SecurityError' ? 'The browser blocks this site’s storage.' : messageOf(failure);
}
