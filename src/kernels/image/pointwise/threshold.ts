import type { Texture } from '../../../runtime/toolkit.ts';
import { readChoice, readNumber } from '../../arguments.ts';
import { filter, planPass, type FilterOptions } from '../core/filter.ts';
import { hasByteLevels } from '../core/formats.ts';
import text from './threshold.wgsl?raw';

const MODES = ['binary', 'binaryInverse', 'truncate', 'toZero', 'toZeroInverse'] as const;

/** The options of `threshold`. */
export interface ThresholdOptions extends FilterOptions {
  /** The test is `value > level`. The 8-bit level k is `k / 255`. */
  level: number;
  /** What the binary modes write. 1 by default. */
  maximum?: number;
  /**
   * What a value becomes above the level, and otherwise: `binary` (the default) `maximum` and 0;
   * `binaryInverse` 0 and `maximum`; `truncate` the level and itself; `toZero` itself and 0;
   * `toZeroInverse` 0 and itself.
   */
  mode?: (typeof MODES)[number];
}

/** Sets each channel to `maximum` where it exceeds `level` and to zero elsewhere, or as `mode` says. */
export function threshold(source: Texture, options: ThresholdOptions): Texture {
  return filter('threshold', source, options, ['level', 'maximum', 'mode'], (job) => {
    const level = readNumber(job.name, 'level', options.level);
    const maximum = readNumber(job.name, 'maximum', options.maximum ?? 1);
    const constants = { MODE: readChoice(job.name, 'mode', options.mode ?? 'binary', MODES) };
    // A GPU's k / 255 may differ from ours in the last bit.
    const boundary = hasByteLevels(source.format)
      ? (Math.floor(level * 255 + 1e-4) + 0.5) / 255
      : level;
    const bindings = { levels: { boundary, level, maximum } };
    return planPass(job, { text, entry: 'threshold', bindings, constants });
  });
}
