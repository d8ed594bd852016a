import { editor, MarkerSeverity, Range } from 'monaco-editor/editor.js';
import { differenceOf } from '../../base/difference.ts';
import { KINDS, type Language } from '../../notebook/kinds.ts';
import { followEntryPointClicks, markEntryPoints } from './entry-points.ts';
import { owners, type EditorOwner } from './model-context.ts';
import { markPasted } from './pasted-characters.ts';
import { followPopups } from './popups.ts';
import { followTypes } from './type-check.ts';
import type { Marker, TextRange } from '../types.ts';
import { followVisiblePart } from '../visible-part.ts';

const TYPING_PAUSE_MS = 250;

const SEVERITIES = {
  error: MarkerSeverity.Error,
  warning: MarkerSeverity.Warning,
  info: MarkerSeverity.Info,
};

const OPTIONS: editor.IStandaloneEditorConstructionOptions & Record<string, unknown> = {
  tabSize: 2,
  detectIndentation: false,
  // Only under its dotted name does this setting reach the text models.
  'bracketPairColorization.enabled': false,
  automaticLayout: true,
  contextmenu: false,
  fixedOverflowWidgets: true,
  folding: false,
  lightbulb: { enabled: editor.ShowLightbulbIconMode.Off },
  wordBasedSuggestions: 'off',
  // Enter on a word that is already whole starts a new line.
  acceptSuggestionOnEnter: 'smart',
  suggest: { showInlineDetails: true },
  guides: { indentation: false },
  lineNumbersMinChars: 4,
  lineDecorationsWidth: 14,
  minimap: { enabled: false },
  overviewRulerLanes: 0,
  overviewRulerBorder: false,
  renderLineHighlight: 'none',
  matchBrackets: 'near',
  scrollBeyondLastLine: false,
  scrollBeyondLastColumn: 2,
  // The cell is as tall as its text, and the wheel belongs to the page.
  scrollbar: {
    vertical: 'hidden',
    verticalScrollbarSize: 0,
    horizontalScrollbarSize: 6,
    alwaysConsumeMouseWheel: false,
    ignoreHorizontalScrollbarInContentHeight: true,
    useShadows: false,
  },
  // Tab indents inside an editor, so Tab must not lead into one: Enter does, and Escape leaves.
  tabIndex: -1,
};

function metricsOf(host: HTMLElement): editor.IEditorOptions {
  const style = getComputedStyle(host);
  const padding = parseFloat(style.getPropertyValue('--code-padding'));
  return {
    fontFamily: style.fontFamily,
    fontSize: parseFloat(style.fontSize),
    lineHeight: parseFloat(style.lineHeight),
    padding: { top: padding, bottom: padding },
  };
}

/** One cell's text in Monaco. The text model outlives each view of it. */
export class LiveEditor {
  readonly #model: editor.ITextModel;
  readonly #owner: EditorOwner;
  #decorations: string[] = [];
  #decorating: ReturnType<typeof setTimeout> | undefined;
  #view: editor.IStandaloneCodeEditor | undefined;
  #viewState: editor.ICodeEditorViewState | null = null;

  constructor(source: string, language: Language, owner: EditorOwner) {
    this.#owner = owner;
    this.#model = editor.createModel(source, KINDS[language].grammar!);
    this.#model.setEOL(editor.EndOfLineSequence.LF);
    owners.set(this.#model, owner);
    this.#decorate();
    this.#model.onDidChangeLanguage(() => this.#decorate());
    this.#model.onDidChangeContent(() => {
      owner.edit(this.#model.getValue());
      // Finding the marks reads the whole text. Until then, Monaco moves them with the edits.
      clearTimeout(this.#decorating);
      this.#decorating = setTimeout(() => this.#decorate(), TYPING_PAUSE_MS);
    });
  }

  /** Shows the editor in `host`, with the metrics that the styles give to static code there. */
  show(host: HTMLElement, ariaLabel: string): void {
    const view = editor.create(host, {
      ...OPTIONS,
      ...metricsOf(host),
      model: this.#model,
      ariaLabel,
    });
    view.restoreViewState(this.#viewState);
    view.onDidChangeCursorPosition(({ source }) => {
      if (source !== 'mouse' && view.hasTextFocus()) this.#scrollToCaret();
    });
    followVisiblePart(view);
    followEntryPointClicks(view);
    followPopups(view, (isOpen) => this.#owner.setPopup(isOpen));
    const resize = (): void => view.updateOptions(metricsOf(host));
    addEventListener('kb-font-size', resize);
    // A narrow window has smaller code.
    addEventListener('resize', resize);
    const stopChecking = followTypes(this.#model, this.#owner);
    view.onDidDispose(() => {
      removeEventListener('kb-font-size', resize);
      removeEventListener('resize', resize);
      stopChecking();
      this.#owner.setPopup(false);
    });
    view.render(true);
    this.#view = view;
  }

  hide(): void {
    this.#viewState = this.#view?.saveViewState() ?? null;
    this.#view?.dispose();
    this.#view = undefined;
  }

  focus(range?: TextRange): void {
    this.#view?.focus();
    if (!range) return;
    const [start, end] = range.map((offset) => this.#model.getPositionAt(offset));
    this.#view?.setSelection(Range.fromPositions(start!, end));
  }

  /** Follows a change made elsewhere, leaving the caret and the marks in the rest as they are. */
  setText(text: string, language: Language): void {
    editor.setModelLanguage(this.#model, KINDS[language].grammar!);
    const { start, removed, added } = differenceOf(this.#model.getValue(), text);
    if (!removed && !added) return;
    const [from, to] = [start, start + removed.length].map((at) => this.#model.getPositionAt(at));
    this.#model.applyEdits([{ range: Range.fromPositions(from!, to), text: added }]);
  }

  setMarkers(markers: readonly Marker[]): void {
    const data = markers.map(({ severity, message, line, column, length }) => {
      const start = this.#model.validatePosition({ lineNumber: line, column });
      const end = this.#model.modifyPosition(start, length);
      return { ...Range.fromPositions(start, end), severity: SEVERITIES[severity], message };
    });
    editor.setModelMarkers(this.#model, 'kernelbook', data);
  }

  dispose(): void {
    this.hide();
    clearTimeout(this.#decorating);
    this.#model.dispose();
  }

  #decorate(): void {
    const decorations = [...markPasted(this.#model), ...markEntryPoints(this.#model)];
    this.#decorations = this.#model.deltaDecorations(this.#decorations, decorations);
  }

  /** Monaco scrolls only itself, so the page is made to follow the caret, once it has been drawn. */
  #scrollToCaret(): void {
    requestAnimationFrame(() => {
      const position = this.#view?.getPosition();
      const host = this.#view?.getContainerDomNode();
      if (!this.#view?.hasTextFocus() || !position || !host) return;
      const mark = host.parentElement!.appendChild(document.createElement('div'));
      mark.className = 'caret-mark';
      mark.style.top = `${this.#view.getTopForLineNumber(position.lineNumber)}px`;
      mark.scrollIntoView({ block: 'nearest' });
      mark.remove();
    });
  }
}
