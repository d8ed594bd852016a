import type { Texture } from '../../../runtime/toolkit.ts';
import { readChoice, readPair, requirePicture, sizeOf, type Sides } from '../../arguments.ts';
import { filter, type FilterOptions } from '../core/filter.ts';
import { planResampling, type Sampling } from './resample.ts';

/** The options of `resize`. */
export interface ResizeOptions extends FilterOptions {
  /** The size that the whole source is scaled to. That of `into` by default. */
  size?: Sides;
  /**
   * `bilinear` (the default) blends the four nearest pixels. `lanczos` has three lobes, and widens
   * when shrinking so that fine detail does not alias.
   */
  method?: 'bilinear' | 'lanczos';
}

const METHODS = {
  bilinear: () => ({ reach: 1, weight: (distance) => 1 - distance }),
  lanczos(scale) {
    const width = Math.max(scale, 1);
    return { reach: 3 * width, weight: (d) => sinc(d / width) * sinc(d / width / 3) };
  },
} satisfies Record<string, (scale: number) => Omit<Sampling, 'centre'>>;

/** Scales a picture to a new size. Pixel centres are at halves, so the pictures' outlines coincide. */
export function resize(source: Texture, options: ResizeOptions): Texture {
  return filter('resize', source, options, ['size', 'method'], (job) => {
    const { into, method = 'bilinear' } = options;
    readChoice(job.name, 'method', method, Object.keys(METHODS));
    const given = options.size ?? (into && sizeOf(requirePicture(job.name, 'into', into)));
    const isSide = (side: number): boolean => Number.isInteger(side) && side > 0;
    const size = readPair(job.name, 'size', given, 'a whole number from 1 up', isSide);
    return planResampling(job, size, (axis) => {
      const scale = source.size[axis] / size[axis];
      return { centre: (output) => (output + 0.5) * scale - 0.5, ...METHODS[method](scale) };
    });
  });
}

function sinc(x: number): number {
  return x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x);
}
