import { html, nothing, type TemplateResult } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import { repeat } from 'lit/directives/repeat.js';
import { KINDS, LANGUAGES, optionsOf } from '../../notebook/kinds.ts';
import { KbElement } from '../../ui/element.ts';
import type { Cell, Language } from '../../notebook/model.ts';
import type { DebugRequest } from '../debugger/request.ts';
import { dragCell } from './drag.ts';
import { icon } from '../../ui/icons.ts';
import './kb-cell.ts';
import type { KbCell } from './kb-cell.ts';
import { anchorOf, HEADINGS, type FindPicture } from '../prose/markdown.ts';
import { SideBySide } from './side-by-side.ts';
import type { Update, Workbench } from './workbench.ts';

type Events = HTMLElementEventMap;

/** The cells of one workbench, for as long as it is open. */
@customElement('kb-notebook')
export class KbNotebook extends KbElement {
  @property({ attribute: false }) workbench!: Workbench;
  /** Finds the pictures that prose refers to. */
  @property({ attribute: false }) file!: FindPicture;
  @property({ type: Boolean, attribute: 'side-by-side', reflect: true }) sideBySide = false;
  @state() private debugging: (DebugRequest & { cell: string }) | undefined;
  #unsubscribe: (() => void) | undefined;
  /** The elements of the cells, in the order shown. */
  #elements = new Map<string, KbCell>();
  readonly #columns = new SideBySide();

  override connectedCallback(): void {
    super.connectedCallback();
    this.#unsubscribe = this.workbench.subscribe((update) => this.#onUpdate(update));
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.#unsubscribe?.();
    this.#columns.arrange([], []);
  }

  override render(): TemplateResult {
    const { cells } = this.workbench.document;
    return html`<div @kb-reveal=${this.#onReveal} @click=${this.#followAnchor} @pointerdown=${this.#onPress}
      @kb-breakpoint=${({ detail }: Events['kb-breakpoint']) => this.querySelector('kb-debugger')?.toggleBreakpoint(detail)}>
      ${repeat(
        cells,
        (cell) => cell.id,
        (cell, index) => html`${this.#adder(index)}${this.#cell(cell)}`,
      )}
      ${this.#adder(cells.length)}
      ${this.debugging ? html`<kb-debugger .workbench=${this.workbench} .request=${this.debugging} @kb-marks=${({ detail }: Events['kb-marks']) => this.#mark(detail)} @kb-debug-end=${this.#endDebugging}></kb-debugger>` : nothing}
    </div>`;
  }

  protected override updated(): void {
    const elements = [...this.querySelectorAll('kb-cell')];
    this.#elements = new Map(elements.map((element) => [element.cell.id, element]));
    // The cells draw themselves after this, and are measured before the page is painted.
    void Promise.all(elements.map((element) => element.updateComplete)).then(() => this.#arrange());
  }

  #arrange(): void {
    const elements = this.sideBySide && this.isConnected ? [...this.#elements.values()] : [];
    this.#columns.arrange(
      elements.map(({ cell }) => cell),
      elements,
    );
  }

  #cell(cell: Cell): TemplateResult {
    const { document } = this.workbench;
    const select = (): void => this.workbench.select(cell.id);
    return html`<kb-cell
      .workbench=${this.workbench}
      .cell=${cell}
      .file=${this.file}
      @focusin=${select}
      @kb-command=${select}
      @kb-input=${({ detail }: Events['kb-input']) => document.edit(cell.id, detail)}
      @kb-control=${({ detail }: Events['kb-control']) => document.setControl(cell.id, detail.key, detail.value)}
      @kb-debug=${({ detail }: Events['kb-debug']) => this.#debug({ cell: cell.id, ...detail })}
      @kb-insert=${({ detail }: CustomEvent<Pick<Cell, 'language' | 'source'>>) => this.workbench.addAndRun(cell.id, detail)}
      @kb-open-source=${({ detail }: Events['kb-open-source']) => this.workbench.openSource(cell.id, detail)}
      @kb-word=${({ detail }: Events['kb-word']) => document.setWord(cell.id, detail.key, detail.value)}
    ></kb-cell>`;
  }

  /**
   * The buttons that add a cell at `index`. Tab reaches only the last; between cells, the keys A
   * and B add one.
   */
  #adder(index: number): TemplateResult {
    const isLast = index === this.workbench.document.cells.length;
    const button = (language: Language): TemplateResult =>
      html`<button
        class="button"
        tabindex=${isLast ? 0 : -1}
        aria-label="Add a ${KINDS[language].title} cell"
        @click=${() => this.workbench.add(index, 'editor', language)}
      >
        ${icon('plus')}${KINDS[language].title}
      </button>`;
    return html`<div class="adder ${isLast ? 'last' : ''}" aria-hidden=${!isLast}>
      ${LANGUAGES.map(button)}
    </div>`;
  }

  /** The list is drawn again only when its cells, their order or their languages have changed. */
  #onUpdate({ cell: id, focus }: Update): void {
    const { document } = this.workbench;
    const only = id && document.cell(id);
    if (only) this.#elements.get(only.id)?.refresh(only);
    if (id) return;
    const elements = [...this.#elements.values()];
    const isShown = ({ id, language }: Cell, index: number): boolean =>
      elements[index]?.cell.id === id && elements[index].cell.language === language;
    if (elements.length !== document.cells.length || !document.cells.every(isShown))
      this.requestUpdate();
    for (const cell of document.cells) this.#elements.get(cell.id)?.refresh(cell);
    if (!focus) return;
    this.performUpdate();
    this.#elements.get(this.workbench.selected?.id ?? '')?.takeFocus(focus);
  }

  async #debug(request: DebugRequest & { cell: string }): Promise<void> {
    await import('../debugger/kb-debugger.ts');
    this.debugging = request;
  }

  #endDebugging(): void {
    this.debugging = undefined;
    this.#mark({ marks: new Map(), hasMoved: false });
    this.#elements.get(this.workbench.selected?.id ?? '')?.focus({ preventScroll: true });
  }

  #mark({ marks, hasMoved }: Events['kb-marks']['detail']): void {
    for (const [id, element] of this.#elements) {
      element.marks = marks.get(id);
      if (hasMoved && element.marks?.current) void element.showCurrentLine();
    }
  }

  #onPress(event: PointerEvent): void {
    const isOnHandle = (event.target as Element).closest('kb-cell-toolbar .handle');
    if (isOnHandle && event.button === 0) dragCell(event, this, this.workbench);
  }

  #onReveal({ detail }: Events['kb-reveal']): void {
    this.workbench.select(detail.cell, detail.position ?? 'cell');
  }

  /**
   * Scrolls to a link such as `#noise` by hand, because the address's fragment names the notebook
   * and must stay.
   */
  #followAnchor(event: Event): void {
    const href = (event.target as Element).closest('a')?.getAttribute('href');
    const name = /^#([^=]*)$/.exec(href ?? '')?.[1];
    if (name === undefined) return;
    event.preventDefault();
    const cell = this.workbench.document.cells.find((cell) => optionsOf(cell).name === name);
    if (cell) return this.workbench.select(cell.id, 'cell');
    const headings = [...this.querySelectorAll(HEADINGS)];
    headings.find((heading) => encodeURI(anchorOf(heading.textContent)) === name)?.scrollIntoView();
  }
}
