// What both languages offer Monaco alike. Each supplies the answers, in offsets.

import {
  editor,
  languages,
  Uri,
  type IMarkdownString,
  type IPosition,
  type Position,
} from 'monaco-editor/editor.js';
import { KINDS } from '../../notebook/kinds.ts';
import type { Cell } from '../../notebook/model.ts';
import type { Range } from '../../wgsl/syntax/mapped-text.ts';
import type { SignatureHelp } from '../../wgsl/service/complete.ts';
import type { Description, Hover } from '../../wgsl/service/describe.ts';
import type { FileRange } from '../../wgsl/service/workspace.ts';
import { byteDiagram } from './byte-diagram.ts';
import { contextOf, owners, rangeIn } from './model-context.ts';

export interface Caret {
  cells: readonly Cell[];
  id: string;
  offset: number;
}

interface Suggestion {
  label: string;
  kind: string;
  order: string;
  /** What it replaces; by default, the word begun. */
  range?: Range;
  detail?: string;
  documentation?: string;
}

type Answer<T> = T | undefined | Promise<T | undefined>;

interface LanguageService {
  /** The characters that open suggestions, each with a test of the line up to it. */
  triggers: [characters: string, before: RegExp];
  complete(caret: Caret): Answer<Suggestion[]>;
  details?(caret: Caret, label: string): Answer<Description>;
  hover(caret: Caret): Answer<Hover>;
  signatureHelp(caret: Caret): Answer<SignatureHelp>;
  definition(caret: Caret): Answer<FileRange>;
}

const { CompletionItemKind: Kind } = languages;
const COMPLETION_KINDS: Record<string, languages.CompletionItemKind> = {
  function: Kind.Function,
  method: Kind.Method,
  constant: Kind.Constant,
  field: Kind.Field,
  property: Kind.Field,
  type: Kind.Struct,
  class: Kind.Class,
  interface: Kind.Interface,
  keyword: Kind.Keyword,
  module: Kind.Module,
  string: Kind.Constant,
};

export function caretAt(model: editor.ITextModel, position: IPosition): Caret {
  return { ...contextOf(model), offset: model.getOffsetAt(position) };
}

/** Comments are anyone's text, so all but their `code` is kept from reading as Markdown. */
function prose(text: string): IMarkdownString {
  return {
    value: text.replace(/`[^`\n]*`|[!-/:-@[-`{-~]/g, (found) =>
      found.length > 1 ? found : `\\${found}`,
    ),
  };
}

export function registerService(language: string, service: LanguageService): void {
  const carets = new WeakMap<object, Caret>();
  const fenced = (code: string): IMarkdownString => ({
    value: `~~~~~~~~${language}\n${code}\n~~~~~~~~`,
  });
  const [triggers, wanted] = service.triggers;

  languages.registerCompletionItemProvider(language, {
    triggerCharacters: [...triggers],
    async provideCompletionItems(model, position, { triggerCharacter }) {
      const line = model.getLineContent(position.lineNumber).slice(0, position.column - 1);
      if (triggerCharacter && !wanted.test(line)) return undefined;
      const caret = caretAt(model, position);
      const word = {
        start: caret.offset - model.getWordUntilPosition(position).word.length,
        end: caret.offset,
      };
      const found = (await service.complete(caret)) ?? [];
      if (model.isDisposed()) return undefined;
      const usual = rangeIn(model, word);
      const suggestions = found.map(({ label, kind, order, range, detail, documentation }) => ({
        label,
        insertText: label,
        kind: COMPLETION_KINDS[kind] ?? Kind.Variable,
        sortText: order,
        range: range ? rangeIn(model, range) : usual,
        detail,
        documentation: documentation ? prose(documentation) : undefined,
      }));
      for (const suggestion of suggestions) carets.set(suggestion, caret);
      return { suggestions };
    },
    async resolveCompletionItem(item) {
      const caret = carets.get(item);
      const found = caret && (await service.details?.(caret, item.insertText));
      return found ? { ...item, detail: found.code, documentation: prose(found.text) } : item;
    },
  });

  languages.registerHoverProvider(language, {
    async provideHover(model, position) {
      const found = await service.hover(caretAt(model, position));
      if (!found || model.isDisposed()) return undefined;
      const diagram = found.layout ? [{ value: byteDiagram(found.layout), supportHtml: true }] : [];
      return {
        range: rangeIn(model, found),
        contents: [fenced(found.code), prose(found.text), ...diagram],
      };
    },
  });

  languages.registerSignatureHelpProvider(language, {
    signatureHelpTriggerCharacters: ['(', ','],
    signatureHelpRetriggerCharacters: [')'],
    async provideSignatureHelp(model, position) {
      const help = await service.signatureHelp(caretAt(model, position));
      if (!help) return undefined;
      const signatures = help.signatures.map(({ label, parameters, documentation }) => ({
        label,
        parameters: parameters.map((range) => ({ label: range })),
        documentation: documentation ? prose(documentation) : undefined,
      }));
      return { value: { ...help, signatures }, dispose() {} };
    },
  });

  languages.registerDefinitionProvider(language, {
    async provideDefinition(model, position) {
      const caret = caretAt(model, position);
      const place = await service.definition(caret);
      const cell = caret.cells.find(({ id }) => id === place?.id);
      if (!place || !cell || model.isDisposed()) return undefined;
      const target = cell.id === caret.id ? model : standInFor(cell);
      return { uri: target.uri, range: rangeIn(target, place) };
    },
  });
}

const STAND_IN = Uri.parse('kernelbook:definition');
let standingFor = '';

/**
 * A model for previewing a definition in a cell that has no editor. One model is reused for all
 * such cells.
 */
function standInFor({ id, source, language }: Cell): editor.ITextModel {
  const model = editor.getModel(STAND_IN) ?? editor.createModel('', undefined, STAND_IN);
  editor.setModelLanguage(model, KINDS[language].grammar!);
  model.setValue(source);
  standingFor = id;
  return model;
}

editor.registerEditorOpener({
  openCodeEditor(source, uri, target) {
    const owner = owners.get(source.getModel()!);
    if (!owner || !target || uri.toString() !== STAND_IN.toString()) return false;
    const [line, column] =
      'column' in target
        ? [target.lineNumber, target.column]
        : [target.startLineNumber, target.startColumn];
    owner.reveal(standingFor, { line, column });
    return true;
  },
});

/** Shows a short message at a place in the editor of `model`. */
export function showMessage(model: editor.ITextModel, message: string, position: Position): void {
  type Messages = editor.IEditorContribution & { showMessage(text: string, at: Position): void };
  const view = editor.getEditors().find((other) => other.getModel() === model);
  view
    ?.getContribution<Messages>('editor.contrib.messageController')
    ?.showMessage(message, position);
}
