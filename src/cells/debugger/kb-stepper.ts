import { html, nothing, type PropertyValues, type TemplateResult } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import { live } from 'lit/directives/live.js';
import { unsafeHTML } from 'lit/directives/unsafe-html.js';
import { KbElement } from '../../ui/element.ts';
import { highlight } from '../../editor/highlight.ts';
import type { LineMarks } from '../../editor/line-marks.ts';
import type { Invocation, Trace, TraceStep } from '../../sandbox/protocol/debug.ts';
import { formatCount } from '../../base/format.ts';
import { keyLabel } from '../commands/keys.ts';
import { choice } from '../views/tools.ts';
import { MOVES, type Move } from './moves.ts';
import {
  acrossInvocations,
  counterpart,
  valuesByLine,
  valuesText,
  variablesUpTo,
} from './stepping.ts';

const LATEST = 'the latest value';

/** A position in one invocation's recording, the buttons that move it, and the values there. */
@customElement('kb-stepper')
export class KbStepper extends KbElement {
  @property({ attribute: false }) trace!: Trace;
  /** The text of each traced cell that is still as it ran. */
  @property({ attribute: false }) sources: ReadonlyMap<string, string> = new Map();
  @property({ attribute: false }) breakpoints: readonly Pick<TraceStep, 'cell' | 'line'>[] = [];
  @state() private at = 0;
  @state() private variable = LATEST;
  #steps: readonly TraceStep[] = [];

  /** Does what a key stands for, and says whether it stands for anything. */
  press(key: string): boolean {
    const move = MOVES.find((move) => move.key === key);
    if (move) this.#move(move);
    else if (key === 'Home') this.at = 0;
    else if (key === 'End') this.at = Math.max(0, this.#steps.length - 1);
    else if (key === 'B') this.#toggleBreakpoint();
    else if (key === '[' || key === ']') this.#pick(this.trace.chosen + (key === '[' ? -1 : 1));
    else return false;
    return true;
  }

  protected override willUpdate(changed: PropertyValues<this>): void {
    if (!changed.has('trace')) return;
    const steps = this.trace.invocations[this.trace.chosen]?.steps ?? [];
    this.at = counterpart(this.#steps, this.at, steps);
    this.#steps = steps;
  }

  protected override updated(changed: PropertyValues): void {
    const step = this.#steps[this.at];
    const marks = [...this.sources.keys()].map((cell): [string, LineMarks] => [
      cell,
      {
        current: step?.cell === cell ? step.line : undefined,
        values: valuesByLine(this.#steps, this.at, cell),
        breakpoints: this.breakpoints.filter((at) => at.cell === cell).map(({ line }) => line),
      },
    ]);
    this.emit('kb-marks', {
      marks: new Map(marks),
      hasMoved: changed.has('at') || changed.has('trace'),
    });
  }

  override render(): TemplateResult {
    const step = this.#steps[this.at];
    if (!step) return html`<p class="caption">That invocation did not run.</p>`;
    const { length } = this.#steps;
    const scrub = (event: Event): number =>
      (this.at = (event.target as HTMLInputElement).valueAsNumber);
    return html`
      <div class="transport">
        <span class="moves">${MOVES.map((move) => this.#button(move))}</span>
        <input type="range" aria-label="Step" min="0" max=${length - 1} .value=${live(String(this.at))} @input=${scrub} />
        <span class="count">${formatCount(this.at + 1)} of ${formatCount(length)}</span>
      </div>
      ${this.#line(step)} ${this.#across()}
      ${this.trace.isComplete ? nothing : html`<p class="caption warning">The log filled up, so this recording ends early.</p>`}
    `;
  }

  #button(move: Move): TemplateResult {
    return html`<button class="button" aria-label=${move.title} title="${move.title} (${keyLabel(move.key)})" @click=${() => this.#move(move)}>
      <span class="icon" aria-hidden="true">${unsafeHTML(move.svg)}</span>
    </button>`;
  }

  #line(step: TraceStep): TemplateResult {
    const text = this.sources.get(step.cell)?.split('\n')[step.line - 1]?.trim();
    const code =
      text === undefined
        ? html`<span class="warning">This code has been edited. Run it to record it again.</span>`
        : highlight(text, 'wgsl').map(([piece, kind]) =>
            kind ? html`<span class="token-${kind}">${piece}</span>` : piece,
          );
    return html`<div class="now">
      <button class="button" title="Breakpoint on this line (B)" aria-pressed=${this.#isBreakpoint(step)} @click=${this.#toggleBreakpoint}>${step.function}, line ${step.line}</button>
      <span role="status"><code>${code}</code> <code class="values">${valuesText(step.values)}</code></span>
    </div>`;
  }

  #across(): unknown {
    const variables = variablesUpTo(this.#steps, this.at);
    const chosen = variables.has(this.variable) ? this.variable : LATEST;
    const newest = Math.max(...variables.values());
    const [name, at] =
      [...variables].find(([name, at]) => (chosen === LATEST ? at === newest : name === chosen)) ??
      [];
    const values = name ? acrossInvocations(this.trace, this.#steps, at!, name) : [];
    const longest = Math.max(5, ...values.map((value) => value?.text.length ?? 0));
    return html`<div class="compare">
        ${choice('Compare', [LATEST, ...variables.keys()], chosen, (name) => (this.variable = name))}
        ${name ? html`<span><code>${name}</code> at line ${this.#steps[at!]!.line}, in each invocation</span>` : nothing}
      </div>
      <div class="across" role="group" aria-label="Invocations" style="--longest: ${longest}ch">
        ${this.trace.invocations.map(({ label }, index) => {
          const value = values[index];
          return html`<button tabindex=${index === this.trace.chosen ? 0 : -1} aria-pressed=${index === this.trace.chosen}
            title=${value ? valuesText([value]) : 'It has no value there'} @click=${() => this.#pick(index)}
          ><small>${label}</small> <span>${value?.text ?? '–'}</span></button>`;
        })}
      </div>`;
  }

  #move(move: Move): void {
    this.at = move.to(this.#steps, this.at, (step) => this.#isBreakpoint(step));
  }

  #isBreakpoint(step: TraceStep): boolean {
    return this.breakpoints.some(({ cell, line }) => cell === step.cell && line === step.line);
  }

  #toggleBreakpoint(): void {
    const step = this.#steps[this.at];
    if (step) this.emit('kb-breakpoint', { cell: step.cell, line: step.line });
  }

  #pick(index: number): void {
    const invocation = this.trace.invocations[index];
    if (invocation) this.emit('kb-invocation', invocation.id);
  }
}

declare global {
  interface HTMLElementTagNameMap {
    'kb-stepper': KbStepper;
  }
  interface HTMLElementEventMap {
    /** What to draw on each cell's code, and whether to scroll to the current line. */
    'kb-marks': CustomEvent<{ marks: ReadonlyMap<string, LineMarks>; hasMoved: boolean }>;
    'kb-invocation': CustomEvent<Invocation>;
  }
}
