import type { Job, Texture } from '../../../runtime/toolkit.ts';
import { readChoice, refuse } from '../../arguments.ts';
import text from './convert.wgsl?raw';
import { filter, type FilterOptions, type Plan } from '../core/filter.ts';
import { infoOf } from '../core/formats.ts';
import { runPass } from '../core/pass.ts';

const TRANSFERS = ['toLinear', 'toSrgb'] as const;
const ALPHAS = ['premultiply', 'unpremultiply', 'opaque'] as const;

/** The options of `convert`. */
export interface ConvertOptions extends FilterOptions {
  /** Takes red, green and blue from sRGB to linear light, or back. An `-srgb` format does so by itself. */
  transfer?: (typeof TRANSFERS)[number];
  /** Sets red, green and blue to 0.299 R + 0.587 G + 0.114 B, or to the source's only channel. */
  grey?: boolean;
  /** Multiplies colour by alpha; divides it by alpha, giving black where that is 0; or sets alpha to 1. */
  alpha?: (typeof ALPHAS)[number];
}

/** Copies a picture to another `format`, between sRGB and linear, to grey, or between kinds of alpha. */
export function convert(source: Texture, options: ConvertOptions = {}): Texture {
  return filter('convert', source, options, ['transfer', 'grey', 'alpha'], (job) =>
    planConversion(job, options),
  );
}

/** @internal */
export function planConversion(job: Job, { transfer, grey = false, alpha }: ConvertOptions): Plan {
  if (transfer !== undefined) readChoice(job.name, 'transfer', transfer, TRANSFERS);
  if (alpha !== undefined) readChoice(job.name, 'alpha', alpha, ALPHAS);
  if (typeof grey !== 'boolean') refuse(job.name, 'grey', 'true or false', grey);
  return {
    run(input, output) {
      const constants = {
        UNPREMULTIPLY: alpha === 'unpremultiply',
        TO_LINEAR: transfer === 'toLinear',
        GREY: grey,
        TO_SRGB: transfer === 'toSrgb',
        PREMULTIPLY: alpha === 'premultiply',
        OPAQUE: alpha === 'opaque',
        ONE_CHANNEL: infoOf(input.texture.format).channels === 1,
      };
      runPass(job, input, output, { text, entry: 'convert', constants });
    },
  };
}
