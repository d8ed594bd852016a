// Marks the curly quotes and odd spaces that come with code pasted from slides.

import { editor, languages, MarkerSeverity, Range } from 'monaco-editor/editor.js';
import { isKernel } from '../../notebook/kinds.ts';
import { blankComments } from '../../wgsl/syntax/comments.ts';
import {
  describePasted,
  findPasted,
  pastedFix,
  type Pasted,
} from '../../wgsl/syntax/pasted-characters.ts';
import { highlight } from '../highlight.ts';
import { languageOf, rangeIn } from './model-context.ts';

function pastedIn(model: editor.ITextModel): Pasted[] {
  const source = model.getValue();
  if (isKernel({ language: languageOf(model) })) return findPasted(blankComments(source));
  const pieces = highlight(source, 'ts').map(([text, kind]) =>
    kind === 'comment' || kind === 'string' ? ' '.repeat(text.length) : text,
  );
  return findPasted(pieces.join(''));
}

/** Underlines and names each look-alike, and returns boxes for them, since some are invisible. */
export function markPasted(model: editor.ITextModel): editor.IModelDeltaDecoration[] {
  const found = pastedIn(model);
  const markers = found.map((pasted) => ({
    ...rangeIn(model, pasted),
    severity: MarkerSeverity.Warning,
    message: describePasted(pasted),
  }));
  editor.setModelMarkers(model, 'pasted', markers);
  return found.map((pasted) => ({
    range: rangeIn(model, pasted),
    options: { inlineClassName: 'pasted-character' },
  }));
}

languages.registerCodeActionProvider(['wgsl', 'typescript'], {
  provideCodeActions(model, selection) {
    const all = pastedIn(model);
    const fix = (title: string, some: Pasted[]): languages.CodeAction => ({
      title,
      kind: 'quickfix',
      edit: {
        edits: some.map((pasted) => ({
          resource: model.uri,
          versionId: model.getVersionId(),
          textEdit: { range: rangeIn(model, pasted), text: pasted.text },
        })),
      },
    });
    const here = all.filter((pasted) =>
      Range.areIntersectingOrTouching(rangeIn(model, pasted), selection),
    );
    const actions = here
      .slice(0, 1)
      .map((pasted) => fix(pastedFix(pasted).replace(' it', ` the ${pasted.name}`), [pasted]));
    if (all.length > actions.length) {
      actions.push(
        fix(
          all.length > 1
            ? `Fix all ${all.length} pasted characters`
            : `Fix the pasted ${all[0]!.name}`,
          all,
        ),
      );
    }
    return { actions, dispose() {} };
  },
});
