import type { Position } from '../../base/position.ts';
import { isText, LANGUAGES } from '../../notebook/kinds.ts';
import { differsInContent } from '../../ui/element.ts';
import type { TextRange } from '../../editor/types.ts';
import { differenceOf } from '../../base/difference.ts';
import type { NotebookDocument } from '../../notebook/document.ts';
import { createCell, isRunnable, type Cell, type Language } from '../../notebook/model.ts';
import { IDLE, type CellResult } from '../../sandbox/client/result.ts';
import { unlessStopped, type Session } from '../../sandbox/client/session.ts';
import { Diagnostics } from './diagnostics.ts';
import { isSolution, type ExerciseMemory } from '../exercises/progress.ts';

/** Where the keyboard should go: to the cell as a whole, into its editor, or to a place in it. */
export type Focus = 'cell' | 'editor' | Position | TextRange;

/** What has changed, so that a long notebook can redraw no more than that. */
export interface Update {
  /** The only cell that it concerns. Absent if it may concern any. */
  cell?: string;
  /** Whether it is only what that cell shows, such as a frame of an animation. */
  outputsOnly?: boolean;
  /** Given when the selected cell should take the keyboard. */
  focus?: Focus;
}

/** One notebook at work: its document, its session and the selected cell. Commands act on this. */
export class Workbench {
  readonly document: NotebookDocument;
  readonly session: Session;
  readonly diagnostics: Diagnostics;
  /** Whether WGSL also runs at each pause in typing. */
  isLive = false;
  memory: ExerciseMemory | undefined;
  /** The solution cells that the reader has opened. */
  readonly revealed = new Set<string>();
  readonly #listeners = new Set<(update: Update) => void>();
  /** Each cell's result when it was last announced. */
  readonly #results = new Map<string, CellResult>();
  #selectedId: string | undefined;

  constructor(document: NotebookDocument, session: Session) {
    this.document = document;
    this.session = session;
    this.diagnostics = new Diagnostics(document, session, (cell, problems) => {
      // Half-typed code is underlined, and leaves the last good kernel running.
      const compiles = problems.every(({ severity }) => severity !== 'error');
      if (this.isLive && compiles && this.canRun) void session.runLive(document.cells, cell);
      this.#notify({ cell: cell.id });
    });
    session.subscribe((cell) => this.#notify(cell ? this.#compareResult(cell) : {}));
    document.subscribe(({ kind, cell }) => {
      if (kind !== 'text' && this.canRun) void session.update(document.cells);
      if (kind !== 'control') this.diagnostics.checkSoon(cell);
      this.#notify(kind === 'structure' ? {} : { cell });
    });
  }

  get selected(): Cell | undefined {
    return this.document.cell(this.#selectedId);
  }

  /** -1 when no cell is selected. */
  get selectedIndex(): number {
    return this.document.indexOf(this.#selectedId);
  }

  /** The cells whose text may be shown: a solution is not, until it has been opened. */
  get readable(): Cell[] {
    return this.document.cells.filter((cell) => !isSolution(cell) || this.revealed.has(cell.id));
  }

  isSelected(id: string): boolean {
    return id === this.#selectedId;
  }

  get canRun(): boolean {
    return this.session.failure === undefined;
  }

  /** Whether there is a GPU. Without one, only the TypeScript cells that do not use it can run. */
  get hasGpu(): boolean {
    return Boolean(navigator.gpu) && this.session.gpu?.available !== false;
  }

  subscribe(listener: (update: Update) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  select(id: string | undefined, focus?: Focus): void {
    if (id === this.#selectedId && !focus) return;
    this.#selectedId = id;
    this.#notify({ focus });
  }

  /** Selects the cell nearest to `index`. */
  selectAt(index: number): void {
    const { cells } = this.document;
    this.select(cells[Math.max(0, Math.min(index, cells.length - 1))]?.id, 'cell');
  }

  focus(focus: Focus): void {
    this.#notify({ focus });
  }

  /** Adds a cell. It is TypeScript by default, since a new cell most often calls the kernel beside it. */
  add(index: number, focus: Focus, language: Language = 'ts'): void {
    const cell = createCell(language);
    this.document.insert(cell, Math.max(0, index));
    this.select(cell.id, focus);
  }

  addAndRun(below: string, { language, source }: Pick<Cell, 'language' | 'source'>): void {
    const cell = createCell(language, source);
    this.document.insert(cell, this.document.indexOf(below) + 1);
    this.select(cell.id, 'cell');
    this.run();
  }

  /** Puts the kernels and the steps of a library call below the cell that made it, and runs them. */
  async openSource(id: string, operation: string): Promise<void> {
    const parts = (await unlessStopped(this.session.worker.call('source', id, operation))) ?? [];
    const cells = parts.map(({ language, source }) =>
      createCell(LANGUAGES.includes(language) ? language : 'ts', String(source)),
    );
    if (cells.length === 0) return;
    this.document.asOneStep(() => {
      for (const cell of cells.toReversed())
        this.document.insert(cell, this.document.indexOf(id) + 1);
    });
    this.select(cells[0]!.id, 'cell');
    await this.session.run(this.document.cells, cells.at(-1)!.id);
  }

  /** Changes the selected cell, and leaves the keyboard on it or on what took its place. */
  change(action: (cell: Cell, index: number) => void): void {
    const { selected, selectedIndex } = this;
    if (!selected) return;
    action(selected, selectedIndex);
    this.selectAt(this.selected ? this.selectedIndex : selectedIndex);
  }

  /** Undoes or redoes a step, and shows where. Whoever was typing goes on at the place of the change. */
  undoOrRedo(direction: 'undo' | 'redo'): void {
    const { document } = this;
    const [index, before] = [this.selectedIndex, document.cells];
    const wasTyping = !!globalThis.document.activeElement?.closest(
      'kb-code-editor, kb-plain-editor',
    );
    const cell = document.cell(document[direction]());
    const old = before.find(({ id }) => id === cell?.id);
    if (!cell || !old || !wasTyping || old.source === cell.source) {
      const gone = before.findIndex(({ id }) => !document.cell(id));
      return this.selectAt(cell ? document.indexOf(cell.id) : gone < 0 ? index : gone);
    }
    const { start, added } = differenceOf(old.source, cell.source);
    this.select(cell.id, [start + added.length, start + added.length]);
  }

  /** Runs the selected cell. Prose has only to be shown. */
  run(): void {
    const cell = this.selected;
    this.document.endStep();
    if (cell && isText(cell)) this.focus('cell');
    if (cell && isRunnable(cell) && this.canRun)
      void this.session.run(this.document.cells, cell.id);
  }

  runAndAdvance(): void {
    this.run();
    const next = this.selectedIndex + 1;
    const below = this.document.cells[next] ?? (this.selected?.source ? undefined : this.selected);
    if (!below) this.add(next, 'editor');
    // An empty cell is there to be typed in, and its first letters must not run as commands.
    else this.select(below.id, below.source ? 'cell' : 'editor');
  }

  setLive(isLive: boolean): void {
    this.isLive = isLive;
    if (this.selected) this.diagnostics.checkSoon(this.selected.id);
    this.#notify();
  }

  runAll(): void {
    if (this.canRun) void this.session.runAll(this.document.cells);
  }

  dispose(): void {
    this.#listeners.clear();
    this.diagnostics.dispose();
    this.session.dispose();
  }

  #compareResult(cell: string): Update {
    const [old, result] = [this.#results.get(cell) ?? IDLE, this.session.result(cell)];
    this.#results.set(cell, result);
    // A run's problems can lie in other cells.
    if (differsInContent(old.problems, result.problems)) return {};
    return { cell, outputsOnly: old.state === result.state && !old.frame === !result.frame };
  }

  #notify(update: Update = {}): void {
    if (!update.cell) this.diagnostics.invalidate();
    for (const listener of this.#listeners) listener(update);
  }
}
