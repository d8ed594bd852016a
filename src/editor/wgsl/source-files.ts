import { isKernel, optionsOf } from '../../notebook/kinds.ts';
import { isRunnable, type Cell } from '../../notebook/model.ts';
import type { SourceFile } from '../../wgsl/service/workspace.ts';

/** The WGSL cells as source files for the language service. A cell that never runs cannot be imported. */
export function sourceFilesOf(cells: readonly Cell[]): SourceFile[] {
  return cells.filter(isKernel).map((cell) => ({
    id: cell.id,
    source: cell.source,
    name: isRunnable(cell) ? optionsOf(cell).name : undefined,
  }));
}
