// The mark beside an entry point that adds a cell to run it, and the same as a code action.

import { editor, languages, Position, Range } from 'monaco-editor/editor.js';
import { isKernel, isScript } from '../../notebook/kinds.ts';
import { blankComments } from '../../wgsl/syntax/comments.ts';
import { outlineWgsl } from '../../wgsl/syntax/outline.ts';
import { tryReflect } from '../../wgsl/service/try-reflect.ts';
import { importedSources } from '../../wgsl/service/workspace.ts';
import { callCell } from '../wgsl/call-cell.ts';
import { wordsIn } from '../../base/identifiers.ts';
import { contextOf, languageOf, owners } from './model-context.ts';
import { showMessage } from './providers.ts';
import { sourceFilesOf } from '../wgsl/source-files.ts';

const COMMAND = 'kernelbook.callEntryPoint';
const MARK = 'entry-point-mark';

interface Entry {
  name: string;
  line: number;
}

const titleOf = ({ name }: Entry): string => `Add a cell that runs ${name}`;

function entriesIn(model: editor.ITextModel): Entry[] {
  if (!isKernel({ language: languageOf(model) })) return [];
  const code = blankComments(model.getValue());
  const { entryPoints } = outlineWgsl(code);
  return [...code.matchAll(/\bfn\s+(\p{XIDC}+)/gu)]
    .filter(([, name]) => entryPoints.includes(name!))
    .map(({ 1: name, index }) => ({ name: name!, line: model.getPositionAt(index).lineNumber }));
}

export function markEntryPoints(model: editor.ITextModel): editor.IModelDeltaDecoration[] {
  return entriesIn(model).map((entry) => ({
    range: new Range(entry.line, 1, entry.line, 1),
    options: { linesDecorationsClassName: MARK, linesDecorationsTooltip: titleOf(entry) },
  }));
}

export function followEntryPointClicks(view: editor.ICodeEditor): void {
  view.onMouseDown(({ target, event }) => {
    if (!event.leftButton || !target.element?.classList.contains(MARK)) return;
    const model = view.getModel()!;
    const entry = entriesIn(model).find(({ line }) => line === target.position?.lineNumber);
    // Waits, because Monaco takes the focus as the press ends, and the new cell should have it
    // instead.
    if (entry)
      addEventListener('pointerup', () => setTimeout(() => addCall(model, entry)), { once: true });
  });
}

function addCall(model: editor.ITextModel, { name, line }: Entry): void {
  if (model.isDisposed()) return;
  const { cells, id } = contextOf(model);
  const files = sourceFilesOf(cells);
  const file = files.find((other) => other.id === id)!;
  const reflection = tryReflect(file.source, importedSources(files, file));
  if (!reflection?.entryPoints.some((entry) => entry.name === name)) {
    return showMessage(model, 'Fix the errors in this cell first.', new Position(line, 1));
  }
  const above = cells.slice(
    0,
    cells.findIndex((cell) => cell.id === id),
  );
  const declarations = above
    .filter(isScript)
    .flatMap(
      ({ source }) =>
        source.match(/^(?:const|let|var|import|class|(?:async )?function)\b[^=(\n]*/gm) ?? [],
    );
  owners.get(model)?.insert(callCell(reflection, name, wordsIn(declarations.join(' '))));
}

editor.registerCommand(COMMAND, (_, run: () => void) => run());

languages.registerCodeActionProvider('wgsl', {
  provideCodeActions(model, { startLineNumber }, { only }) {
    const entries = only ? [] : entriesIn(model);
    const entry = entries.findLast(({ line }) => line <= startLineNumber + 1) ?? entries[0];
    const actions = (entry ? [entry] : []).map((entry) => ({
      title: titleOf(entry),
      command: { id: COMMAND, title: titleOf(entry), arguments: [() => addCall(model, entry)] },
    }));
    return { actions, dispose() {} };
  },
});
