// The options of the global `display`, and their validation.

import { rejectUnknownOptions } from '../../../base/options.ts';
import { suggest } from '../../../base/wording.ts';
import { CHANNELS, COLORMAPS, type Channel, type Colormap } from '../../protocol/appearance.ts';
import { LAYOUTS, type Layout } from '../../protocol/tensor-picture.ts';

export interface DisplayOptions {
  /** A caption. */
  label?: string;
  /** How a buffer, a tensor or an array shows at first. `'progress'` makes a bar of a number from 0 to 1. */
  view?: 'table' | 'plot' | 'histogram' | 'progress';
  /** Shows a buffer as a heat map: `[rows, columns]`, or `[slices, rows, columns]`. */
  shape?: readonly number[];
  /** What a tensor's axes are; `'ohwi'` is for convolution weights. Guessed from its shape by default. */
  layout?: Layout;
  /** Shows `[a, b]`, two pictures of one size, with a wipe between them and their difference. */
  compare?: boolean;
  /** The values that a picture shows as black and white. */
  range?: readonly number[] | 'auto';
  /** Colours a picture of one channel. */
  colormap?: Colormap;
  /** The part of a texture to show. */
  channel?: Channel;
  /** Screen pixels for each of a picture's own. Small ones are enlarged by default. */
  zoom?: number;
}

const OPTIONS = [
  'label',
  'view',
  'shape',
  'layout',
  'compare',
  'range',
  'colormap',
  'channel',
  'zoom',
];

export function checkDisplayOptions(options: DisplayOptions): void {
  rejectUnknownOptions('display', options, OPTIONS);
  const choices = {
    view: ['table', 'plot', 'histogram', 'progress'],
    colormap: Object.keys(COLORMAPS),
    channel: CHANNELS,
    layout: LAYOUTS,
  };
  for (const [name, allowed] of Object.entries<readonly string[]>(choices)) {
    const given = options[name as keyof typeof choices];
    if (given === undefined || allowed.includes(given)) continue;
    throw new TypeError(
      `display: there is no ${name} '${given}'. ${suggest(String(given), allowed)}`,
    );
  }
  const { shape, range, zoom = 1 } = options;
  const isList = (list: unknown, most: number, test: (n: number) => boolean): boolean =>
    Array.isArray(list) && list.length >= 2 && list.length <= most && list.every(test);
  if (shape && !isList(shape, 3, (side) => Number.isInteger(side) && side > 0)) {
    throw new TypeError('display: a shape is [rows, columns] or [slices, rows, columns].');
  }
  if (range && range !== 'auto' && !isList(range, 2, Number.isFinite)) {
    throw new TypeError("display: a range is [low, high] or 'auto'.");
  }
  if (!(zoom > 0 && zoom <= 256))
    throw new RangeError('display: a zoom is above 0 and at most 256.');
}
