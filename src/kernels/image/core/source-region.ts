import { describeValue, type Texture } from '../../../runtime/toolkit.ts';
import { areaMax, areaMin, boxBlur, tentBlur, type WindowOptions } from '../windows/area.ts';
import { readClip, readOffset, readRows, readWindow, refuse } from '../../arguments.ts';
import type { Pair, Rectangle } from '../../arguments.ts';
import { convert } from '../pointwise/convert.ts';
import { convolve, gaussianBlur, gaussianWindow, laplacian } from '../convolution/convolve.ts';
import type { ConvolveOptions } from '../convolution/convolve.ts';
import { add, divide, multiply, subtract } from '../pointwise/arithmetic.ts';
import type { FilterOptions } from './filter.ts';
import { median, medianWindow } from '../windows/median.ts';
import { dilate, erode, readProbe, type MorphologyOptions } from '../windows/morphology.ts';
import { pyramid } from '../geometry/pyramid.ts';
import { resize } from '../geometry/resize.ts';
import { sobel } from '../convolution/sobel.ts';
import {
  applyTable,
  equalize,
  integral,
  integralOfSquares,
  matchHistogram,
} from '../statistics/index.ts';
import { threshold } from '../pointwise/threshold.ts';
import { transpose } from '../geometry/transpose.ts';

const NAME = 'sourceRegion';

type WindowOf = (name: string, options: never) => Pair;

/**
 * The source rectangle that `filter` reads to fill `options.clip`. It may reach outside the source,
 * where `edge` applies. For `add` and its kin it is the rectangle at `offset`.
 */
export function sourceRegion<Options extends FilterOptions>(
  filter:
    | ((source: Texture, options: Options) => Texture)
    | ((a: Texture, b: Texture, options: Options) => Texture),
  options: Options & { clip: Rectangle },
): Rectangle {
  const windowOf = findWindow(filter);
  if (!options?.clip) refuse(NAME, 'clip', '{ x, y, width, height }', options?.clip);
  const clip = readClip(NAME, options.clip);
  const [x, y] = readOffset(NAME, 'offset', options.offset);
  const [across, down] = windowOf(NAME, options as never);
  const swaps = (filter as unknown) === transpose;
  const [width, height] = swaps ? [clip.height, clip.width] : [clip.width, clip.height];
  if (width === 0 || height === 0) return { x, y, width: 0, height: 0 };
  return {
    x: x - (across >> 1),
    y: y - (down >> 1),
    width: width + across - 1,
    height: height + down - 1,
  };
}

function findWindow(filter: unknown): WindowOf {
  const windows: [filters: unknown[], WindowOf][] = [
    [[threshold, applyTable, convert, transpose, add, subtract, multiply, divide], () => [1, 1]],
    // Their sums start at the clip's corner.
    [[integral, integralOfSquares], () => [1, 1]],
    [[sobel, laplacian], () => [3, 3]],
    [[gaussianBlur], gaussianWindow],
    [[median], medianWindow],
    [
      [boxBlur, tentBlur, areaMin, areaMax],
      (name, { size }: WindowOptions) => readWindow(name, size),
    ],
    [[convolve], (name, { weights }: ConvolveOptions) => readRows(name, 'weights', weights)],
    [[dilate, erode], (name, options: MorphologyOptions) => readProbe(name, options).size],
  ];
  const found = windows.find(([filters]) => filters.includes(filter));
  if (found) return found[1];
  if (filter === resize || filter === pyramid) {
    throw new TypeError(
      `${NAME}: what resize and pyramid read depends on the source's size, so they have no region.`,
    );
  }
  if (filter === equalize || filter === matchHistogram) {
    throw new TypeError(
      `${NAME}: equalize and matchHistogram read the whole source. For tiles, make one table and use applyTable.`,
    );
  }
  throw new TypeError(
    `${NAME}: expected a filter with a window, such as gaussianBlur, got ${describeValue(filter)}.`,
  );
}
