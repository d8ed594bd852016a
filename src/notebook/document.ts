import { isControlWord } from './controls.ts';
import { differenceOf } from '../base/difference.ts';
import { continueCells } from './identity.ts';
import { isText } from './kinds.ts';
import { sameContent, withWord, type Cell, type Language, type Notebook } from './model.ts';
import { titleOf } from './file/parse.ts';
import { serializeNotebook } from './file/serialize.ts';

export interface Change {
  /** `text`: typing in one cell. `control`: a control's value. `structure`: anything else. */
  kind: 'text' | 'control' | 'structure';
  /** Empty if it concerns no one cell. */
  cell: string;
  /** The notebook as it was. */
  before: Notebook;
  /** Whether it was made in another tab or on disk, and so is saved already. */
  isForeign: boolean;
}

/** What one Undo takes back. Cells never change in place, so a state costs only its list of them. */
interface Step {
  before: Notebook;
  after: Notebook;
  cell: string;
  /** Names a burst of typing. The next change joins this step if it has the same name and comes soon. */
  burst?: string;
  time: number;
}

const BURST_MS = 1500;
const MOST_STEPS = 2000;

/** An open notebook, with one history for all that changes it, wherever that comes from. */
export class NotebookDocument {
  #notebook: Notebook;
  readonly #undoSteps: Step[] = [];
  readonly #redoSteps: Step[] = [];
  readonly #listeners = new Set<(change: Change) => void>();

  constructor(notebook: Notebook) {
    this.#notebook = notebook;
  }

  get cells(): readonly Cell[] {
    return this.#notebook.cells;
  }

  get notebook(): Notebook {
    return this.#notebook;
  }

  get title(): string {
    return titleOf(this.cells) || 'Untitled';
  }

  get canUndo(): boolean {
    return this.#undoSteps.length > 0;
  }

  get canRedo(): boolean {
    return this.#redoSteps.length > 0;
  }

  cell(id: string | undefined): Cell | undefined {
    return this.cells.find((cell) => cell.id === id);
  }

  indexOf(id: string | undefined): number {
    return this.cells.findIndex((cell) => cell.id === id);
  }

  /** The notebook's file. */
  toText(): string {
    return serializeNotebook(this.#notebook);
  }

  subscribe(listener: (change: Change) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /**
   * Takes typed text. A run of keys is one undo step, which ends at a pause, a new line or a switch
   * to erasing.
   */
  edit(id: string, text: string): void {
    const cell = this.cell(id);
    const source = text.replace(/\r\n?/g, '\n');
    if (!cell || cell.source === source) return;
    const { removed, added } = differenceOf(cell.source, source);
    // Up to two characters count as one key, since the editor adds and removes brackets in pairs.
    if (removed.length > 2 || added.includes('\n') || added.length > 40) this.endStep();
    const burst = `${added ? 'typing' : 'erasing'} ${id}`;
    this.#do(this.#with({ ...cell, source }), id, { kind: 'text', burst });
  }

  /** Gives new text to any number of cells, by id, as one step. */
  rewrite(sources: ReadonlyMap<string, string>): void {
    const cells = this.cells.map((cell) => {
      const source = sources.get(cell.id) ?? cell.source;
      return source === cell.source ? cell : { ...cell, source };
    });
    const first = cells.find((cell, index) => cell !== this.cells[index]);
    if (first) this.#do({ cells }, first.id);
  }

  /** Sets a control's value outside the undo history, since one drag sets hundreds of values. */
  setControl(id: string, key: string, value: string | false): void {
    const cell = this.cell(id);
    const next = cell && withWord(cell, key, value);
    if (!next || sameContent(cell, next)) return;
    this.#commit({ ...this.#notebook, ...this.#with(next) }, { kind: 'control', cell: id });
  }

  /** Without a `data:` URL, removes the attachment. */
  attach(path: string, url: string | undefined): void {
    const attachments = new Map(this.#notebook.attachments);
    if (url === undefined) attachments.delete(path);
    else attachments.set(path, url);
    this.#do({ attachments }, '');
  }

  /** Replaces the whole notebook with another version of it. */
  replace(next: Notebook): void {
    this.#become(next, {});
  }

  /** Takes up what was saved elsewhere. With `isTyping`, changes in quick succession are one step. */
  follow(next: Notebook, isTyping = false): void {
    this.#become(next, { isForeign: true, burst: isTyping ? 'elsewhere' : undefined });
  }

  insert(cell: Cell, index: number): void {
    this.#do({ cells: this.cells.toSpliced(index, 0, cell) }, cell.id);
  }

  remove(id: string): void {
    if (this.cell(id)) this.#do({ cells: this.cells.toSpliced(this.indexOf(id), 1) }, id);
  }

  /** Moves a cell so that it ends up at `index`. Past either end, nothing happens. */
  move(id: string, index: number): void {
    const [cell, target] = [this.cell(id), this.cells[index]];
    if (!cell || !target || target === cell) return;
    this.#do({ cells: this.cells.toSpliced(this.indexOf(id), 1).toSpliced(index, 0, cell) }, id);
  }

  setLanguage(id: string, language: Language): void {
    // A prose cell has no fence in the file, so it cannot keep its words.
    this.#tag(id, (cell) => ({ ...cell, language, words: isText({ language }) ? [] : cell.words }));
  }

  setWord(id: string, key: string, value: string | boolean): void {
    this.#tag(id, (cell) => (isText(cell) ? cell : withWord(cell, key, value)));
  }

  /** The changes that `action` makes are undone together. */
  asOneStep(action: () => void): void {
    this.endStep();
    const earlier = this.#undoSteps.at(-1);
    action();
    const steps = this.#undoSteps.splice(earlier ? this.#undoSteps.lastIndexOf(earlier) + 1 : 0);
    if (steps.length === 0) return;
    const cell = steps.find((step) => step.cell)?.cell ?? '';
    this.#undoSteps.push({ before: steps[0]!.before, after: this.#notebook, cell, time: 0 });
  }

  /** Makes the next typing a step of its own. */
  endStep(): void {
    delete this.#undoSteps.at(-1)?.burst;
  }

  /**
   * Returns the id of the cell that changed; empty if it was not one cell, and undefined if there
   * was nothing to undo.
   */
  undo(): string | undefined {
    return this.#moveStep(this.#undoSteps, this.#redoSteps);
  }

  redo(): string | undefined {
    return this.#moveStep(this.#redoSteps, this.#undoSteps);
  }

  #moveStep(from: Step[], to: Step[]): string | undefined {
    const step = from.pop();
    if (!step) return undefined;
    const [before, after] = [this.#notebook, withPresentControls(step, this.cells)];
    to.push({ before, after, cell: step.cell, time: 0 });
    this.endStep();
    this.#commit(after, { kind: 'structure', cell: step.cell });
    return step.cell;
  }

  #become(next: Notebook, how: { isForeign?: boolean; burst?: string }): void {
    const { cells, attachments, spelling } = continueCells(this.cells, next);
    const changed = cells.filter((cell) => {
      const old = this.cell(cell.id);
      return !old || !sameContent(old, cell);
    });
    this.#do({ cells, attachments, spelling }, changed[0]?.id ?? '', how);
  }

  #with(cell: Cell): Pick<Notebook, 'cells'> {
    return { cells: this.cells.with(this.indexOf(cell.id), cell) };
  }

  #tag(id: string, change: (cell: Cell) => Cell): void {
    const cell = this.cell(id);
    if (!cell) return;
    const next = change(cell);
    if (!sameContent(cell, next)) this.#do(this.#with(next), id);
  }

  #do(
    parts: Partial<Notebook>,
    cell: string,
    { burst, ...how }: Partial<Pick<Change, 'kind' | 'isForeign'>> & { burst?: string } = {},
  ): void {
    const [after, time] = [{ ...this.#notebook, ...parts }, Date.now()];
    const last = this.#undoSteps.at(-1);
    const joins = burst && last?.burst === burst && time - last.time < BURST_MS;
    // A control that moved in between must not seem to be part of the step.
    if (joins && last.after === this.#notebook) Object.assign(last, { after, time });
    else this.#undoSteps.push({ before: this.#notebook, after, cell, burst, time });
    if (this.#undoSteps.length > MOST_STEPS) this.#undoSteps.shift();
    this.#redoSteps.length = 0;
    this.#commit(after, { kind: 'structure', cell, ...how });
  }

  #commit(next: Notebook, change: Pick<Change, 'kind' | 'cell'> & Partial<Change>): void {
    const before = this.#notebook;
    this.#notebook = next;
    for (const listener of this.#listeners) listener({ before, isForeign: false, ...change });
  }
}

/** The state before a step, but with controls where they stand now, unless the step itself set them. */
function withPresentControls({ before, after }: Step, present: readonly Cell[]): Notebook {
  const controlsIn = (cells: readonly Cell[]): Map<string, string[]> =>
    new Map(cells.map(({ id, words }) => [id, words.filter(isControlWord)]));
  const [then, left, now] = [
    controlsIn(before.cells),
    controlsIn(after.cells),
    controlsIn(present),
  ];
  const cells = before.cells.map((cell) => {
    const [was, set, is] = [then, left, now].map((controls) => controls.get(cell.id)?.join(' '));
    if (was !== set || is === was || is === undefined || isText(cell)) return cell;
    return {
      ...cell,
      words: [...cell.words.filter((word) => !isControlWord(word)), ...now.get(cell.id)!],
    };
  });
  return { ...before, cells };
}
