import { html, nothing, type PropertyValues, type TemplateResult } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import { optionsOf } from '../../notebook/kinds.ts';
import { KbElement } from '../../ui/element.ts';
import type { Exercise } from '../../notebook/course/exercises.ts';
import { coverOf } from '../../notebook/course/hand-in.ts';
import { icon } from '../../ui/icons.ts';
import { lineDiff } from '../../ui/line-diff.ts';
import type { Workbench } from '../notebook/workbench.ts';
import { objectionTo, renameExercise } from './make.ts';
import { exercisesIn, keepAsStarter, lacksStarter, verdictOf } from './progress.ts';

/** The bar under the learner's cell, with whether it passes, and the hints and solution on offer. */
@customElement('kb-exercise')
export class KbExercise extends KbElement {
  @property({ attribute: false }) workbench!: Workbench;
  /** The id of the learner's cell. */
  @property() cell = '';
  @state() isRenaming = false;
  @state() private showsSolution = false;
  #unsubscribe: (() => void) | undefined;

  override connectedCallback(): void {
    super.connectedCallback();
    this.requestUpdate();
  }

  /**
   * Sets up here and not on connecting, because an element that is upgraded late has no properties
   * until now.
   */
  protected override willUpdate(): void {
    if (!this.isConnected) return;
    this.#unsubscribe ??= this.workbench.subscribe(
      ({ outputsOnly }) => outputsOnly || this.requestUpdate(),
    );
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.#unsubscribe?.();
    this.#unsubscribe = undefined;
  }

  protected override updated(changes: PropertyValues): void {
    if (!changes.has('isRenaming') || !this.isRenaming) return;
    // Waits a frame, because the menu that asked for the field takes the focus back as it closes.
    requestAnimationFrame(() => {
      const field = this.querySelector('input');
      field?.focus();
      field?.select();
    });
  }

  override render(): unknown {
    if (this.isRenaming) return this.#idForm();
    const exercise = exercisesIn(this.workbench).find(({ cell }) => cell.id === this.cell);
    if (!exercise)
      return html`<p class="bar"><span>An exercise above has the same ID, so this one does not count.</span>
        <button class="button" @click=${() => (this.isRenaming = true)}>Rename</button></p>`;
    const { id, cell, hints, solution } = exercise;
    const { starter = cell.source, hints: opened = 0 } = this.workbench.memory?.read(id) ?? {};
    const verdict = verdictOf(this.workbench, exercise);
    const { memory } = this.workbench;
    const isUncut = lacksStarter(this.workbench, exercise);
    const isAuthor = isUncut || memory?.isFile || memory?.read(id).isAuthored;
    const mayKeep = isAuthor && !verdict && ![starter, solution?.source].includes(cell.source);
    const keep = (): void => {
      keepAsStarter(this.workbench, exercise);
      this.requestUpdate();
    };
    const advice = this.#advice(exercise, verdict, starter);
    const openHint = (): void => {
      this.workbench.memory?.write(id, { hints: opened + 1 });
      this.requestUpdate();
    };
    const toggle = (): boolean => (this.showsSolution = !this.showsSolution);
    return html`<div class="bar">
        <span class="verdict" role="status" data-passed=${verdict ?? nothing}>${verdict ? icon('check') : nothing}${this.#label(exercise, verdict)}</span>
        ${hints.length > 0 ? html`<button class="button" ?disabled=${opened >= hints.length} @click=${openHint}>Hint <small>${Math.min(opened, hints.length)}/${hints.length}</small></button>` : nothing}
        ${solution ? html`<button class="button" aria-expanded=${this.showsSolution} @click=${toggle}>${this.showsSolution ? 'Hide' : 'Show'} solution</button>` : nothing}
        ${mayKeep ? html`<button class="button" title="Reset will come back to this text." @click=${keep}>Keep as starter</button>` : nothing}
        <button class="button" title="Back to the starter. Undo brings your text back." ?disabled=${isUncut || starter === cell.source} @click=${() => this.#become(starter)}>Reset</button>
      </div>
      ${advice ? html`<p class="advice" role="note">${advice}</p>` : nothing}
      <ol class="hints" aria-label="Hints" aria-live="polite">${hints.slice(0, opened).map((hint) => html`<li>${withCode(hint)}</li>`)}</ol>
      ${solution && this.showsSolution ? this.#solution(exercise, solution.source) : nothing}`;
  }

  #label({ checks }: Exercise, verdict: boolean | undefined): string {
    if (verdict !== undefined) return verdict ? 'Passed' : 'Not yet';
    if (checks.length === 0) return 'Exercise';
    return this.workbench.session.running ? 'Checking…' : 'Run it to check';
  }

  /** What an author must mend before learners get this exercise. */
  #advice(exercise: Exercise, verdict: boolean | undefined, starter: string): string | undefined {
    // In a hand-in the cells hold answers instead of starters, so advice for authors does not apply.
    if (coverOf(this.workbench.document.cells)) return undefined;
    const { id, cell, solution } = exercise;
    const isUncut = lacksStarter(this.workbench, exercise);
    if (isUncut && cell.source === starter)
      return 'Now cut this cell down to a starter, and run it. The check must reject the starter.';
    if (verdict && (isUncut || cell.source === starter) && cell.source !== solution?.source)
      return 'The check passes the starter, so it would pass anyone. A check must reject the starter.';
    if (verdict && this.workbench.memory?.read(id).isAuthored)
      return 'Learners get this cell as it stands. Reset it to the starter before you publish.';
    return undefined;
  }

  #idForm(): TemplateResult {
    const cell = this.workbench.document.cell(this.cell)!;
    const old = optionsOf(cell).exercise!;
    const close = (): void => {
      this.isRenaming = false;
      this.workbench.select(this.cell, 'cell');
    };
    const validate = ({ target }: Event): void => {
      const field = target as HTMLInputElement;
      const id = field.value.trim();
      field.setCustomValidity((id !== old && objectionTo(id, this.workbench.document.cells)) || '');
    };
    const submit = (event: Event): void => {
      event.preventDefault();
      const id = this.querySelector('input')!.value.trim();
      if (id !== old) renameExercise(this.workbench, cell, id);
      close();
    };
    return html`<form class="bar" @submit=${submit} @keydown=${({ key }: KeyboardEvent) => key === 'Escape' && close()}>
        <label>Exercise ID <input value=${old} spellcheck="false" autocomplete="off" @input=${validate} /></label>
        <button class="button primary">Rename</button>
        <button class="button" type="button" @click=${close}>Cancel</button>
      </form>
      <p class="advice">Learners’ answers are kept under the ID, so choose it before they begin.</p>`;
  }

  #solution(exercise: Exercise, solution: string): TemplateResult {
    const own = exercise.cell.source;
    const use = (): void => {
      if (lacksStarter(this.workbench, exercise)) keepAsStarter(this.workbench, exercise);
      this.#become(solution);
    };
    return html`<div class="solution">
      <p>
        <span>From your text (−) to the solution (+)</span>
        <button class="button" ?disabled=${own === solution} @click=${use}>Use it</button>
      </p>
      ${lineDiff(own, solution, 3)}
    </div>`;
  }

  #become(source: string): void {
    this.showsSolution = false;
    this.workbench.document.rewrite(new Map([[this.cell, source]]));
    this.workbench.select(this.cell, 'cell');
    this.workbench.run();
  }
}

/** A hint is plain text, with code between backticks. */
function withCode(hint: string): unknown[] {
  return hint.split(/`([^`]+)`/).map((part, at) => (at % 2 ? html`<code>${part}</code>` : part));
}

declare global {
  interface HTMLElementTagNameMap {
    'kb-exercise': KbExercise;
  }
}
