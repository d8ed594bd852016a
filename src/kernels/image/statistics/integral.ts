import { rejectUnknownOptions, type Texture } from '../../../runtime/toolkit.ts';
import { requirePicture } from '../../arguments.ts';
import { filter, FILTER_OPTIONS, resultFormat, type FilterOptions } from '../core/filter.ts';
import { floatFormat, hasByteLevels } from '../core/formats.ts';
import { runPass } from '../core/pass.ts';
import text from './integral.wgsl?raw';

/**
 * The summed-area table: each pixel is the sum of those above and left of it, itself included. An
 * 8-bit source gives exact `32uint` sums of its levels, unless `format` asks for floats.
 */
export function integral(source: Texture, options: FilterOptions = {}): Texture {
  return sumAreas('integral', source, options, 1);
}

/** Like `integral`, of the squares. Exact sums fit up to 66,051 pixels; past that, ask for floats. */
export function integralOfSquares(source: Texture, options: FilterOptions = {}): Texture {
  return sumAreas('integralOfSquares', source, options, 2);
}

function sumAreas(name: string, source: Texture, options: FilterOptions, power: number): Texture {
  requirePicture(name, 'source', source);
  rejectUnknownOptions(name, options, FILTER_OPTIONS);
  const hasLevels = hasByteLevels(source.format) || source.format.endsWith('8uint');
  const floats = floatFormat(source.format);
  const usual = hasLevels ? integerFormat(floats) : floats;
  const chosen = { ...options, format: options.format ?? (options.into ? undefined : usual) };

  return filter(name, source, chosen, [], (job) => {
    const format = resultFormat(job, source, chosen);
    const exact = hasLevels && format.endsWith('32uint');
    if (!exact && !format.endsWith('float')) {
      throw new TypeError(`${name}: ${format} cannot hold the sums. Use ${usual}.`);
    }
    return {
      run(input, output) {
        const { size } = output;
        if (exact && size[0] * size[1] * 255 ** power >= 2 ** 32) {
          throw new RangeError(
            `${name}: sums over ${size.join('×')} pixels could overflow 32 bits. Pass a smaller 'clip', or format: '${floats}'.`,
          );
        }
        const between = exact ? format : floatFormat(format);
        const rowSums = job.texture({ size: [...size], format: between });
        const LEVELS = hasByteLevels(source.format) ? 255 : 1;
        const modules = { sum: `alias Sum = ${exact ? 'u32' : 'f32'};` };
        const pass = { text, modules, constants: { LEVELS, EXACT: exact, SQUARES: power === 2 } };
        const rows = { texture: rowSums, corner: [0, 0], size } as const;
        runPass(job, input, rows, { ...pass, entry: 'sumRows', block: [size[0], 1] });
        runPass(job, input, output, {
          ...pass,
          entry: 'sumColumns',
          block: [1, size[1]],
          bindings: { rowSums },
        });
      },
    };
  });
}

function integerFormat(floats: GPUTextureFormat): GPUTextureFormat {
  return floats.replace('float', 'uint') as GPUTextureFormat;
}
