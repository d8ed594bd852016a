import { html, nothing, type TemplateResult } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import { KbElement } from '../../ui/element.ts';
import type { Position } from '../../base/position.ts';
import type { Problem, TimelineStep } from '../../sandbox/protocol/messages.ts';
import { IDLE, type CellResult } from '../../sandbox/client/result.ts';
import { formatCount, formatDuration, plural } from '../../base/format.ts';
import { icon } from '../../ui/icons.ts';
import '../views/timing/kb-timeline.ts';
import '../views/timing/timeline.css';

const TIMINGS_SHOWN = 5;

/** The line under a cell that says how its run went. It keeps its height, so nothing jumps. */
@customElement('kb-cell-status')
export class KbCellStatus extends KbElement {
  @property() cell = '';
  @property({ attribute: false }) result: CellResult = IDLE;
  @property({ type: Boolean }) edited = false;
  @property({ type: Boolean }) needsGpu = false;
  /** The first problem found while typing. */
  @property({ attribute: false }) hint: Problem | undefined;
  @property({ attribute: false }) describe!: (id: string) => string;
  @state() private showsTimeline = false;

  /** The timings of the latest frame that did GPU work, kept so that the line does not flicker. */
  #framed: readonly TimelineStep[] = [];

  override render(): TemplateResult {
    const { frame, calls, recorded, state } = this.result;
    if (!frame || isWorthTiming(frame.timings)) this.#framed = frame?.timings ?? [];
    const timings = frame ? this.#framed : this.result.timings;
    const isTimed = isWorthTiming(timings);
    const toggle = (): boolean => (this.showsTimeline = !this.showsTimeline);
    const switches = [
      isTimed &&
        html`<button class="link timeline-switch" aria-expanded=${this.showsTimeline} @click=${toggle}>Timeline</button>`,
      !!recorded?.length &&
        html`<button class="link debug" @click=${() => this.emit('kb-debug', {})}>Debug</button>`,
    ].map((button) => button || nothing);
    const message = this.#state();
    return html`<span class="state" role="status" ?data-said=${message !== nothing && state !== 'running'}>${message}</span>
      ${isTimed ? this.#summary(timings) : nothing}
      ${isTimed || recorded?.length ? html`<span class="switches">${switches}</span>` : nothing}
      ${calls && state !== 'running' ? this.#calls(calls) : nothing}
      ${isTimed && this.showsTimeline ? html`<kb-timeline .steps=${timings} .frame=${frame}></kb-timeline>` : nothing}`;
  }

  #calls(calls: readonly string[]): TemplateResult {
    return html`<div class="calls">
      Open source:
      ${calls.map((name) => html`<button class="link" aria-label="Open the source of ${name}" @click=${() => this.emit('kb-open-source', name)}>${name}</button>`)}
    </div>`;
  }

  #summary(steps: readonly TimelineStep[]): TemplateResult {
    const kernels = byKernel(steps);
    // Dispatches that were timed together have a list for a label, which is too long for this line.
    const named = kernels.filter(({ label }) => !label.includes(',')).slice(0, TIMINGS_SHOWN);
    const rest = kernels.filter((kernel) => !named.includes(kernel));
    const timing = (name: unknown, { milliseconds, clock }: TimelineStep): TemplateResult =>
      html`<span class="timing">${name} <b>${formatDuration(milliseconds)}</b> ${clock === 'gpu' ? 'GPU' : 'wall clock'}</span>`;
    const items = named.map((step) =>
      timing(
        html`<code>${step.label}</code>${step.dispatches > 1 ? ` ×${formatCount(step.dispatches)}` : nothing}`,
        step,
      ),
    );
    if (rest.length > 0) {
      const others = sumOf(rest);
      items.push(timing(plural(others.dispatches, 'more dispatch', 'more dispatches'), others));
    }
    return html`<div class="timings">
      ${icon('timer')}
      ${items.length > 0 ? items : html`<span>transfers ${formatDuration(sumOf(steps).milliseconds)}</span>`}
    </div>`;
  }

  #state(): unknown {
    const { state, waitingFor, staleFrom } = this.result;
    if (state === 'running') return html`<span class="after-a-second">Running…</span>`;
    if (this.hint) {
      const { cell, line, message, severity } = this.hint;
      const reveal = (): void => this.emit('kb-reveal', { cell, position: this.hint });
      return html`<button class="hint ${severity}" title=${message} @click=${reveal}>
        Line ${line}: ${message}
      </button>`;
    }
    if (this.edited) return 'Edited. Shift+Enter runs it.';
    if (this.needsGpu) return 'Needs WebGPU, which this browser does not offer.';
    if (state === 'stopped') return 'Stopped. It runs again only when you ask.';
    if (staleFrom === this.cell) return 'Stale: what it uses has changed. Shift+Enter runs it.';
    const cause = waitingFor ?? staleFrom;
    if (!cause) return nothing;
    return html`${waitingFor ? 'Waiting for the' : 'Stale until you run the'}
      <button class="link" @click=${() => this.emit('kb-reveal', { cell: cause })}>
        ${this.describe(cause)}
      </button>`;
  }
}

/** The dispatches, with those of one kernel added up. */
function byKernel(steps: readonly TimelineStep[]): TimelineStep[] {
  const groups = Map.groupBy(
    steps.filter(({ kind }) => kind === 'dispatch'),
    ({ label }) => label,
  );
  return [...groups.values()].map(sumOf);
}

function sumOf(steps: readonly TimelineStep[]): TimelineStep {
  return steps.reduce((sum, { dispatches, milliseconds }) => ({
    ...sum,
    dispatches: sum.dispatches + dispatches,
    milliseconds: sum.milliseconds + milliseconds,
  }));
}

/** A cell that only uploads a few numbers has nothing worth timing. */
function isWorthTiming(steps: readonly TimelineStep[]): boolean {
  return steps.some(({ kind, milliseconds }) => kind === 'dispatch' || milliseconds >= 1);
}

declare global {
  interface HTMLElementEventMap {
    /** Names an operation of the library that the cell has used. */
    'kb-open-source': CustomEvent<string>;
    /** Asks to go to a cell, or to a place in it. */
    'kb-reveal': CustomEvent<{ cell: string; position?: Position }>;
  }
}
