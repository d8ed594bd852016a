import { messageOf } from '../../cells/format.ts';
import type { Workbench } from '../../cells/workbench.ts';
import { BrowserHome } from './browser-home.ts';
import { FolderHome } from './folder-home.ts';
import type { Home, Newer } from './home.ts';
import { askToPersist } from './persistence.ts';
import { ConflictError } from './records.ts';

/** Saves each change of a notebook to its home, and takes up the changes that others make there. */
export class Saver {
  isSaving = false;
  /** Why the last save failed, until one succeeds. */
  failure: string | undefined;
  /** The home that someone else changed, after which this became a copy in the browser. */
  conflict: Home | undefined;
  /** Whether work has been saved in a browser that will not promise to keep it. */
  isAtRisk = false;

  readonly #bench: Workbench;
  readonly #onChange: () => void;
  #watching = new AbortController();
  #saveCount = 0;
  #isFollowing = false;

  constructor(
    bench: Workbench,
    public home: Home,
    onChange: () => void,
  ) {
    this.#bench = bench;
    this.#onChange = onChange;
  }

  start(isUnsaved = false): void {
    this.#bench.document.subscribe(() => void (this.#isFollowing || this.#save()));
    this.#watch();
    if (isUnsaved) void this.#save();
  }

  stop(): void {
    this.#watching.abort();
  }

  #watch(): void {
    this.stop();
    const { signal } = (this.#watching = new AbortController());
    this.home.watch((newer) => signal.aborted || this.#follow(newer), signal);
  }

  #follow({ notebook, accept }: Newer): void {
    // With changes of our own, the next save finds the conflict, and keeps both.
    if (this.isSaving || this.failure !== undefined) return;
    const { document, session } = this.#bench;
    const known = new Set(document.cells.map(({ id }) => id));
    accept();
    this.#isFollowing = true;
    document.replace(notebook);
    this.#isFollowing = false;
    // Saving a file is a request to run it. Another tab saves at each key, half-typed loops too.
    if (!(this.home instanceof FolderHome) || !this.#bench.canRun) return;
    const last = document.cells.findLast(
      (cell) =>
        cell.language !== 'prose' &&
        !cell.words.includes('manual') &&
        (!known.has(cell.id) || session.isEdited(cell)),
    );
    if (last) void session.run(document.cells, last.id);
  }

  async #save(): Promise<void> {
    const count = ++this.#saveCount;
    this.isSaving = true;
    let failure: unknown;
    try {
      await this.home.save(this.#bench.document.notebook);
    } catch (error) {
      failure = error ?? new Error('The browser refused to store it.');
    }
    if (count !== this.#saveCount) return;
    if (failure instanceof ConflictError) return this.#continueAsCopy();
    this.isSaving = false;
    this.failure = failure === undefined ? undefined : explain(failure);
    this.#onChange();
    if (this.isAtRisk || failure !== undefined || this.home instanceof FolderHome) return;
    this.isAtRisk = !(await askToPersist());
    if (this.isAtRisk) this.#onChange();
  }

  /** Neither version is lost: the home keeps the other's, and the reader's becomes a new notebook. */
  async #continueAsCopy(): Promise<void> {
    const old = (this.conflict = this.home);
    this.home = new BrowserHome(old.beside);
    const saving = this.#save();
    old.abandon();
    this.#watch();
    this.#onChange();
    await saving;
  }
}

function explain(failure: unknown): string {
  const { name } = failure as Error;
  if (name === 'QuotaExceededError') return messageOf(failure) || 'The browser’s storage is full.';
  return name === 'SecurityError' ? 'The browser blocks this site’s storage.' : messageOf(failure);
}
