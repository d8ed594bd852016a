import type { Texture } from '../../../runtime/toolkit.ts';
import { planExtreme } from './area.ts';
import { readNumber, readRows, refuse, type Pair } from '../../arguments.ts';
import { filter, planPass, type FilterOptions } from '../core/filter.ts';
import text from './morphology.wgsl?raw';

/** The options of `dilate` and `erode`. */
export interface MorphologyOptions extends FilterOptions {
  /**
   * A flat mask, as rows of 1 and 0 or of booleans; or `{ heights }`, as rows of grey heights, with
   * `-Infinity` for places that do not count. Its sides are odd, and it is not flipped. A 3×3 square
   * by default.
   */
  probe?: readonly (readonly (number | boolean)[])[] | { heights: readonly (readonly number[])[] };
}

interface Probe {
  size: Pair;
  taps: { offset: Pair; height: number }[];
}

const SQUARE = [
  [1, 1, 1],
  [1, 1, 1],
  [1, 1, 1],
];

/** Past this many places, a flat rectangle is quicker as a sliding window. */
const FEW_TAPS = 15;

/** The greatest value of each channel under the probe, after adding the probe's heights. */
export function dilate(source: Texture, options: MorphologyOptions = {}): Texture {
  return applyProbe('dilate', source, options, 1);
}

/** The least value of each channel under the probe, after subtracting the probe's heights. */
export function erode(source: Texture, options: MorphologyOptions = {}): Texture {
  return applyProbe('erode', source, options, -1);
}

function applyProbe(
  name: string,
  source: Texture,
  options: MorphologyOptions,
  sign: 1 | -1,
): Texture {
  return filter(name, source, options, ['probe'], (job) => {
    const { size, taps } = readProbe(name, options);
    const isRectangle = taps.length === size[0] * size[1] && taps.every((tap) => tap.height === 0);
    return isRectangle && taps.length > FEW_TAPS
      ? planExtreme(job, sign === 1 ? 'max' : 'min', size)
      : planPass(job, { text, entry: 'probe', bindings: { taps }, constants: { SIGN: sign } });
  });
}

/** @internal */
export function readProbe(name: string, { probe = SQUARE }: MorphologyOptions): Probe {
  const isGrey = typeof probe === 'object' && probe !== null && 'heights' in probe;
  const [option, rows] = isGrey ? ['probe.heights', probe.heights] : ['probe', probe];
  const size = readRows(name, option, rows);
  const taps = rows.flatMap((row, y) =>
    row.flatMap((value, x) => {
      if (!isGrey && ![0, 1, false, true].includes(value))
        refuse(name, option, 'rows of 1 and 0, or { heights }', value);
      if (isGrey ? value === -Infinity : !value) return [];
      const offset: Pair = [x - (size[0] >> 1), y - (size[1] >> 1)];
      return [{ offset, height: isGrey ? readNumber(name, option, value) : 0 }];
    }),
  );
  if (taps.length === 0) throw new TypeError(`${name}: the probe covers no pixel.`);
  return { size, taps };
}
