import { html, nothing, type PropertyValues, type TemplateResult } from 'lit';
import { customElement, property, query, state } from 'lit/decorators.js';
import { keyed } from 'lit/directives/keyed.js';
import { isKernel } from '../../notebook/kinds.ts';
import { differsInContent, KbElement } from '../../ui/element.ts';
import type { AccessMap, Invocation, RecordedCall, Trace } from '../../sandbox/protocol/debug.ts';
import { icon } from '../../ui/icons.ts';
import { keyOf } from '../commands/keys.ts';
import { LatestRequest } from '../views/latest-request.ts';
import { choice, numberField, tabs } from '../views/tools.ts';
import type { Workbench } from '../notebook/workbench.ts';
import { followLine } from './breakpoints.ts';
import './kb-access-map.ts';
import './kb-stepper.ts';
import type { KbStepper } from './kb-stepper.ts';
import type { DebugRequest } from './request.ts';
import './debugger.css';

type Events = HTMLElementEventMap;
type Breakpoint = Events['kb-breakpoint']['detail'];
type Tab = 'step' | 'accesses';

/** The panel at the foot of the window. It chooses a cell's call and invocation, and replays them. */
@customElement('kb-debugger')
export class KbDebugger extends KbElement {
  @property({ attribute: false }) workbench!: Workbench;
  @property({ attribute: false }) request!: DebugRequest & { cell: string };
  @state() private calls: readonly RecordedCall[] = [];
  @state() private call: RecordedCall | undefined;
  @state() private invocation: Invocation = [0, 0, 0];
  @state() private tab: Tab = 'step';
  /**
   * The breakpoints. Each keeps the text that its cell had when it was set, to find its line after
   * edits.
   */
  @state() private anchors: readonly (Breakpoint & { source: string })[] = [];
  /** The text that the trace is of, for each of its cells that has not been edited since. */
  @state({ hasChanged: differsInContent }) private sources: [cell: string, text: string][] = [];
  /** The WGSL as it last ran. An edit can move a kernel's lines without re-running its caller. */
  @state() private compiled = '';
  @query('dialog') private panel!: HTMLElement;
  @query('kb-stepper') private stepper?: KbStepper;
  readonly #trace = new LatestRequest<{
    trace: Trace;
    kernel: string;
    sources: [string, string][];
  }>(this);
  readonly #map = new LatestRequest<AccessMap>(this);
  /**
   * Called on a resize, and also before a step scrolls to its line, when the resize observer has
   * yet to fire.
   */
  readonly #makeRoom = (): void => reserve(`${this.panel.offsetHeight}px`);
  readonly #resizes = new ResizeObserver(this.#makeRoom);
  #unsubscribe: (() => void) | undefined;
  /** The call's place among the cell's, by which it is found again after a re-run. */
  #place = { index: 0, kernel: '' };

  /** The breakpoints, at the lines that they have in the traced text. */
  get #breakpoints(): Breakpoint[] {
    const traced = new Map(this.#trace.answer?.sources);
    return this.anchors.flatMap(({ cell, line, source }) => {
      const now = followLine(source, line, traced.get(cell) ?? source);
      return now ? [{ cell, line: now }] : [];
    });
  }

  /** The invocation that the access map is to show, unless the reader has named none. */
  get #mapped(): Invocation | undefined {
    return this.request.invocation || this.invocation.some(Boolean) ? this.invocation : undefined;
  }

  toggleBreakpoint({ cell, line }: Breakpoint): void {
    const source = this.workbench.document.cell(cell)?.source ?? '';
    const others = this.anchors.filter(
      (at) => at.cell !== cell || followLine(at.source, at.line, source) !== line,
    );
    this.anchors =
      others.length < this.anchors.length ? others : [...others, { cell, line, source }];
    if (!this.matches(':focus-within')) this.panel.focus();
  }

  protected override firstUpdated(): void {
    this.#unsubscribe = this.workbench.subscribe(() => this.#follow());
    this.#resizes.observe(this.panel);
  }

  protected override removed(): void {
    this.#unsubscribe?.();
    this.#resizes.disconnect();
    reserve('');
  }

  protected override willUpdate(changed: PropertyValues<this>): void {
    const { session } = this.workbench;
    if (changed.has('request')) {
      const { cell, call, invocation = [0, 0, 0] } = this.request;
      this.calls = session.result(cell).recorded ?? [];
      [this.invocation, this.tab] = [invocation, 'step'];
      this.#noteCompiled();
      this.#choose(call === undefined ? 0 : this.calls.findIndex(({ id }) => id === call));
    }
    const { call, invocation } = this;
    this.#dropEdited();
    if (!call) return;
    this.#trace.ask(call, [invocation, this.compiled], () => this.#record(call, invocation));
    const mapped = this.#mapped;
    if (this.tab === 'accesses')
      this.#map.ask(call, [mapped, this.compiled], () =>
        session.worker.call('accesses', call.id, mapped),
      );
  }

  protected override updated(changed: PropertyValues<this>): void {
    if (changed.has('request')) this.panel.focus();
  }

  override render(): TemplateResult {
    const isBusy = this.#trace.isPending || this.#map.isPending;
    return html`<dialog open tabindex="-1" aria-label="Debugger" aria-busy=${isBusy} @keydown=${this.#onKey} @kb-marks=${this.#makeRoom}
      @kb-invocation=${({ detail }: Events['kb-invocation']) => this.#stepThrough(detail)}>
      <header>
        ${tabs<Tab>('Tool', { step: 'Step', accesses: 'Access map' }, this.tab, (tab) => (this.tab = tab))}
        ${this.call ? this.#choosers(this.call) : nothing}
        ${isBusy ? html`<span class="after-a-second">Recording…</span>` : nothing}
        <button class="button close" aria-label="Close the debugger" title="Close (Esc)" @click=${this.#close}>${icon('close')}</button>
      </header>
      <div class="body">${this.#body()}</div>
    </dialog>`;
  }

  #choosers(call: RecordedCall): TemplateResult {
    const names = this.calls.map(({ kernel }, index) =>
      this.calls.length > 1 ? `${index + 1}. ${kernel}` : kernel,
    );
    const sides = Math.max(1, call.size.findLastIndex((side) => side > 1) + 1);
    const field = (name: string, axis: number): TemplateResult =>
      numberField(
        name,
        this.invocation[axis],
        (value) => (this.invocation = this.invocation.with(axis, value) as Invocation),
        call.size[axis]! - 1,
      );
    return html`${choice('Call', names, names[this.#place.index]!, (name) => this.#choose(names.indexOf(name)))}
      <span class="invocation" ?hidden=${this.tab !== 'step'}>
        ${call.stage === 'fragment' ? 'Pixel' : 'Invocation'} ${['x', 'y', 'z'].slice(0, sides).map(field)}
      </span>`;
  }

  #body(): TemplateResult {
    const failure = this.call
      ? (this.tab === 'step' ? this.#trace : this.#map).failure
      : 'This call is no longer recorded. Run its cell, or step one frame of its animation.';
    if (failure) return html`<p class="caption warning" role="alert">${failure}</p>`;
    const [traced, map] = [this.#trace.answer, this.tab === 'accesses' && this.#map.answer];
    const stepper = html`<kb-stepper ?hidden=${this.tab !== 'step'} .trace=${traced?.trace} .sources=${new Map(this.sources)} .breakpoints=${this.#breakpoints}></kb-stepper>`;
    return html`${traced ? keyed(traced.kernel, stepper) : nothing}
      ${map ? html`<kb-access-map .map=${map}></kb-access-map>` : nothing}`;
  }

  async #record(
    { id, kernel }: RecordedCall,
    invocation: Invocation,
  ): Promise<{ trace: Trace; kernel: string; sources: [string, string][] }> {
    const { session, document } = this.workbench;
    const asRun = document.cells.filter((cell) => !session.isEdited(cell));
    const trace = await session.worker.call('trace', id, invocation);
    const cells = new Set(trace.invocations.flatMap(({ steps }) => steps.map(({ cell }) => cell)));
    const traced = asRun.filter((cell) => cells.has(cell.id));
    return { trace, kernel, sources: traced.map((cell) => [cell.id, cell.source]) };
  }

  #choose(index: number): void {
    const call = (this.call = this.calls[index]);
    if (!call) return;
    this.#place = { index, kernel: call.kernel };
    this.invocation = this.invocation.map((at, axis) =>
      Math.max(0, Math.min(at, call.size[axis]! - 1)),
    ) as Invocation;
  }

  #stepThrough(invocation: Invocation): void {
    [this.invocation, this.tab] = [invocation, 'step'];
    this.panel.focus();
  }

  /** Keeps up with edits and re-runs. */
  #follow(): void {
    const { session, document } = this.workbench;
    if (!document.cell(this.request.cell)) return this.#close();
    this.#dropEdited();
    this.#noteCompiled();
    const { state, recorded = [] } = session.result(this.request.cell);
    if (state === 'running' || recorded === this.calls) return;
    if (recorded.length + this.calls.length === 0) return;
    this.calls = recorded;
    const { index, kernel } = this.#place;
    this.#choose(
      recorded[index]?.kernel === kernel
        ? index
        : recorded.findIndex((call) => call.kernel === kernel),
    );
  }

  #noteCompiled(): void {
    const { session, document } = this.workbench;
    const cells = document.cells.filter(isKernel);
    if (session.running || cells.some((cell) => session.isEdited(cell))) return;
    this.compiled = cells.map(({ source }) => source).join('\n');
  }

  #dropEdited(): void {
    const { answer, failure } = this.#trace;
    const sources = this.call && !failure ? (answer?.sources ?? []) : [];
    const kept = sources.filter(([id, text]) => this.workbench.document.cell(id)?.source === text);
    if (kept.length === 0 && this.sources.length > 0)
      this.emit('kb-marks', { marks: new Map(), hasMoved: false });
    this.sources = kept;
  }

  #onKey(event: KeyboardEvent): void {
    const key = keyOf(event);
    if (key === 'Escape') return this.#close();
    const target = event.target as Element;
    const isFields = target.matches('select, [type=number]');
    if (this.tab === 'step' && !isFields && this.stepper?.press(key)) event.preventDefault();
  }

  #close(): void {
    this.emit('kb-debug-end', undefined);
  }
}

/** Makes room under the notebook, and keeps what is scrolled into view above the panel. */
function reserve(height: string): void {
  document.documentElement.style.setProperty('--dock', height);
}

declare global {
  interface HTMLElementTagNameMap {
    'kb-debugger': KbDebugger;
  }
  interface HTMLElementEventMap {
    'kb-debug-end': CustomEvent<undefined>;
  }
}
