// EXIF orientation. Browsers follow it in a JPEG, and an AVIF's own boxes, but differ on PNG and WebP.

export interface Samples {
  size: [width: number, height: number];
  /** RGBA, in tight rows from the top. */
  data: Uint8Array | Uint16Array;
}

/** An image file without its orientation, so that no browser turns it. */
export interface Unturned {
  parts: Uint8Array<ArrayBuffer>[];
  orientation: number;
}

export function textAt(bytes: Uint8Array, at: number, length = 4): string {
  return String.fromCharCode(...bytes.subarray(at, at + length));
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Gives tag 0x112 of an EXIF block, and sets it to 1, for upright. */
export function takeOrientation(exif: Uint8Array): number {
  // Some writers keep the mark that the block has in a JPEG.
  const tiff = viewOf(exif.subarray(textAt(exif, 0) === 'Exif' ? 6 : 0));
  if (tiff.byteLength < 8) return 1;
  const isLittle = tiff.getUint8(0) === 0x49;
  const table = tiff.getUint32(4, isLittle);
  if (table + 2 > tiff.byteLength) return 1;
  const end = Math.min(tiff.byteLength, table + 2 + 12 * tiff.getUint16(table, isLittle));
  for (let entry = table + 2; entry + 12 <= end; entry += 12) {
    if (tiff.getUint16(entry, isLittle) !== 0x112) continue;
    const orientation = tiff.getUint16(entry + 8, isLittle);
    tiff.setUint16(entry + 8, 1, isLittle);
    return orientation >= 1 && orientation <= 8 ? orientation : 1;
  }
  return 1;
}

export function isWebp(head: Uint8Array): boolean {
  return textAt(head, 0) === 'RIFF' && textAt(head, 8) === 'WEBP';
}

export function unturnWebp(bytes: Uint8Array<ArrayBuffer>): Unturned {
  const view = viewOf(bytes);
  for (let at = 12; at + 8 <= bytes.length;) {
    const end = at + 8 + view.getUint32(at + 4, true);
    if (textAt(bytes, at) === 'EXIF') {
      return { parts: [bytes], orientation: takeOrientation(bytes.subarray(at + 8, end)) };
    }
    at = end + (end % 2);
  }
  return { parts: [bytes], orientation: 1 };
}

/** Orientations 2 to 8 are the ways to mirror each axis and to swap the two. */
export function turnUpright(samples: Samples, orientation: number): Samples {
  if (orientation === 1) return samples;
  const [stored, [width, height]] = [samples.data, samples.size];
  const swaps = orientation >= 5;
  const mirrorsX = [2, 3, 7, 8].includes(orientation);
  const mirrorsY = [3, 4, 6, 7].includes(orientation);
  const data = stored.slice();
  for (let y = 0, from = 0; y < height; y++) {
    const v = mirrorsY ? height - 1 - y : y;
    for (let x = 0; x < width; x++) {
      const u = mirrorsX ? width - 1 - x : x;
      const to = 4 * (swaps ? u * height + v : v * width + u);
      for (let channel = 0; channel < 4; channel++) data[to + channel] = stored[from++]!;
    }
  }
  return { size: swaps ? [height, width] : [width, height], data };
}
