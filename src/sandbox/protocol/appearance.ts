// How a displayed buffer or texture is to be read and drawn: shared by the page and the worker.

/** Nine evenly spaced colours each. Viridis and magma are from matplotlib, and diverging from ColorBrewer. */
export const COLORMAPS = {
  grey: '000000 202020 404040 606060 808080 9f9f9f bfbfbf dfdfdf ffffff',
  viridis: '440154 472d7b 3b528b 2c728e 21918c 28ae80 5ec962 addc30 fde725',
  magma: '000004 1c1044 4f127b 812581 b5367a e55964 fb8761 fec287 fcfdbf',
  diverging: '2166ac 4393c3 92c5de d1e5f0 f7f7f7 fddbc7 f4a582 d6604d b2182b',
};
export type Colormap = keyof typeof COLORMAPS;

export const CHANNELS = ['rgba', 'rgb', 'r', 'g', 'b', 'a'] as const;
export type Channel = (typeof CHANNELS)[number];

/** What the bytes of a buffer can be read as, with the size of each. */
export const NUMBER_BYTES = { f32: 4, i32: 4, u32: 4, f16: 2, u16: 2, u8: 1 };
export type NumberType = keyof typeof NUMBER_BYTES;

/** Evenly spaced numbers in a buffer, such as one member of every struct. Distances are in bytes. */
export interface Series {
  /** Such as `velocity.x`; empty for a buffer of plain numbers. */
  name: string;
  scalar: NumberType;
  offset: number;
  stride: number;
  count: number;
}

export type Rectangle = [x: number, y: number, width: number, height: number];

/** Parts of a tensor as pictures, side by side. Distances in memory are in elements. */
export interface Tiles {
  shape: number[];
  /** Of one tile, and the blank texels between two. */
  size: [width: number, height: number];
  gap: number;
  columns: number;
  count: number;
  /** How many tiles in a row belong to one item or filter. */
  group: number;
  first: number;
  /** `color` leads from red to green to blue, and is 0 for a single channel. */
  strides: Record<'x' | 'y' | 'tile' | 'group' | 'color', number>;
}

/** Picks a grid of values from a view. */
export interface Plane {
  mip?: number;
  /** An array layer, or a slice of a 3D texture or buffer. */
  layer?: number;
  /** For a buffer: its numbers, in rows of `size`, or else in one row. */
  series?: Series;
  size?: [width: number, height: number];
  tiles?: Tiles;
  channel?: Channel;
  /** A second view of the same size. */
  other?: string;
  /** Takes how far apart the two views are, in their farthest channel. */
  difference?: boolean;
}

/** A plane, and how its values become colours on a canvas. */
export interface Appearance extends Plane {
  /** The values shown as black and white. By default 0 to 1, or to 255 for integers. */
  range?: [low: number, high: number] | 'auto';
  /** Colours a single channel. */
  colormap?: Colormap;
  /** Where the other view starts, from 0 at the left edge to 1 at the right. */
  wipe?: number;
  /** The part to draw, and the canvas pixels to draw it on. By default all, pixel for pixel. */
  region?: Rectangle;
  resolution?: [width: number, height: number];
}

/** Of the finite values; `min`, `max` and `mean` are NaN if there are none. */
export interface Statistics {
  min: number;
  max: number;
  mean: number;
  nan: number;
  infinite: number;
}

/** A line with more values than pixels: the least and greatest of each run. Gaps are null. */
export interface Envelope {
  name: string;
  x: number[];
  low: (number | null)[];
  high: (number | null)[];
}

export interface Histogram {
  /** Where the first bin starts. */
  start: number;
  width: number;
  counts: number[];
}

/** How a table or a download writes a buffer's numbers. */
export interface Reading {
  /** Ignores the buffer's own type. */
  as?: NumberType;
  hex?: boolean;
}

export type DownloadFormat = 'csv' | 'npy' | 'bin';
