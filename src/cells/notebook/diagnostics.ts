import type { NotebookDocument } from '../../notebook/document.ts';
import { isRunnable, type Cell } from '../../notebook/model.ts';
import type { Problem } from '../../sandbox/protocol/messages.ts';
import type { Session } from '../../sandbox/client/session.ts';

const TYPING_PAUSE_MS = 350;

/** The problems to underline in each cell. Those of the last run stay until typing moves the code. */
export class Diagnostics {
  readonly #document: NotebookDocument;
  readonly #session: Session;
  readonly #onChecked: (cell: Cell, problems: Problem[]) => void;
  readonly #checked = new Map<string, Problem[]>();
  readonly #timers = new Map<string, ReturnType<typeof setTimeout>>();
  #ofRuns: Map<string, Problem[]> | undefined;

  constructor(
    document: NotebookDocument,
    session: Session,
    onChecked: (cell: Cell, problems: Problem[]) => void,
  ) {
    this.#document = document;
    this.#session = session;
    this.#onChecked = onChecked;
  }

  checkSoon(id: string): void {
    clearTimeout(this.#timers.get(id));
    this.#timers.set(
      id,
      setTimeout(() => void this.#check(id), TYPING_PAUSE_MS),
    );
  }

  /** The problems that lie in a cell, whichever cell's run found them. */
  of(cell: Cell): Problem[] {
    if (!isRunnable(cell)) return [];
    const { state } = this.#session.result(cell.id);
    const ran = (state === 'done' || state === 'failed') && !this.#session.isEdited(cell);
    if (!ran) return this.#checked.get(cell.id) ?? [];
    this.#ofRuns ??= Map.groupBy(
      this.#document.cells
        .filter(isRunnable)
        .flatMap(({ id }) => this.#session.result(id).problems),
      (problem) => problem.cell,
    );
    return this.#ofRuns.get(cell.id) ?? [];
  }

  /** To be called when the problems of any run may have changed. */
  invalidate(): void {
    this.#ofRuns = undefined;
  }

  dispose(): void {
    this.#timers.forEach(clearTimeout);
  }

  async #check(id: string): Promise<void> {
    const cell = this.#document.cell(id);
    if (!cell || !isRunnable(cell)) return;
    // A check is advice: if it cannot be made, running the cell will say why.
    const problems = await this.#session.check(this.#document.cells, id).catch(() => []);
    if (this.#document.cell(id) !== cell) return;
    this.#checked.set(
      id,
      problems.filter((problem) => problem.cell === id),
    );
    this.#onChecked(cell, problems);
  }
}
