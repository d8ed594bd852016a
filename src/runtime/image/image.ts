// `gpu.image`: decodes an image into a texture, with the same values in every browser.

import { imageDimensionsFromData } from 'image-dimensions';
import { describeValue, suggest } from '../../base/wording.ts';
import type { GpuContext } from '../device/context.ts';
import { AS_STORED, exactRoute, frameTexels } from './alpha.ts';
import { isWebp, textAt, turnUpright, unturnWebp, type Samples } from './orientation.ts';
import { decodePng, isPng, readPng, type Png } from './png.ts';
import { rejectUnknownOptions } from '../../base/options.ts';
import { textureShape } from '../texture/shape.ts';
import { allocateTexture, createTexture, type Texture } from '../texture/texture.ts';

export interface ImageOptions {
  /** `rgba8unorm` by default. The others keep all of a 16-bit PNG: from 0 to 65,535, or 0 to 1. */
  format?: 'rgba8unorm' | 'rgba16uint' | 'rgba32float';
}

type ImageFormat = Required<ImageOptions>['format'];

const IMAGE_FORMATS = ['rgba8unorm', 'rgba16uint', 'rgba32float'];
/**
 * How much of a file is read to find its size, which in a photo comes after the thumbnail and
 * colour profile.
 */
const HEAD_BYTES = 2 ** 20;

/** A picture to decode, and what its file tells before that. */
interface Picture {
  source: ImageBitmapSource;
  /** The EXIF orientation that the browser will not apply, and we must. */
  orientation: number;
  mayBeTranslucent: boolean;
  png?: Png;
}

export async function loadImage(
  context: GpuContext,
  source: ImageBitmapSource,
  options: ImageOptions = {},
): Promise<Texture> {
  rejectUnknownOptions('gpu.image', options, ['format']);
  const { format = 'rgba8unorm' } = options;
  if (!IMAGE_FORMATS.includes(format)) {
    throw new TypeError(
      `gpu.image: format '${format}' is not supported. ${suggest(String(format), IMAGE_FORMATS)}`,
    );
  }
  const undecodable = (cause: unknown): never => {
    const problem =
      source instanceof Blob
        ? `these ${source.size} bytes are not an image that this browser can decode`
        : `expected a Blob of an image file, got ${describeValue(source)}`;
    throw new TypeError(`gpu.image: ${problem}.`, { cause });
  };

  const picture = await examine(context, source);
  const { png, orientation } = picture;
  const upload = (samples: Samples): Texture => {
    const { size, data } = turnUpright(samples, orientation);
    return createTexture(context, { size, format, data: convert(data, format) });
  };
  const route = picture.mayBeTranslucent ? await exactRoute(context) : 'copy';
  if (png && (png.isDeep || (route === 'none' && png.isDecodable))) {
    return upload(await decodePng(png).catch(undecodable));
  }
  if (source instanceof ImageData && route !== 'copy' && source.data.BYTES_PER_ELEMENT === 1) {
    return upload({ size: [source.width, source.height], data: new Uint8Array(source.data) });
  }
  const bitmap = await createImageBitmap(picture.source, AS_STORED).catch(undecodable);
  try {
    requireFit(context, bitmap);
    const size: [number, number] = [bitmap.width, bitmap.height];
    const data = route === 'frame' ? await frameTexels(bitmap) : undefined;
    if (data) return upload({ size, data });
    const shape = textureShape({ size }, context.limits);
    const texture = allocateTexture(context, shape, { zeroed: false }, ({ raw }) =>
      copyBitmap(context, bitmap, raw),
    );
    const isInDoubt = route === 'none' && source instanceof Blob;
    if (format === 'rgba8unorm' && orientation === 1 && !isInDoubt) return texture;
    const texels = (await texture.read().finally(() => texture.destroy())) as Uint8Array;
    if (isInDoubt) requireOpaque(texels);
    return upload({ size, data: texels });
  } finally {
    bitmap.close();
  }
}

async function examine(context: GpuContext, source: ImageBitmapSource): Promise<Picture> {
  if (!(source instanceof Blob)) {
    // Only these sources can hold exact translucent colours. A canvas has already multiplied them by
    // alpha.
    const mayBeTranslucent = source instanceof ImageBitmap || source instanceof ImageData;
    return { source, orientation: 1, mayBeTranslucent };
  }
  const head = new Uint8Array(await source.slice(0, HEAD_BYTES).arrayBuffer());
  const declared = declaredSize(head);
  if (declared) requireFit(context, declared);
  if (!isPng(head) && !isWebp(head)) {
    const isJpeg = textAt(head, 0, 2) === '\xff\xd8';
    return { source, orientation: 1, mayBeTranslucent: !isJpeg };
  }
  const bytes = source.size > HEAD_BYTES ? new Uint8Array(await source.arrayBuffer()) : head;
  const png = isPng(head) ? readPng(bytes) : undefined;
  const { parts, orientation } = png ?? unturnWebp(bytes);
  const mayBeTranslucent = png ? png.mayBeTranslucent && !png.isDeep : true;
  return { source: new Blob(parts), orientation, mayBeTranslucent, png };
}

function requireOpaque(texels: Uint8Array): void {
  for (let at = 3; at < texels.length; at += 4) {
    // Under a wholly clear texel, few formats keep a colour.
    if (texels[at] === 255 || texels[at] === 0) continue;
    throw new TypeError(
      'gpu.image: this browser would alter the colours of this translucent picture. Save it as a PNG file, not interlaced.',
    );
  }
}

/** Overwrites a texture from `gpu.image` with a bitmap of its size. @internal */
export function writeImage({ allocation }: Texture, bitmap: ImageBitmap): void {
  const { context, raw } = allocation;
  allocation.check('A new picture');
  allocation.announce('write');
  context.errors.watch('a new picture', () => copyBitmap(context, bitmap, raw));
}

function copyBitmap({ device, queue }: GpuContext, source: ImageBitmap, texture: GPUTexture): void {
  const size = [source.width, source.height];
  // A queue write would overtake unsubmitted work on the memory's last contents.
  queue.submit();
  queue.timed('upload', 'image', 4 * source.width * source.height, () =>
    device.queue.copyExternalImageToTexture(
      { source },
      { texture, premultipliedAlpha: false },
      size,
    ),
  );
}

function declaredSize(head: Uint8Array): { width: number; height: number } | undefined {
  try {
    return imageDimensionsFromData(head);
  } catch {
    // The decoder judges a damaged header.
    return undefined;
  }
}

function requireFit(
  { limits }: GpuContext,
  { width, height }: { width: number; height: number },
): void {
  const most = limits.maxTextureDimension2D;
  if (Math.max(width, height) <= most) return;
  throw new RangeError(
    `A picture of ${width}×${height} is over this device's maxTextureDimension2D of ${most}. Scale it down first.`,
  );
}

function convert(data: Samples['data'], format: ImageFormat): ArrayLike<number> {
  const Channels = { rgba8unorm: Uint8Array, rgba16uint: Uint16Array, rgba32float: Float32Array }[
    format
  ];
  if (data.constructor === Channels) return data;
  const converted = new Channels(data.length);
  const widening = data instanceof Uint8Array ? 257 : 1;
  const divisor = { rgba8unorm: 257, rgba16uint: 1, rgba32float: 65_535 }[format];
  // Storing an integer drops the fraction, so a half makes it round.
  const half = format === 'rgba32float' ? 0 : 0.5;
  for (let at = 0; at < data.length; at++) converted[at] = (data[at]! * widening) / divisor + half;
  return converted;
}
