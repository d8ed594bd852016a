// Checks and decodes PNG files, since browsers accept damaged ones, drop 16 bits to 8, and change
// translucent colours.

import CRC32 from 'crc-32';
import { takeOrientation, textAt, viewOf, type Samples, type Unturned } from './orientation.ts';

const SIGNATURE_BYTES = 8;
/** Offsets in the header chunk, which comes first. */
const [DEPTH, COLOR_TYPE, INTERLACE] = [24, 25, 28];
const HAS_ALPHA = 4;
/** Chunks that do not affect the pixels. Browsers open a picture in which one of them is damaged. */
const REMARKS = /^(?:iCCP|iTXt|pHYs|tEXt|tIME|zTXt)$/;

export interface Png extends Unturned {
  isDeep: boolean;
  mayBeTranslucent: boolean;
  /** False for interlaced samples of under 8 bits, which the library misreads. */
  isDecodable: boolean;
}

export function isPng(head: Uint8Array): boolean {
  return textAt(head, 0, SIGNATURE_BYTES) === '\x89PNG\r\n\x1a\n';
}

/** Checks every chunk. The result has no parts if the file is cut short. */
export function readPng(bytes: Uint8Array<ArrayBuffer>): Png {
  const view = viewOf(bytes);
  const png: Png = {
    parts: [bytes.subarray(0, SIGNATURE_BYTES)],
    orientation: 1,
    isDeep: bytes[DEPTH] === 16,
    mayBeTranslucent: (bytes[COLOR_TYPE]! & HAS_ALPHA) !== 0,
    isDecodable: bytes[DEPTH]! >= 8 || bytes[INTERLACE] === 0,
  };
  let isAfterSamples = false;
  for (let at = SIGNATURE_BYTES, type = ''; at < bytes.length && type !== 'IEND';) {
    const end = at + 12 + (at + 4 <= bytes.length ? view.getUint32(at) : 0);
    if (end > bytes.length) return { ...png, parts: [] };
    type = textAt(bytes, at + 4);
    const sum = view.getInt32(end - 4);
    // Tools that add an optional chunk sometimes leave its sum blank.
    const isExcused = (sum === 0 && /^[a-z]/.test(type)) || (!png.isDeep && REMARKS.test(type));
    if (!isExcused && CRC32.buf(bytes.subarray(at + 4, end - 4)) !== sum) {
      throw new TypeError(
        `gpu.image: this PNG file is damaged: the checksum of its chunk at byte ${at} does not match.`,
      );
    }
    if (type !== 'eXIf') png.parts.push(bytes.subarray(at, end));
    else if (!isAfterSamples) png.orientation = takeOrientation(bytes.subarray(at + 8, end - 4));
    png.mayBeTranslucent ||= type === 'tRNS';
    isAfterSamples ||= type === 'IDAT';
    at = end;
  }
  return png;
}

export async function decodePng({ parts }: Png): Promise<Samples> {
  const { decode } = await import('fast-png');
  const bytes = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  parts.reduce((at, part) => (bytes.set(part, at), at + part.length), 0);
  const { width, height, depth, channels, data: stored, palette, transparency } = decode(bytes);
  const [greatest, opaque] = [2 ** depth - 1, depth === 16 ? 0xffff : 0xff];
  const rowBytes = Math.ceil((width * depth) / 8);
  const sampleAt = (x: number, y: number, channel: number): number => {
    if (depth >= 8) return stored[(y * width + x) * channels + channel]!;
    return (
      (stored[y * rowBytes + ((x * depth) >> 3)]! >> (8 - depth - ((x * depth) % 8))) & greatest
    );
  };
  const step = channels < 3 ? 0 : 1;
  const data = new (depth === 16 ? Uint16Array : Uint8Array)(4 * width * height).fill(opaque);
  for (let y = 0, to = 0; y < height; y++) {
    for (let x = 0; x < width; x++, to += 4) {
      if (palette && channels === 1) {
        data.set(palette[sampleAt(x, y, 0)]!, to);
        continue;
      }
      let isClear = transparency !== undefined;
      for (let channel = 0; channel < 3; channel++) {
        const sample = sampleAt(x, y, step * channel);
        data[to + channel] = sample * (opaque / greatest);
        isClear &&= sample === transparency![step * channel];
      }
      if (channels % 2 === 0) data[to + 3] = sampleAt(x, y, channels - 1);
      else if (isClear) data[to + 3] = 0;
    }
  }
  return { size: [width, height], data };
}
