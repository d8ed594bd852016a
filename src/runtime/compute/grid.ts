// The grid of a dispatch: reads its size, and splits one that is too large for a single dispatch.

import type { GridPart } from '../../wgsl/rewrite/grid.ts';
import type { Triple } from '../../wgsl/reflect/reflection.ts';
import { describeValue } from '../../base/wording.ts';

/** A size in one to three dimensions. */
export type Grid = number | readonly number[];

/** Ids are `u32`, and must not wrap round within the last workgroup. */
const MAX_EXTENT = 2 ** 32 - 2 ** 16;

export function readGrid(grid: Grid, kernel: string, option: string): Triple {
  if (isExtent(grid)) return [grid, 1, 1];
  if (Array.isArray(grid) && grid.length >= 1 && grid.length <= 3 && grid.every(isExtent)) {
    return [grid[0]!, grid[1] ?? 1, grid[2] ?? 1];
  }
  const got =
    Array.isArray(grid) && grid.length <= 4 ? `[${grid.join(', ')}]` : describeValue(grid);
  throw new TypeError(
    `${kernel}: '${option}' takes one to three whole numbers from 0 to ${MAX_EXTENT}, got ${got}.`,
  );
}

function isExtent(value: unknown): value is number {
  return typeof value === 'number' && Number.isInteger(value) && value >= 0 && value <= MAX_EXTENT;
}

export function workgroupsCovering(threads: Triple, size: Triple): Triple {
  return [
    Math.ceil(threads[0] / size[0]),
    Math.ceil(threads[1] / size[1]),
    Math.ceil(threads[2] / size[2]),
  ];
}

export function isWholeWorkgroups(threads: Triple, size: Triple): boolean {
  return threads[0] % size[0] === 0 && threads[1] % size[1] === 0 && threads[2] % size[2] === 0;
}

/** One dispatch of a grid. */
interface Tile extends GridPart {
  count: Triple;
}

/** Cuts a grid into dispatches of at most `limit` workgroups a side. */
export function tileGrid(
  workgroups: Triple,
  workgroupSize: Triple,
  limit: number,
  threads?: Triple,
): Tile[] {
  const toThreads = ([x, y, z]: Triple): Triple => [
    x * workgroupSize[0],
    y * workgroupSize[1],
    z * workgroupSize[2],
  ];
  const [width, height, depth] = workgroups;
  const tiles: Tile[] = [];
  for (let z = 0; z < depth; z += limit) {
    for (let y = 0; y < height; y += limit) {
      for (let x = 0; x < width; x += limit) {
        tiles.push({
          firstThread: toThreads([x, y, z]),
          firstWorkgroup: [x, y, z],
          threads: threads ?? toThreads(workgroups),
          workgroups,
          workgroupSize,
          count: [
            Math.min(limit, width - x),
            Math.min(limit, height - y),
            Math.min(limit, depth - z),
          ],
        });
      }
    }
  }
  return tiles;
}
