// Lays a tensor out as a grid of pictures. The worker makes the first, and the page those that the reader asks for.

import type { Appearance, Tiles } from './appearance.ts';
import type { BufferOutput, TextureOutput } from './outputs.ts';

/** What the axes are. `ohwi` shows the whole first axis at once, as suits convolution weights. */
export const LAYOUTS = ['nhwc', 'nchw', 'ohwi'] as const;
export type Layout = (typeof LAYOUTS)[number];

export interface Arrangement {
  layout: Layout;
  /** Which of the batch to show. */
  item?: number;
  /** Shows three channels apart, rather than as a colour. */
  split?: boolean;
}

const LARGEST_FILTER = 7;
/** A grid is about this many times as wide as high, and is enlarged to fit these screen pixels. */
const ASPECT = 3;
const ROOM = { width: 720, height: 300, tile: 160, texel: 32 };

export function countOf(shape: readonly number[]): number {
  return shape.reduce((all, side) => all * side, 1);
}

/** The index on each axis of the element at `index`. */
export function placeOf(index: number, shape: readonly number[]): number[] {
  return shape.map((side, axis) => Math.floor(index / countOf(shape.slice(axis + 1))) % side);
}

export function guessLayout(shape: readonly number[]): Layout {
  if (shape.length < 3) return 'nchw';
  const [batch, a, b, c] = fourSidesOf(shape);
  if (a !== b && (b === c || (a <= 3 && c > 4))) return 'nchw';
  return batch > 1 && (c === 1 || (a === b && a <= LARGEST_FILTER)) ? 'ohwi' : 'nhwc';
}

/** How many items there are to step through, and how many channels each has. */
export function extentOf(
  shape: readonly number[],
  layout: Layout,
): { items: number; channels: number } {
  const [batch, first, , last] = fourSidesOf(shape);
  return { items: layout === 'ohwi' ? 1 : batch, channels: layout === 'nchw' ? first : last };
}

/** `appearance` and `zoom` are what `display` was asked for. A list of numbers has no picture. */
export function tensorPicture(
  { view, type, label, series }: BufferOutput,
  shape: readonly number[],
  arrangement: Arrangement,
  { appearance, zoom }: { appearance: Appearance; zoom?: number },
): TextureOutput | undefined {
  if (shape.length < 2 || countOf(shape) === 0) return undefined;
  const tiles = tilesOf(shape, arrangement);
  const { size: tile, gap, columns, count } = tiles;
  const width = columns * (tile[0] + gap) - gap;
  const height = Math.ceil(count / columns) * (tile[1] + gap) - gap;
  const largest = count > 1 ? ROOM.tile / Math.max(...tile) : Infinity;
  const fit = Math.min(ROOM.width / width, ROOM.height / height, largest, ROOM.texel);
  return {
    kind: 'texture',
    view,
    label,
    size: [width, height],
    layers: 1,
    isVolume: false,
    mips: 1,
    format: type,
    channels: tiles.strides.color ? 3 : 1,
    zoom: zoom ?? Math.max(1, Math.floor(fit)),
    appearance: { ...appearance, series: series[0], size: [width, height], tiles },
  };
}

/** The index of the element at a texel of the grid, unless that lies between or after the tiles. */
export function elementAt(tiles: Tiles, [x, y]: readonly [number, number]): number | undefined {
  const { size, gap, columns, count, group, first, strides } = tiles;
  const [across, down] = [size[0] + gap, size[1] + gap];
  const tile = Math.floor(y / down) * columns + Math.floor(x / across);
  if (x % across >= size[0] || y % down >= size[1] || tile >= count) return undefined;
  const start = first + Math.floor(tile / group) * strides.group + (tile % group) * strides.tile;
  return start + (x % across) * strides.x + (y % down) * strides.y;
}

/** Missing axes count as 1, and those before the last three as one batch. */
function fourSidesOf(shape: readonly number[]): [number, number, number, number] {
  const [c = 1, b = 1, a = 1] = shape.toReversed();
  return [countOf(shape.slice(0, -3)), a, b, c];
}

function tilesOf(shape: readonly number[], { layout, item = 0, split }: Arrangement): Tiles {
  const [batch, a, b, c] = fourSidesOf(shape);
  const { items, channels } = extentOf(shape, layout);
  const isPlanar = layout === 'nchw';
  const size: Tiles['size'] = isPlanar ? [c, b] : [b, a];
  const channel = isPlanar ? b * c : 1;
  const isColor = channels === 3 && !split;
  const group = isColor ? 1 : channels;
  const count = (batch / items) * group;
  const wanted = Math.min(count, Math.sqrt((ASPECT * count * size[1]) / size[0]));
  // The channels of one filter stay together in a row.
  const unit = count > group ? group : 1;
  const columns = unit * evenColumns(count / unit, wanted / unit);
  return {
    shape: [...shape],
    size,
    gap: count > 1 ? Math.ceil(Math.max(...size) / 32) : 0,
    columns,
    count,
    group,
    first: Math.min(item, items - 1) * a * b * c,
    strides: {
      x: isPlanar ? 1 : c,
      y: isPlanar ? c : b * c,
      tile: channel,
      group: a * b * c,
      color: isColor ? channel : 0,
    },
  };
}

/** About `wanted` columns, and a few more if that fills the last row. */
function evenColumns(count: number, wanted: number): number {
  const least = Math.max(1, Math.round(wanted));
  for (let columns = least; columns <= 1.7 * least; columns++)
    if (count % columns === 0) return columns;
  return least;
}
