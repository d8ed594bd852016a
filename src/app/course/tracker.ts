import {
  exercisesIn,
  keepAsStarter,
  lacksStarter,
  verdictOf,
  type ExerciseMemory,
  type ExerciseNotes,
} from '../../cells/exercises/progress.ts';
import type { Workbench } from '../../cells/notebook/workbench.ts';
import { checkDigest } from '../../notebook/course/exercises.ts';
import { shortKey } from '../storage/local.ts';
import type { Home } from '../storage/home.ts';
import { AnswersHome } from './answers-home.ts';
import { readNotes, writeNotes } from './notes.ts';

/** Notes each exercise's starter, answer, hints and verdict, as the learner works. */
export class ProgressTracker implements ExerciseMemory {
  readonly #workbench: Workbench;
  readonly #home: () => Home;
  readonly #saves: boolean;
  /** A copy of the stored notes, so that hints and verdicts work even where storage is blocked. */
  readonly #notes = new Map<string, ExerciseNotes>();
  /** The text of each exercise when it was last looked at. */
  readonly #texts = new Map<string, string>();
  #scope: string;

  constructor(workbench: Workbench, home: () => Home, saves: boolean) {
    this.#workbench = workbench;
    this.#home = home;
    this.#saves = saves;
    this.#scope = scopeOf(home());
    this.#noteTexts(false);
    // An answer that was typed in another tab has been stored by that tab.
    workbench.document.subscribe(({ isForeign }) => this.#noteTexts(!isForeign));
  }

  get isFile(): boolean {
    return this.#home().address.startsWith('file=');
  }

  get isPublished(): boolean {
    return this.#home().fileLocation.url !== undefined;
  }

  read(id: string): ExerciseNotes {
    return this.#notes.get(id) ?? {};
  }

  write(id: string, change: ExerciseNotes): void {
    this.#notes.set(id, { ...this.read(id), ...change });
    if (this.#saves) writeNotes(this.#scope, id, change);
  }

  /** Notes new verdicts, and takes the notes along when the notebook has become a copy. */
  update(): void {
    if (this.#notes.size === 0) return;
    const scope = scopeOf(this.#home());
    if (scope !== this.#scope) {
      this.#scope = scope;
      for (const [id, notes] of this.#notes) this.write(id, notes);
    }
    if (this.#workbench.session.running) return;
    for (const exercise of exercisesIn(this.#workbench)) {
      const passed = verdictOf(this.#workbench, exercise);
      if (passed === undefined) continue;
      const { id, cell, solution } = exercise;
      // An author's starter is the first text that runs, and that the check rejects.
      const isCutDown = !passed && cell.source !== solution?.source;
      const runs = this.#workbench.session.result(cell.id).state === 'done';
      const isChanged = cell.source !== this.read(id).starter;
      if (isCutDown && runs && isChanged && lacksStarter(this.#workbench, exercise))
        keepAsStarter(this.#workbench, exercise);
      const { answer, starter, ...before } = this.read(id);
      const check = checkDigest(this.#workbench.document.cells, exercise);
      // An old copy of a lesson says nothing of the answer that the lesson has now.
      const isCurrent = cell.source === (answer ?? starter);
      if (isCurrent && (passed !== before.passed || check !== before.check))
        this.write(id, { passed, check });
    }
  }

  #noteTexts(isOwn: boolean): void {
    for (const { id, cell } of exercisesIn(this.#workbench)) {
      const { source } = cell;
      if (this.#texts.get(id) === source) continue;
      const answer = source === this.read(id).starter ? undefined : source;
      if (!this.#texts.has(id)) this.#meet(id, source);
      else if (isOwn) this.write(id, { answer, passed: undefined });
      else this.#notes.set(id, { ...this.read(id), ...this.#stored(id) });
      this.#texts.set(id, source);
    }
  }

  #stored(id: string): ExerciseNotes {
    return { answer: undefined, passed: undefined, ...readNotes(this.#scope, id) };
  }

  #meet(id: string, source: string): void {
    const home = this.#home();
    const old = readNotes(this.#scope, id);
    this.#notes.set(id, old);
    const published = home instanceof AnswersHome ? home.starters.get(id) : undefined;
    const passed = source === (old.answer ?? old.starter) ? old.passed : undefined;
    if (published !== undefined) return this.write(id, { starter: published, passed });
    // A file whose text is not what was last typed here has been given a new starter.
    const isKnown = home.address.startsWith('notebook=') || source === old.answer;
    if (!isKnown || old.starter === undefined)
      this.write(id, { starter: source, answer: undefined, passed });
  }
}

/** What notes are stored under. A copy of a published notebook shares the original's, and so its progress. */
function scopeOf({ fileLocation, address }: Home): string {
  return fileLocation.url ?? shortKey(address);
}
