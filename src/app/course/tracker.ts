import {
  exercisesIn,
  verdictOf,
  type ExerciseMemory,
  type ExerciseNotes,
} from '../../cells/exercises/progress.ts';
import type { Workbench } from '../../cells/workbench.ts';
import { shortKey } from '../local.ts';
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
      const { answer, starter, passed: before } = this.read(exercise.id);
      // An old copy of a lesson says nothing of the answer that the lesson has now.
      const isCurrent = exercise.cell.source === (answer ?? starter);
      if (passed !== undefined && passed !== before && isCurrent)
        this.write(exercise.id, { passed });
    }
  }

  #noteTexts(isOwn: boolean): void {
    for (const { id, cell } of exercisesIn(this.#bench)) {
      const { source } = cell;
      if (this.#texts.get(id) === source) continue;
      const answer = source === this.read(id).starter ? undefined : source;
      if (!this.#texts.has(id)) this.#meet(id, source);
      else if (isOwn) this.write(id, { answer });
      else this.#notes.set(id, { ...this.read(id), answer: readNotes(this.#scope, id).answer });
      this.#texts.set(id, source);
    }
  }

  #meet(id: string, source: string): void {
    const home = this.#home();
    const old = readNotes(this.#scope, id);
    this.#notes.set(id, old);
    const published = home instanceof AnswersHome ? home.starters.get(id) : undefined;
    if (published !== undefined) return this.write(id, { starter: published });
    // A file whose text is not what was last typed here has been given a new starter.
    const isKnown = home.address.startsWith('notebook=') || source === old.answer;
    if (!isKnown || old.starter === undefined)
      this.write(id, { starter: source, answer: undefined });
  }
}

/** A copy of a published notebook still counts towards it. */
function scopeOf({ beside, address }: Home): string {
  return beside.url ?? shortKey(address);
}
