import type { Cell, Notebook } from './model.ts';

/**
 * Gives the cells of a reloaded notebook the ids of the old cells that they correspond to, so that
 * results carry over. Cells are matched by equal text, and then in order by language.
 */
export function continueCells(old: readonly Cell[], next: Notebook): Notebook {
  const ids = new Map<string, string>();
  let free = old;
  for (const keyOf of [
    (cell: Cell) => `${cell.language} ${cell.source}`,
    (cell: Cell) => cell.language,
  ]) {
    const queues = new Map<string, Cell[]>();
    for (const cell of free) queues.set(keyOf(cell), [...(queues.get(keyOf(cell)) ?? []), cell]);
    for (const cell of next.cells) {
      const match = !ids.has(cell.id) && queues.get(keyOf(cell))?.shift();
      if (match) ids.set(cell.id, match.id);
    }
    const taken = new Set(ids.values());
    free = free.filter(({ id }) => !taken.has(id));
  }
  const idOf = (id: string): string => ids.get(id) ?? id;
  const cells = next.cells.map((cell) => ({ ...cell, id: idOf(cell.id) }));
  const spelling = next.spelling && {
    ...next.spelling,
    cells: new Map(
      cells.map((cell, index) => {
        const spelt = next.spelling!.cells.get(next.cells[index]!.id)!;
        return [cell.id, { ...spelt, cell, nextId: spelt.nextId && idOf(spelt.nextId) }];
      }),
    ),
  };
  return { ...next, cells, spelling };
}
