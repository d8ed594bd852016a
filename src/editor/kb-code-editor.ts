import { html, nothing, type PropertyValues, type TemplateResult } from 'lit';
import { customElement, property, query, state } from 'lit/decorators.js';
import type { NotebookDocument } from '../notebook/document.ts';
import type { Language } from '../notebook/kinds.ts';
import { differsInContent, KbElement } from '../ui/element.ts';
import './kb-plain-editor.ts';
import type { KbPlainEditor } from './kb-plain-editor.ts';
import { lineMarks, type LineMarks } from './line-marks.ts';
import type { LiveEditor } from './monaco/live-editor.ts';
import { countLines, type Marker, type TextRange } from './types.ts';

/** Monaco takes over touch scrolling, and has no handles for selecting by finger. */
const touchOnly = matchMedia('(hover: none) and (pointer: coarse)');

let monaco: typeof import('./monaco/monaco.ts') | undefined;
let loading: Promise<void> | undefined;

function loadMonaco(): Promise<void> {
  loading ??= import('./monaco/monaco.ts')
    .then(async (module) => {
      await module.prepare();
      monaco = module;
    })
    .catch((error: unknown) => console.warn('Monaco did not load; editing stays plain.', error));
  return loading;
}

/** A cell's code: Monaco while it is near the screen, and plain text of the same size otherwise. */
@customElement('kb-code-editor')
export class KbCodeEditor extends KbElement {
  @property() source = '';
  @property() language: Language = 'wgsl';
  @property() label = '';
  /** The id of its cell in `notebook`, whose other cells give it names and types. */
  @property({ attribute: false }) cell = '';
  @property({ attribute: false }) notebook: NotebookDocument | undefined;
  @property({ attribute: false, hasChanged: differsInContent }) markers: readonly Marker[] = [];
  @property({ attribute: false }) marks: LineMarks | undefined;
  @state() private isLive = false;
  @query('kb-plain-editor') private plain?: KbPlainEditor;
  @query('.monaco-host') private host!: HTMLElement;

  #editor: LiveEditor | undefined;
  #isNear = false;
  readonly #observer = new IntersectionObserver(
    (entries) => {
      this.#isNear = entries.at(-1)!.isIntersecting;
      if (this.#isNear && !touchOnly.matches) void loadMonaco().then(() => this.#goLive());
      else if (this.isLive && !this.matches(':focus-within')) this.#goPlain();
    },
    { rootMargin: '400px 0px' },
  );

  override connectedCallback(): void {
    super.connectedCallback();
    this.#observer.observe(this);
  }

  protected override removed(): void {
    this.#isNear = false;
    this.#observer.disconnect();
    this.#editor?.dispose();
  }

  focusText(range?: TextRange): void {
    this.performUpdate();
    this.#isNear = true;
    this.#goLive();
    if (this.isLive) this.#editor?.focus(range);
    else this.plain?.focusText(range);
  }

  /** Where on the screen the line with this offset is, whether or not it is drawn. */
  lineBoxAt(offset: number): DOMRect {
    const style = getComputedStyle(this);
    const height = parseFloat(style.lineHeight);
    const above = countLines(this.source.slice(0, offset)) - 1;
    const { left, top, width } = this.getBoundingClientRect();
    const padding = parseFloat(style.getPropertyValue('--code-padding'));
    return new DOMRect(left, top + padding + above * height, width, height);
  }

  override render(): TemplateResult {
    this.style.setProperty('--lines', String(countLines(this.source)));
    return html`
      <div class="monaco-host" ?hidden=${!this.isLive}></div>
      ${
        this.isLive
          ? nothing
          : html`<kb-plain-editor
              .source=${this.source}
              .language=${this.language}
              .label=${this.label}
            ></kb-plain-editor>`
      }
      ${this.marks ? lineMarks(this.source, this.marks, (line) => this.emit('kb-breakpoint', { cell: this.cell, line })) : nothing}
    `;
  }

  protected override updated(changed: PropertyValues<this>): void {
    if (changed.has('source') || changed.has('language')) {
      this.#editor?.setText(this.source, this.language);
    }
    if (changed.has('markers')) this.#editor?.setMarkers(this.markers);
  }

  #goLive(): void {
    if (!monaco || this.isLive || !this.#isNear) return;
    const selection = this.matches(':focus-within') ? this.plain?.selection : undefined;
    this.#editor ??= new monaco.LiveEditor(this.source, this.language, {
      place: () => ({ notebook: this.notebook, cell: this.cell }),
      edit: (source) => this.emit('kb-input', source),
      reveal: (cell, position) => this.emit('kb-reveal', { cell, position }),
      insert: (source) => this.emit('kb-insert', { language: 'ts', source }),
      report: (typeErrors) => this.emit('kb-problems', typeErrors),
      setPopup: (isOpen) => this.toggleAttribute('data-popup', isOpen),
    });
    this.#editor.setMarkers(this.markers);
    this.isLive = true;
    this.performUpdate();
    this.#editor.show(this.host, this.label);
    if (selection) this.#editor.focus(selection);
  }

  #goPlain(): void {
    this.#editor?.hide();
    this.isLive = false;
  }
}

declare global {
  interface HTMLElementTagNameMap {
    'kb-code-editor': KbCodeEditor;
  }
  interface HTMLElementEventMap {
    /** Asks for a cell to be added below this one, and run. */
    'kb-insert': CustomEvent<{ language: Language; source: string }>;
    /** The cell's type errors, whenever they change. */
    'kb-problems': CustomEvent<Marker[]>;
  }
}
