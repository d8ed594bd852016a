import { html, nothing, type TemplateResult } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import { offsetAt } from '../../base/position.ts';
import { isText, KINDS, optionsOf } from '../../notebook/kinds.ts';
import { differsInContent, KbElement } from '../../ui/element.ts';
import '../../editor/kb-code-editor.ts';
import type { LineMarks } from '../../editor/line-marks.ts';
import type { Marker, TextRange } from '../../editor/types.ts';
import { isControlWord } from '../../notebook/controls.ts';
import { isRunnable, type Cell } from '../../notebook/model.ts';
import type { Problem } from '../../sandbox/protocol/messages.ts';
import { IDLE, type CellResult } from '../../sandbox/client/result.ts';
import type { WorkerChannel } from '../../sandbox/client/session.ts';
import { commandButton, sendCommand } from '../commands/command-buttons.ts';
import { describeCell } from './describe.ts';
import { isAttempted, isCheck, isSolution } from '../exercises/progress.ts';
import { forLearner, pointsOutOfSight } from '../exercises/wording.ts';
import { plural } from '../../base/format.ts';
import { icon } from '../../ui/icons.ts';
import './kb-cell-status.ts';
import './kb-cell-toolbar.ts';
import '../views/animation/kb-player.ts';
import '../prose/kb-prose.ts';
import type { FindPicture } from '../prose/markdown.ts';
import '../views/kb-outputs.ts';
import type { Focus, Workbench } from './workbench.ts';
import './cell.css';
import '../exercises/exercises.css';
import './side-by-side.css';

/** Shows while the cell as a whole has the focus. */
const MODE = html`<p class="mode" aria-hidden="true"><b>Keys are commands</b><span><kbd>Enter</kbd> edits</span><span><kbd>?</kbd> lists them</span></p>`;

/** One cell: its editor or prose, its toolbar, its status line and its outputs. */
@customElement('kb-cell')
export class KbCell extends KbElement {
  @property({ attribute: false }) workbench!: Workbench;
  @property({ attribute: false }) cell!: Cell;
  @property({ attribute: false }) file!: FindPicture;
  /** What the debugger draws on the code, which it also unfolds. */
  @property({ attribute: false }) marks: LineMarks | undefined;
  @state() private result: CellResult = IDLE;
  /** What to underline in this cell. */
  @state({ hasChanged: differsInContent }) private markers: readonly Problem[] = [];
  @state() private selected = false;
  @state() private edited = false;
  @state() private worker!: WorkerChannel;
  /** Most cells of a long notebook are never touched, and need no toolbar. */
  @state() private hasToolbar = false;
  /** Whether prose or folded code shows its editor for now. */
  @state() private isOpen = false;
  /** What the editor's own checker has found. */
  @state({ hasChanged: differsInContent }) private typeErrors: readonly Marker[] = [];

  constructor() {
    super();
    this.addEventListener('pointerenter', () => (this.hasToolbar = true));
  }

  /** Reads the workbench, and redraws only if something of this cell has changed. */
  refresh(cell: Cell): void {
    const { session, diagnostics } = this.workbench;
    this.cell = cell;
    this.result = session.result(cell.id);
    this.markers = diagnostics.of(cell);
    this.selected = this.workbench.isSelected(cell.id);
    this.edited = session.isEdited(cell);
    this.worker = session.worker;
  }

  /** Takes the keyboard at once, so that the very next key lands in the right place. */
  takeFocus(focus: Focus): void {
    this.isOpen = focus !== 'cell';
    if (focus === 'cell') this.focus({ preventScroll: true });
    this.performUpdate();
    const editor = this.querySelector('kb-code-editor') ?? this.querySelector('kb-plain-editor');
    if (focus !== 'cell') editor?.focusText(this.#rangeOf(focus));
    this.scrollIntoView({ block: 'nearest' });
  }

  /** Shows folded code for as long as the cell is selected. */
  unfold(): void {
    if (!isText(this.cell)) this.isOpen = true;
    this.performUpdate();
  }

  /** Scrolls to the line that the debugger is at. */
  async showCurrentLine(): Promise<void> {
    await this.updateComplete;
    await this.querySelector('kb-code-editor')?.updateComplete;
    this.querySelector('.line-marks [aria-current]')?.scrollIntoView({ block: 'nearest' });
  }

  protected override willUpdate(): void {
    this.refresh(this.cell);
    const { state, staleFrom } = this.result;
    if (this.selected) this.hasToolbar = true;
    else this.isOpen = false;
    this.toggleAttribute('selected', this.selected);
    this.dataset.id = this.cell.id;
    this.tabIndex = 0;
    this.role = 'group';
    this.ariaLabel = describeCell(this.cell);
    this.dataset.language = this.cell.language;
    const role = (['solution', 'exercise', 'check'] as const).find(
      (key) => optionsOf(this.cell)[key],
    );
    if (role) this.dataset.role = role;
    else delete this.dataset.role;
    if (this.isOpen && isSolution(this.cell)) this.workbench.revealed.add(this.cell.id);
    const outcome = this.workbench.session.needsGpu(this.cell.id)
      ? 'needs-gpu'
      : staleFrom
        ? 'stale'
        : state;
    this.dataset.state = this.edited && state !== 'running' ? 'edited' : outcome;
  }

  override render(): TemplateResult {
    return html`
      ${this.hasToolbar ? html`<kb-cell-toolbar .cell=${this.cell}></kb-cell-toolbar>` : nothing}
      ${isText(this.cell) ? this.#prose() : this.#code()}
      ${this.dataset.role === 'exercise' ? this.#exercise() : nothing}
      ${isRunnable(this.cell) ? this.#results() : nothing}
      ${this.selected ? MODE : nothing}
    `;
  }

  #prose(): TemplateResult {
    const { source } = this.cell;
    return this.isOpen
      ? html`<div class="well">
          <kb-plain-editor label="Markdown" .source=${source}></kb-plain-editor>
        </div>`
      : html`<kb-prose .source=${source} .file=${this.file} @dblclick=${this.#edit}></kb-prose>`;
  }

  #code(): TemplateResult {
    const { language, source, words } = this.cell;
    if (isSolution(this.cell) && !this.isOpen) {
      return html`<div class="well">
        <button class="folded" @click=${this.#edit}>${icon('next')} ${describeCell(this.cell)}</button>
      </div>`;
    }
    // The source of a check holds the hints, so showing it would give them away.
    const hasHints = isCheck(this.cell) && source.includes('// Hint:');
    const isFolded = (optionsOf(this.cell).hidden || hasHints) && !this.isOpen && !this.marks;
    return html`
      <div class="gutter" ?hidden=${!isRunnable(this.cell)}>
        ${commandButton(this.result.state === 'running' ? 'stop' : 'run')}
      </div>
      <div class="well">
        <div class="tags">
          ${words.filter((word) => !isControlWord(word)).map((word) => html`<code>${word}</code>`)}<span>${KINDS[language].title}</span>
        </div>
        <button class="folded" ?hidden=${!isFolded} @click=${this.#edit}>
          ${icon('next')} ${plural(source.split('\n').length, 'line')} folded
        </button>
        <kb-code-editor
          ?hidden=${isFolded}
          label="${KINDS[language].title} code. Escape leaves the editor."
          .language=${language}
          .source=${source}
          .markers=${this.markers}
          .marks=${this.marks}
          .cell=${this.cell.id}
          .notebook=${this.workbench.document}
          @kb-problems=${({ detail }: CustomEvent<Marker[]>) => (this.typeErrors = detail)}
        ></kb-code-editor>
      </div>
    `;
  }

  #exercise(): TemplateResult {
    void import('../exercises/kb-exercise.ts');
    return html`<kb-exercise .workbench=${this.workbench} .cell=${this.cell.id}></kb-exercise>`;
  }

  /** The access map of the call that a failing check blames, or else of its last call. */
  #checkMap(): unknown {
    const { state, problems, recorded, outputs } = this.result;
    if (state !== 'failed' || !isCheck(this.cell)) return nothing;
    const call = problems.find(({ suspect }) => suspect)?.suspect?.call ?? recorded?.at(-1)?.id;
    if (!call || outputs.some(({ kind }) => kind === 'accesses')) return nothing;
    void import('../exercises/kb-check-map.ts');
    const open = isAttempted(this.workbench, optionsOf(this.cell).check!);
    return html`<kb-check-map .worker=${this.worker} .call=${call} .open=${open}></kb-check-map>`;
  }

  #results(): TemplateResult {
    const { problems, state, frame, animated } = this.result;
    const hasRun = !this.edited && (state === 'done' || state === 'failed');
    const typeError = this.typeErrors[0] && { ...this.typeErrors[0], cell: this.cell.id };
    return html`
      <div class="problems" tabindex="-1">${problems.map((problem) => this.#problem(problem))}</div>
      <div class="aside">
      <div class="results" tabindex="-1" data-state=${this.dataset.state!}>
      <kb-outputs .cell=${this.cell} .result=${this.result} .worker=${this.worker}></kb-outputs>
      ${this.#checkMap()}
      ${animated ? html`<kb-player .cell=${this.cell.id} .frame=${frame} .worker=${this.worker}></kb-player>` : nothing}
      </div>
      </div>
      <kb-cell-status .needsGpu=${this.dataset.state === 'needs-gpu'}
        .cell=${this.cell.id}
        .result=${this.result}
        .edited=${this.edited}
        .hint=${hasRun ? undefined : (this.markers[0] ?? typeError)}
        .describe=${this.#describe}
      ></kb-cell-status>
    `;
  }

  #problem({ severity, message, cell, line, column, suspect }: Problem): TemplateResult {
    const elsewhere = cell === this.cell.id ? '' : ` of the ${this.#describe(cell)}`;
    const reveal = (): void => this.emit('kb-reveal', { cell, position: { line, column } });
    const isUnmet = severity === 'error' && isCheck(this.cell);
    const isForLearner = isUnmet && !this.isOpen;
    return html`<div class="problem ${severity}" role=${severity === 'error' && !isUnmet ? 'alert' : 'note'}>
      ${isUnmet ? html`<strong>Not yet</strong>` : nothing}
      ${isForLearner && pointsOutOfSight(this.workbench, cell) ? nothing : html`<button class="link" @click=${reveal}>Line ${line}, column ${column}${elsewhere}</button>`}
      ${suspect ? html`<button class="link" @click=${() => this.emit('kb-debug', suspect)}>Step through it</button>` : nothing}
      <pre>${isForLearner ? forLearner(this.workbench, this.cell, message) : message}</pre>
    </div>`;
  }

  readonly #describe = (id: string): string => {
    const cell = this.workbench.document.cell(id);
    return cell ? describeCell(cell) : 'deleted cell';
  };

  #rangeOf(focus: Focus): TextRange | undefined {
    if (typeof focus === 'string') return undefined;
    if (Array.isArray(focus)) return focus;
    const offset = offsetAt(this.cell.source, focus);
    return [offset, offset];
  }

  #edit(): void {
    sendCommand(this, 'edit');
  }
}

declare global {
  interface HTMLElementTagNameMap {
    'kb-cell': KbCell;
  }
}
