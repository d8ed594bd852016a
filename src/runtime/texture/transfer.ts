// Uploads texels to a texture, and reads them back.

import { decodeScalars } from '../../wgsl/layout/decode.ts';
import { isList } from '../../wgsl/layout/encode.ts';
import { roundUp, scalarType } from '../../wgsl/layout/layout.ts';
import type { Triple } from '../../wgsl/reflect/reflection.ts';
import { describeValue } from '../../base/wording.ts';
import { bytesOf, encodeValues } from '../buffer/buffer-data.ts';
import type { GpuContext } from '../device/context.ts';
import { FORMATS, type Texels } from './formats.ts';
import { boxOf, describeExtent, type Box, type TexturePart } from './part.ts';

/** WebGPU's alignment for the rows of a copy between a texture and a buffer. */
export const ROW_ALIGNMENT = 256;

/**
 * Refuses a transfer that WebGPU lacks: most depth formats cannot be written, and `depth24plus`
 * cannot be read either.
 */
export function requireTransfer(
  format: GPUTextureFormat,
  way: 'read' | 'write',
  subject: string,
): void {
  if (format === 'depth24plus' && way === 'read') {
    throw new TypeError(`${subject}: WebGPU cannot read depth24plus back. Use depth32float.`);
  }
  if (way === 'write' && FORMATS.get(format)!.depth && format !== 'depth16unorm') {
    throw new TypeError(
      `${subject}: WebGPU cannot write data to ${format}. Draw into it, or clear() it.`,
    );
  }
}

export function encodeTexels(
  size: Triple,
  format: GPUTextureFormat,
  data: ArrayLike<number>,
  subject: string,
): Uint8Array {
  requireTransfer(format, 'write', subject);
  const { channels, half, packing, array } = FORMATS.get(format)!;
  const count = size[0] * size[1] * size[2] * channels;
  if (!isList(data) || data.length !== count) {
    throw new TypeError(
      `${subject}: expected ${count} values for ${describeExtent(size)} ${format}, got ${describeValue(data)}.`,
    );
  }
  if (half)
    return encodeValues({ type: scalarType('f16'), form: 'array' }, data, `${subject}: data`);
  if (packing) return packTexels(format, data, subject);
  if (data instanceof array) return bytesOf(data as Texels);
  const converted = new array(count);
  converted.set(data);
  // Converting 0.5 or 300 to a byte would silently give another picture.
  const lost =
    array === Float32Array ? -1 : converted.findIndex((value, index) => value !== data[index]);
  if (lost < 0) return bytesOf(converted);
  throw new RangeError(
    `${subject}: ${format} takes the whole numbers of a ${array.name}, but data[${lost}] is ${describeValue(data[lost])}.`,
  );
}

function packTexels(
  format: GPUTextureFormat,
  data: ArrayLike<number>,
  subject: string,
): Uint8Array {
  const { channels, packing } = FORMATS.get(format)!;
  const { levels, pack } = packing!;
  const words = new Uint32Array(data.length / channels);
  const texel: number[] = [];
  for (let index = 0; index < data.length; index++) {
    const [channel, value] = [index % channels, data[index]!];
    if (levels && !(Number.isInteger(value) && value >= 0 && value <= levels[channel]!)) {
      throw new RangeError(
        `${subject}: ${format} takes whole numbers up to [${levels.join(', ')}], but data[${index}] is ${describeValue(value)}.`,
      );
    }
    texel[channel] = value;
    if (channel === channels - 1) words[Math.floor(index / channels)] = pack(texel);
  }
  return bytesOf(words);
}

export function uploadTexels(
  { device, queue }: GpuContext,
  { place, size }: Box,
  bytes: Uint8Array,
): void {
  // A queue write overtakes whatever is not submitted yet.
  queue.submit();
  const bytesPerRow = bytes.length / (size[1] * size[2]);
  const layout = { offset: bytes.byteOffset, bytesPerRow, rowsPerImage: size[1] };
  queue.timed('upload', 'texture', bytes.length, () =>
    device.queue.writeTexture(place, bytes.buffer, layout, size),
  );
}

export async function readTexels(
  { queue }: GpuContext,
  part: TexturePart,
  wanted: Box,
): Promise<Texels> {
  const { channels, bytesPerTexel, half, packing, array, depth } = FORMATS.get(part.raw.format)!;
  // WebGPU copies depth textures only whole, so those are cropped here.
  const { place, size } = depth ? boxOf(part) : wanted;
  const [x, y, z] = wanted.place.origin.map((at, axis) => at - place.origin[axis]!) as Triple;
  const [width, height, slices] = wanted.size;
  const rowBytes = width * bytesPerTexel;
  const bytesPerRow = roundUp(size[0] * bytesPerTexel, ROW_ALIGNMENT);
  const rowsPerImage = size[1];
  const tight = await queue.read(
    bytesPerRow * rowsPerImage * size[2],
    (encoder, buffer) =>
      encoder.copyTextureToBuffer(place, { buffer, bytesPerRow, rowsPerImage }, size),
    (mapped) => {
      const rows = new Uint8Array(rowBytes * height * slices);
      for (let row = 0; row < height * slices; row++) {
        const from = (z + Math.floor(row / height)) * rowsPerImage + y + (row % height);
        rows.set(
          new Uint8Array(mapped, from * bytesPerRow + x * bytesPerTexel, rowBytes),
          row * rowBytes,
        );
      }
      return rows.buffer;
    },
    'texture',
  );
  if (!packing) return half ? decodeScalars('f16', tight) : new array(tight);
  const texels = new array(width * height * slices * channels);
  new Uint32Array(tight).forEach((word, index) =>
    texels.set(packing.unpack(word), index * channels),
  );
  return texels;
}
