import type { Job, Texture } from '../../../runtime/toolkit.ts';
import { pairOf, sizeOf, type Pair } from '../../arguments.ts';
import { floatFormat, readerModule, writerModule } from './formats.ts';
import pixels from './pixels.wgsl?raw';

/** In the order of their numbers in `pixels.wgsl`. */
export const EDGES = ['clamp', 'zero', 'mirror'] as const;

/** What lies outside a picture: its nearest pixel, zeros, or its reflection about the outermost pixels. */
export type Edge = (typeof EDGES)[number];

export type Axis = 0 | 1;

/** What `load` reads. */
export interface Input {
  texture: Texture;
  offset: Pair;
  edge: Edge;
}

/** What `store` writes: a rectangle within a storage texture. */
export interface Output {
  texture: Texture;
  corner: Pair;
  size: Pair;
}

/** One dispatch of a kernel that imports `package::pixels`. Its own bindings start at 3. */
export interface Pass {
  text: string;
  entry: string;
  modules?: Record<string, string>;
  bindings?: Record<string, unknown>;
  constants?: Record<string, number | boolean>;
  /** For a kernel that uses `orient`. Its grid and `block` are then (along, across). */
  axis?: Axis;
  /** The outputs of one invocation. One by default. */
  block?: Pair;
}

export function runPass(job: Job, input: Input, output: Output, pass: Pass): void {
  const { text, entry, axis, block = [1, 1] } = pass;
  const { texture: source, offset, edge } = input;
  const { texture: destination, corner, size } = output;
  const reader = readerModule(job, 'source', 0, source.format);
  const writer = writerModule(destination.format);
  const frame = { offset, last: lastPixel(source), corner, size };
  job.run(
    { text, modules: { pixels, reader, writer, ...pass.modules } },
    entry,
    { source, destination, frame, ...pass.bindings },
    {
      threads: pairOf((i) => Math.ceil(orient(size, axis)[i] / block[i])),
      constants: { EDGE: EDGES.indexOf(edge), ...(axis && { AXIS: axis }), ...pass.constants },
    },
  );
}

/** A temporary of floats with the channels of `like`. */
export function scratch(job: Job, size: Pair, like: Output): Output {
  const format = floatFormat(like.texture.format);
  return { texture: job.texture({ size: [...size], format }), corner: [0, 0], size };
}

/**
 * Runs a filter along x and then along y. `rows` are the first and last that the second step loads.
 * Only rows of the source are kept in between, because the edge rule can supply the others.
 */
export function runSeparable(
  job: Job,
  input: Input,
  output: Output,
  rows: Pair,
  step: (input: Input, output: Output, axis: Axis) => void,
): void {
  const { offset, edge } = input;
  const last = lastPixel(input.texture)[1];
  const wanted = pairOf((i) => offset[1] + rows[i]);
  const reflects = edge === 'mirror' && (wanted[0] < 0 || wanted[1] > last);
  const [top, bottom] = reflects
    ? [0, last]
    : pairOf((i) => Math.min(Math.max(wanted[i], 0), last));
  const between = scratch(job, [output.size[0], bottom - top + 1], output);
  step({ ...input, offset: [offset[0], top] }, between, 0);
  step({ texture: between.texture, offset: [0, offset[1] - top], edge }, output, 1);
}

export function lastPixel(texture: Texture): Pair {
  return pairOf((i) => sizeOf(texture)[i] - 1);
}

/** Turns (along the axis, across it) into (x, y), and back. */
function orient([a, b]: Pair, axis: Axis = 0): Pair {
  return axis === 0 ? [a, b] : [b, a];
}
