import { isControlWord } from '../../notebook/controls.ts';
import { answersOf, editionOf, withAnswers } from '../../notebook/course/exercises.ts';
import { sameContent, type Cell, type Notebook } from '../../notebook/model.ts';
import { BrowserHome } from '../storage/browser-home.ts';
import type { Watcher } from '../storage/home.ts';
import { noteEditionOfCopy, readNotes } from './notes.ts';

/**
 * A published notebook with exercises. Answers are kept apart and laid over its text, so they outlast
 * a new edition. Any other edit, or an answer that could not be kept, makes an ordinary copy.
 */
export class AnswersHome extends BrowserHome {
  readonly starters: ReadonlyMap<string, string>;
  readonly #published: Notebook;
  readonly #url: string;

  constructor(published: Notebook, url: string, address: string) {
    super({ url }, address);
    this.#published = published;
    this.#url = url;
    this.starters = answersOf(published.cells);
  }

  /** The published notebook, with the answers that are kept. */
  get answered(): Notebook {
    const answers = new Map<string, string>();
    for (const id of this.starters.keys()) {
      const { answer } = readNotes(this.#url, id);
      if (typeof answer === 'string') answers.set(id, answer);
    }
    return { ...this.#published, cells: withAnswers(this.#published.cells, answers) };
  }

  override get scope(): string {
    return this.id ?? this.#url;
  }

  override get label(): string {
    if (this.id) return 'Your own copy, saved in this browser';
    return this.starters.size > 0 ? 'Answers are saved in this browser' : super.label;
  }

  override async save(notebook: Notebook): Promise<void> {
    const isCopy = !!this.id;
    if (!isCopy && this.#holds(notebook)) return;
    const saving = super.save(notebook);
    if (!isCopy) noteEditionOfCopy(this.address, editionOf(this.#published.cells));
    await saving;
  }

  override watch(watcher: Watcher, signal: AbortSignal): void {
    super.watch(watcher, signal);
    const answerIn = (text: string | null): unknown => JSON.parse(text ?? '{}').answer;
    const follow = ({ key, oldValue, newValue }: StorageEvent): void => {
      if (this.id || !key?.includes(`exercise:${this.#url} `)) return;
      if (answerIn(oldValue) !== answerIn(newValue))
        watcher.changed({ notebook: this.answered, accept() {} });
    };
    addEventListener('storage', follow, { signal });
  }

  /** Playing with a figure's controls is reading, and makes no copy. */
  #holds({ cells, attachments }: Notebook): boolean {
    const kept = this.answered;
    const bare = (cell: Cell): Cell => ({
      ...cell,
      words: cell.words.filter((word) => !isControlWord(word)),
    });
    return (
      attachments === kept.attachments &&
      cells.length === kept.cells.length &&
      cells.every((cell, index) => sameContent(bare(cell), bare(kept.cells[index]!)))
    );
  }
}
