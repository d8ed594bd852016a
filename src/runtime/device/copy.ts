// `gpu.copy`: copies between buffers and textures.

import { describeValue } from '../../base/wording.ts';
import { Buffer } from '../buffer/buffer.ts';
import type { GpuContext } from './context.ts';
import { FORMATS } from '../texture/formats.ts';
import { rejectUnknownOptions } from '../../base/options.ts';
import { requireTransfer, ROW_ALIGNMENT } from '../texture/transfer.ts';
import {
  boxOf,
  CORNER,
  extentOf,
  levelOf,
  overlap,
  type Box,
  type Corner,
  type Region,
} from '../texture/part.ts';
import { describeShape } from '../texture/shape.ts';
import { Texture } from '../texture/texture.ts';

export type Stored = Buffer<unknown> | Texture;

/** The parts of textures that `gpu.copy` takes and fills. For part of a buffer, pass a slice. */
export interface CopyOptions {
  /** The region of a source texture. */
  from?: Region;
  /** Where it goes in a destination texture: a corner or, if the source is a buffer, a region. */
  to?: Region;
}

type Recorder = (encoder: GPUCommandEncoder) => void;

const SUBJECT = 'gpu.copy';

/** Checks and queues a copy. The source may belong to another `Gpu` on the same device. */
export function copy(
  context: GpuContext,
  source: Stored,
  destination: Stored,
  options: CopyOptions,
): void {
  if (![source, destination].every((end) => end instanceof Buffer || end instanceof Texture)) {
    throw new TypeError(
      `${SUBJECT}: expected buffers or textures, got ${describeValue(source)} and ${describeValue(destination)}.`,
    );
  }
  rejectUnknownOptions(SUBJECT, options, ['from', 'to']);
  const origin = source.allocation.context;
  source.allocation.check(SUBJECT, origin.device === context.device ? origin : context);
  destination.allocation.check(SUBJECT, context);
  const record = plan(source, destination, options);
  // The notebook copies to another `Gpu` only to show or keep a value, so that is not one of the
  // user's calls.
  const call = origin === context ? { name: SUBJECT } : undefined;
  source.allocation.announce('read', call);
  destination.allocation.announce('write', call);
  // Between two queues, the copy must follow the work of both, and precede their later work.
  if (origin !== context) origin.queue.submit();
  record(context.queue.commands());
  if (origin !== context) context.queue.submit();
}

function plan(source: Stored, destination: Stored, { from, to }: CopyOptions): Recorder {
  if ((from && source instanceof Buffer) || (to && destination instanceof Buffer)) {
    throw new TypeError(
      `${SUBJECT}: 'from' and 'to' are for textures. For part of a buffer, pass a slice().`,
    );
  }
  if (source instanceof Buffer) {
    return destination instanceof Buffer
      ? source.planCopy(destination, SUBJECT)
      : planTransfer(source, destination, 'write', to);
  }
  return destination instanceof Buffer
    ? planTransfer(destination, source, 'read', from)
    : planTextures(source, destination, from, to);
}

function planTextures(source: Texture, destination: Texture, from?: Region, to?: Corner): Recorder {
  const whole = !from && !to;
  const [read, written] = [source.part, destination.part];
  if (whole ? overlap(read, written) : overlap(levelOf(read, 0), levelOf(written, 0))) {
    throw new Error(`${SUBJECT}: a texture cannot be copied into itself. Copy from a clone.`);
  }
  if (
    source.format !== destination.format ||
    (whole && String(extentOf(read)) !== String(extentOf(written)))
  ) {
    throw new TypeError(
      `${SUBJECT}: the source is ${describeShape(source)}, but the destination is ${describeShape(destination)}.`,
    );
  }
  if (whole && source.dimension === destination.dimension) {
    return (encoder) => source.recordCopy(encoder, destination);
  }
  if (to) rejectUnknownOptions(`${SUBJECT}: to`, to, [...CORNER]);
  const { place, size } = boxOf(read, from, `${SUBJECT}: from`);
  const [width, height, depth] = size;
  const target = boxOf(written, { ...to, width, height, depth }, `${SUBJECT}: to`);
  for (const texture of [source, destination]) texture.requireWholeIfDepth(size, SUBJECT);
  return (encoder) => encoder.copyTextureToTexture(place, target.place, size);
}

/** `way` is what happens to the texture. The buffer holds its texels as stored, in tight rows. */
function planTransfer(
  buffer: Buffer<unknown>,
  texture: Texture,
  way: 'read' | 'write',
  region?: Region,
): Recorder {
  requireTransfer(texture.format, way, SUBJECT);
  const box = boxOf(texture.part, region, `${SUBJECT}: ${way === 'read' ? 'from' : 'to'}`);
  const { bytesPerTexel, depth } = FORMATS.get(texture.format)!;
  const [width, height, slices] = box.size;
  const bytesPerRow = width * bytesPerTexel;
  const aligned = bytesPerRow % ROW_ALIGNMENT === 0;
  const needed = bytesPerRow * height * slices;
  if (needed > buffer.byteLength) {
    throw new RangeError(
      `${SUBJECT}: the texels take ${needed} bytes, but the buffer has ${buffer.byteLength}.`,
    );
  }
  if (buffer.byteOffset % bytesPerTexel !== 0) {
    throw new RangeError(
      `${SUBJECT}: for ${texture.format} a slice must start at a multiple of ${bytesPerTexel} bytes, but this one starts at ${buffer.byteOffset}.`,
    );
  }
  texture.requireWholeIfDepth(box.size, SUBJECT);
  if (depth && !aligned) {
    throw new RangeError(
      `${SUBJECT}: the rows of a depth texture must be a multiple of ${ROW_ALIGNMENT} bytes to be copied with a buffer, but these have ${bytesPerRow}.`,
    );
  }
  return (encoder) => {
    const move = ({ place, size }: Box, offset: number, rows?: GPUTexelCopyBufferLayout): void => {
      const memory = { buffer: buffer.allocation.raw, offset: buffer.byteOffset + offset, ...rows };
      if (way === 'read') encoder.copyTextureToBuffer(place, memory, size);
      else encoder.copyBufferToTexture(memory, place, size);
    };
    if (aligned) return move(box, 0, { bytesPerRow, rowsPerImage: height });
    // A copy of one row is the only kind that WebGPU does not want padded.
    const [x, y, z] = box.place.origin;
    for (let row = 0; row < height * slices; row++) {
      const place: Box['place'] = {
        ...box.place,
        origin: [x, y + (row % height), z + Math.floor(row / height)],
      };
      move({ place, size: [width, 1, 1] }, row * bytesPerRow);
    }
  };
}
