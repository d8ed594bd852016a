// What all filters share: the clip, the offset, the edge, the format and the destination.

import {
  operate,
  rejectUnknownOptions,
  sharesMemory,
  type Job,
  type Texture,
} from '../../../runtime/toolkit.ts';
import {
  pairOf,
  readChoice,
  readClip,
  readOffset,
  requirePicture,
  sizeOf,
  type Pair,
  type Rectangle,
  type Sides,
} from '../../arguments.ts';
import drawKernel from './draw.wgsl?raw';
import { floatFormat, infoOf, isWritable, requireWritable, writerModule } from './formats.ts';
import { EDGES, runPass, type Edge, type Input, type Output, type Pass } from './pass.ts';

/** The options that every filter takes. */
export interface FilterOptions {
  /** The only destination pixels that are written, cut to the destination's bounds. */
  clip?: Partial<Rectangle>;
  /** The source position that lines up with the clip's corner. `[0, 0]` by default. */
  offset?: Sides;
  /** What lies outside the source. `'clamp'` by default. */
  edge?: Edge;
  /** The format of the result. By default the source's, or floats if that cannot be written. */
  format?: GPUTextureFormat;
  /** The texture to write and return, instead of a new one. It may be the source. */
  into?: Texture;
}

export const FILTER_OPTIONS = ['clip', 'offset', 'edge', 'format', 'into'];

export interface Plan {
  /** The size of a new destination. The source's by default. */
  size?: Pair;
  /** Other textures that `run` reads, and that may be the destination too. */
  reads?: Texture[];
  /**
   * Writes all of `output`, usually by `runPass`. `cut` is how much the clip lost at its left and
   * top. It has been added to the input's offset.
   */
  run(input: Input, output: Output, cut: Pair): void;
}

/** Runs a filter. `own` names its options, which `prepare` checks before anything is written. */
export function filter(
  name: string,
  source: Texture,
  options: FilterOptions,
  own: string[],
  prepare: (job: Job) => Plan,
): Texture {
  return operate(name, requirePicture(name, 'source', source), (job) => {
    rejectUnknownOptions(name, options, [...own, ...FILTER_OPTIONS]);
    const { edge = 'clamp', into } = options;
    readChoice(name, 'edge', edge, EDGES);
    const offset = readOffset(name, 'offset', options.offset);
    const { size = sizeOf(source), reads = [], run } = prepare(job);
    const format = resultFormat(job, source, options);
    const destination = into ?? job.texture({ size: [...size], format });

    const bounds = sizeOf(destination);
    const { x, y, width, height } = readClip(name, options.clip ?? {}, bounds);
    const corner: Pair = [Math.max(x, 0), Math.max(y, 0)];
    const end: Pair = [Math.min(x + width, bounds[0]), Math.min(y + height, bounds[1])];
    const output = { texture: destination, corner, size: pairOf((i) => end[i] - corner[i]) };
    if (!into && !isWhole(output)) job.clear(destination);
    if (output.size.some((side) => side <= 0)) return destination;

    const cut: Pair = [corner[0] - x, corner[1] - y];
    const input = { texture: source, offset: pairOf((i) => offset[i] + cut[i]), edge };
    const inPlace = [source, ...reads].some((texture) => sharesMemory(texture, destination));
    deliver(job, output, inPlace, (storage) => run(input, storage, cut));
    return destination;
  });
}

/** The plan of a filter that is one dispatch. */
export function planPass(job: Job, pass: Pass): Plan {
  return { run: (input, output) => runPass(job, input, output, pass) };
}

export function resultFormat(
  job: Job,
  source: Texture,
  { into, format }: FilterOptions,
): GPUTextureFormat {
  if (into !== undefined) {
    requirePicture(job.name, 'into', into);
    if (format !== undefined && format !== into.format)
      throw new TypeError(`${job.name}: 'format' is ${format}, but 'into' is ${into.format}.`);
  }
  const chosen =
    into?.format ??
    format ??
    (isWritable(job, source.format) ? source.format : floatFormat(source.format));
  requireWritable(job, chosen);
  return chosen;
}

/** Gives `write` a storage texture that no input shares, and brings what it writes to `output`. */
function deliver(job: Job, output: Output, inPlace: boolean, write: (to: Output) => void): void {
  const { texture, corner, size } = output;
  const isStorage = infoOf(texture.format).storage === true;
  if (isStorage && !inPlace) return write(output);

  const temporary = (format: GPUTextureFormat): Texture => job.texture({ size: [...size], format });
  let result = temporary(isStorage ? texture.format : floatFormat(texture.format));
  write({ texture: result, corner: [0, 0], size });
  if (!isStorage) {
    const target = isWhole(output) ? texture : temporary(texture.format);
    const modules = { writer: writerModule(target.format) };
    job.run({ text: drawKernel, modules }, 'draw', { source: result }, { target });
    result = target;
  }
  if (result !== texture) job.copy(result, texture, { to: { x: corner[0], y: corner[1] } });
}

function isWhole({ texture, size }: Output): boolean {
  return size.every((side, i) => side === texture.size[i]);
}
