import { requirePicture, type Sides } from '../arguments.ts';
import {
  describeValue,
  FORMATS,
  operate,
  rejectUnknownOptions,
  Texture,
  type Buffer,
  type Job,
} from '../../runtime/toolkit.ts';
import text from './count-pixels.wgsl?raw';
import { blaming, conditionOf } from './core/expression.ts';
import { countOf, fold } from './core/fold.ts';
import { output, scalarOf } from './core/operands.ts';
import { VARIANTS, type VariantOption } from './core/variants.ts';

/** The options of `countIf`. */
export interface CountIfOptions extends VariantOption {
  /** For a texture: gives a count for each block of this size, row by row. */
  block?: Sides;
  /** A buffer or slice of `u32`, as long as the result. */
  into?: Buffer<Uint32Array>;
}

/** The most pixels a side that share one atomic. */
const PIECE = 32;

/**
 * Counts the elements or pixels for which a WGSL expression of `x` holds, such as `'x > 0.5'`, into
 * a `u32` buffer of one. On a texture `x` is the `vec4f` pixel.
 */
export function countIf(
  x: Buffer<unknown> | Texture,
  condition: string,
  options: CountIfOptions = {},
): Buffer<Uint32Array> {
  return operate('countIf', x, (job) => {
    rejectUnknownOptions(job.name, options, ['block', 'into', 'variant']);
    if (x instanceof Texture) {
      return blaming(job, condition, () => countPixels(job, x, condition, options));
    }
    if (options.block !== undefined) throw new TypeError("countIf: 'block' is for textures.");
    const scalar = scalarOf(job, x);
    const operation = countOf(scalar, conditionOf(job, scalar, condition));
    const variant = job.variant(VARIANTS, options.variant);
    const { buffer, deliver } = output(job, 'u32', 1, options.into, [x]);
    blaming(job, condition, () => fold(job, operation, variant, x, buffer));
    if (x.length === 0) job.clear(buffer);
    return deliver();
  });
}

function countPixels(
  job: Job,
  source: Texture,
  condition: string,
  options: CountIfOptions,
): Buffer<Uint32Array> {
  const { format } = requirePicture(job.name, 'x', source);
  const texel = `alias Channel = ${FORMATS.get(format)!.sampleType};`;
  const kernel = { text, modules: { texel, condition: conditionOf(job, 'vec4f', condition) } };
  const variant = job.variant(VARIANTS, options.variant);
  const block = blockOf(source, options.block);
  const blocks = block.map((side, axis) => Math.ceil(source.size[axis]! / side));
  const piece = block.map((side) => Math.min(side, PIECE));
  const piecesPerBlock = block.map((side) => Math.ceil(side / PIECE));
  const pieces = blocks.map((count, axis) => count * piecesPerBlock[axis]!);

  const { buffer: counts, deliver } = output(job, 'u32', blocks[0]! * blocks[1]!, options.into);
  job.clear(counts);
  const grid = { block, piece, piecesPerBlock, blocksPerRow: blocks[0] };
  const bindings = { source, counts, grid };
  if (variant === 'serial') job.run(kernel, 'countAlone', bindings, { threads: pieces });
  else job.run(kernel, 'countTogether', bindings, { workgroups: pieces });
  return deliver();
}

function blockOf({ size }: Texture, block: unknown = size): number[] {
  const sides: unknown[] = Array.isArray(block) ? block : [block, block];
  if (sides.length !== 2 || !sides.every((side) => Number.isInteger(side) && Number(side) > 0)) {
    const got = Array.isArray(block) ? `[${block.join(', ')}]` : describeValue(block);
    throw new RangeError(`countIf: 'block' takes one or two whole numbers from 1 up, got ${got}.`);
  }
  return sides.map((side, axis) => Math.min(Number(side), size[axis]!));
}
