// Connects Monaco to the WGSL language service.

import { languages } from 'monaco-editor/editor.js';
import { language as grammar } from 'monaco-editor/languages/definitions/wgsl/wgsl.js';
import { applyEdits, mapSource } from '../../wgsl/syntax/mapped-text.ts';
import { Analysis } from '../../wgsl/service/analysis.ts';
import { complete, signatureHelp } from '../../wgsl/service/complete.ts';
import { hover } from '../../wgsl/service/describe.ts';
import { format } from '../../wgsl/service/format.ts';
import { rename } from '../../wgsl/service/rename.ts';
import type { SourceFile } from '../../wgsl/service/workspace.ts';
import { owners } from './model-context.ts';
import { caretAt, registerService, showMessage, type Caret } from './providers.ts';
import { sourceFilesOf } from '../wgsl/source-files.ts';

// Adds the strings of `printf` to Monaco's WGSL grammar, before Monaco first reads it.
grammar.tokenizer.root.unshift(
  [/"(?:\\.|[^"\\])*"?/, 'string'],
  [/(?:printf|assert)\b/, 'variable.predefined'],
);

function within({ cells, id }: Caret): [files: SourceFile[], file: SourceFile] {
  const files = sourceFilesOf(cells);
  return [files, files.find((file) => file.id === id)!];
}

registerService('wgsl', {
  triggers: ['.@:<(', /[.@]$|::$|\b(?:var|ptr|texture_storage\w+)<$|@(?:builtin|interpolate)\($/],
  complete: (caret) =>
    complete(...within(caret), caret.offset).map((item, index) => ({
      ...item,
      order: String(index).padStart(4, '0'),
    })),
  hover: (caret) => hover(new Analysis(...within(caret)), caret.offset),
  signatureHelp: (caret) => signatureHelp(...within(caret), caret.offset),
  definition: (caret) => new Analysis(...within(caret)).occurrenceAt(caret.offset)?.declared?.place,
});

languages.registerDocumentFormattingEditProvider('wgsl', {
  provideDocumentFormattingEdits: (model) => [
    { range: model.getFullModelRange(), text: format(model.getValue()) },
  ],
});

languages.registerRenameProvider('wgsl', {
  provideRenameEdits(model, position, name) {
    const caret = caretAt(model, position);
    const [files, file] = within(caret);
    const result = rename(files, file, caret.offset, name, [
      ...grammar.keywords,
      ...grammar.reserved,
    ]);
    if ('refusal' in result) {
      // Monaco's own report of a refusal goes only to the console.
      showMessage(model, result.refusal, position);
      return { edits: [] };
    }
    // Other cells may have no model, so the document is edited, which also makes it one step to undo.
    const sources = files.map(({ id, source }): [string, string] => [
      id,
      applyEdits(mapSource({ text: source }), result.edits.get(id) ?? []).text,
    ]);
    const owner = owners.get(model);
    owner?.place().notebook?.rewrite(new Map(sources));
    owner?.reveal(file.id, { line: position.lineNumber, column: position.column });
    return { edits: [] };
  },
});
