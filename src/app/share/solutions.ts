import { cleanPath } from '../../notebook/file/attachments.ts';
import { withoutSolutions } from '../../notebook/course/exercises.ts';
import type { Cell, Notebook } from '../../notebook/model.ts';
import { namedPaths } from '../files/notebook-files.ts';

export function countSolutions(cells: readonly Cell[]): number {
  return cells.length - withoutSolutions(cells).length;
}

/** The notebook without its solutions, and without the files that only they name. */
export function forLearners(notebook: Notebook): Notebook {
  const cells = withoutSolutions(notebook.cells);
  if (cells.length === notebook.cells.length) return notebook;
  const attachments = new Map(notebook.attachments);
  for (const path of notebook.cells.flatMap(({ source }) => namedPaths(source)).map(cleanPath))
    if (!cells.some(({ source }) => source.includes(path))) attachments.delete(path);
  return { ...notebook, cells, attachments };
}
