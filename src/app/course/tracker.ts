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
export class Tracker implements ExerciseMemory {
  readonly #bench: Workbench;
  readonly #home: () => Home;
  readonly #saves: boolean;
  /** Also serves where storage is blocked. */
  readonly #notes = new Map<string, ExerciseNotes>();
  /** The text of each exercise when it was last looked at. */
  readonly #texts = new Map<string, string>();
  #scope: string;

  constructor(bench: Workbench, home: () => Home, saves: boolean) {
    this.#bench = bench;
    this.#home = home;
    this.#saves = saves;
    this.#scope = scopeOf(home());
    this.#noteTexts(false);
    // What came from elsewhere was noted there.
    bench.document.subscribe(({ isForeign }) => this.#noteTexts(!isForeign));
  }

  get isFile(): boolean {
    return this.#home().address.startsWith('file=');
  }

  get isPublished(): boolean {
    return this.#home().beside.url !== undefined;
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
    if (this.#bench.session.running) return;
    for (const exercise of exercisesIn(this.#bench)) {
      const passed = verdictOf(this.#bench, exercise);
      if (passed === undefined) continue;
      const { id, cell, solution } = exercise;
      // An author's starter is the first text that runs, and that the check rejects.
      const isCutDown = !passed && cell.source !== solution?.source;
      const runs = this.#bench.session.result(cell.id).state === 'done';
      const isChanged = cell.source !== this.read(id).starter;
      if (isCutDown && runs && isChanged && lacksStarter(this.#bench, exercise))
        keepAsStarter(this.#bench, exercise);
      const { answer, starter, ...before } = this.read(id);
      const check = checkDigest(this.#bench.document.cells, exercise);
      // An old copy of a lesson says nothing of the answer that the lesson has now.
      const isCurrent = cell.source === (answer ?? starter);
      if (isCurrent && (passed !== before.passed || check !== before.check))
        this.write(id, { passed, check });
    }
  }

  #noteTexts(isOwn: boolean): void {
    for (const { id, cell } of exercisesIn(this.#bench)) {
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

/** A copy of a published notebook still counts towards it. */
function scopeOf({ beside, address }: Home): string {
  return beside.url ?? shortKey(address);
}
