import { editor, MarkerSeverity } from 'monaco-editor/editor.js';
import { isKernel } from '../../notebook/kinds.ts';
import { contextOf, languageOf, rangeIn, type EditorOwner } from './model-context.ts';
import { ask } from '../typescript/client.ts';

const PAUSE_MS = 350;

/** Keeps a cell's type errors up to date with the notebook, until the returned function is called. */
export function followTypes(model: editor.ITextModel, owner: EditorOwner): () => void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  let turn = 0;

  async function check(): Promise<void> {
    const started = turn;
    const { cells, id } = contextOf(model);
    const problems = isKernel({ language: languageOf(model) })
      ? []
      : await ask(cells, 'problems', id);
    if (started !== turn || !problems) return;
    const markers = problems.map((problem) => ({
      ...rangeIn(model, problem),
      severity: MarkerSeverity.Error,
      message: problem.message,
    }));
    if (
      markers.length + editor.getModelMarkers({ resource: model.uri, owner: 'types' }).length ===
      0
    )
      return;
    editor.setModelMarkers(model, 'types', markers);
    owner.report(
      markers.map(({ startLineNumber: line, startColumn: column, message }, index) => ({
        severity: 'error',
        line,
        column,
        length: problems[index]!.end - problems[index]!.start,
        message,
      })),
    );
  }

  function cancel(): void {
    turn++;
    clearTimeout(timer);
  }

  function schedule(): void {
    cancel();
    timer = setTimeout(() => void check(), PAUSE_MS);
  }

  schedule();
  const unsubscribe = owner
    .place()
    .notebook?.subscribe(({ kind }) => kind === 'control' || schedule());
  return () => {
    cancel();
    unsubscribe?.();
  };
}
