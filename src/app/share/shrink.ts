import { attachedBytes, attachedFile, toDataUrl } from '../../notebook/file/attachments.ts';
import type { Attachments } from '../../notebook/model.ts';

/** The longer sides to try, until the pictures fit. */
const SIDES = [2048, 1600, 1280, 1024, 768, 512, 256];
/** A smaller file is left as it is: it is more likely a diagram or exact data than a photo. */
const LEAST_BYTES = 50_000;
const JPEG_QUALITY = 0.85;

export interface Shrunk {
  url: string;
  size: [width: number, height: number];
}

/** The paths of the attachments that are worth shrinking. */
export function largePictures(attachments: Attachments): string[] {
  const isPicture = (path: string, url: string): boolean =>
    /^data:image\/(jpeg|png|webp|avif|bmp)/.test(url) || /\.(jpe?g|png|webp|avif|bmp)$/i.test(path);
  return [...attachments]
    .filter(([path, url]) => isPicture(path, url) && attachedBytes(url) > LEAST_BYTES)
    .map(([path]) => path);
}

/** The largest copies of the large pictures that together take at most `room` bytes, or else the smallest. */
export async function shrinkPictures(
  attachments: Attachments,
  room: number,
): Promise<Map<string, Shrunk>> {
  const paths = largePictures(attachments);
  const shrunk = new Map<string, Shrunk>();
  // The smallest go first, and leave what they do not need to the others.
  paths.sort((a, b) => attachments.get(a)!.length - attachments.get(b)!.length);
  for (const [index, path] of paths.entries()) {
    const share = room / (paths.length - index);
    const url = attachments.get(path)!;
    if (attachedBytes(url) > share)
      shrunk.set(path, await shrink(path, attachedFile({ attachments }, path)!, share));
    room -= attachedBytes(shrunk.get(path)?.url ?? url);
  }
  return shrunk;
}

async function shrink(path: string, file: Blob, room: number): Promise<Shrunk> {
  const bitmap = await createImageBitmap(file).catch((cause: unknown) => {
    throw new Error(`${path} cannot be shrunk: this browser does not read it as a picture.`, {
      cause,
    });
  });
  try {
    for (let step = 0; ; step++) {
      const { blob, size } = await encode(bitmap, SIDES[step]!);
      if (blob.size <= room || step === SIDES.length - 1)
        return { url: await toDataUrl(blob), size };
    }
  } finally {
    bitmap.close();
  }
}

async function encode(
  bitmap: ImageBitmap,
  side: number,
): Promise<{ blob: Blob; size: Shrunk['size'] }> {
  const scale = Math.min(1, side / Math.max(bitmap.width, bitmap.height));
  const scaled = (length: number): number => Math.max(1, Math.round(length * scale));
  const size: Shrunk['size'] = [scaled(bitmap.width), scaled(bitmap.height)];
  const canvas = new OffscreenCanvas(...size);
  const context = canvas.getContext('2d', { willReadFrequently: true })!;
  context.imageSmoothingQuality = 'high';
  context.drawImage(bitmap, 0, 0, ...size);
  const { data } = context.getImageData(0, 0, ...size);
  let isOpaque = true;
  for (let alpha = 3; isOpaque && alpha < data.length; alpha += 4) isOpaque = data[alpha] === 255;
  const type = isOpaque ? 'image/jpeg' : 'image/png';
  return { blob: await canvas.convertToBlob({ type, quality: JPEG_QUALITY }), size };
}
