// Links each Monaco text model to the notebook cell that it edits.

import { Range, type editor } from 'monaco-editor/editor.js';
import type { Position } from '../../base/position.ts';
import type { NotebookDocument } from '../../notebook/document.ts';
import { KINDS, LANGUAGES } from '../../notebook/kinds.ts';
import type { Cell, Language } from '../../notebook/model.ts';
import type { Range as Offsets } from '../../wgsl/syntax/mapped-text.ts';
import type { Marker } from '../types.ts';

/** The element around an editor: where its cell is, and how to reach the page. */
export interface EditorOwner {
  place(): { notebook: NotebookDocument | undefined; cell: string };
  edit(source: string): void;
  reveal(cell: string, position: Position): void;
  insert(source: string): void;
  report(typeErrors: Marker[]): void;
  setPopup(isOpen: boolean): void;
}

/** Monaco has one provider a language, which finds a model's notebook here. */
export const owners = new WeakMap<editor.ITextModel, EditorOwner>();

/**
 * The kind of the model's cell. If it has no cell, or the cell is not yet updated, its grammar
 * decides.
 */
export function languageOf(model: editor.ITextModel): Language {
  const { notebook, cell } = owners.get(model)?.place() ?? {};
  const candidates = [notebook?.cell(cell)?.language ?? [], LANGUAGES].flat();
  return candidates.find((language) => KINDS[language].grammar === model.getLanguageId())!;
}

/** The notebook's cells, with the model's text for its own. */
export function contextOf(model: editor.ITextModel): { cells: readonly Cell[]; id: string } {
  const { notebook, cell: id = '' } = owners.get(model)?.place() ?? {};
  const language = languageOf(model);
  const own: Cell = { id, words: [], ...notebook?.cell(id), language, source: model.getValue() };
  const index = notebook?.indexOf(id) ?? -1;
  return { id, cells: index < 0 ? [own] : notebook!.cells.with(index, own) };
}

export function rangeIn(model: editor.ITextModel, { start, end }: Offsets): Range {
  return Range.fromPositions(model.getPositionAt(start), model.getPositionAt(end));
}
