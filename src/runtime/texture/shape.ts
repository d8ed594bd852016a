// The size, format, layers and mip levels of a texture, read from the options of `gpu.texture`.

import type { Triple } from '../../wgsl/reflect/reflection.ts';
import { describeValue, suggest } from '../../base/wording.ts';
import type { Limits } from '../device/context.ts';
import { FORMATS } from './formats.ts';
import { rejectUnknownOptions } from '../../base/options.ts';
import { sideAt } from './part.ts';

export type TextureSize =
  | readonly [width: number, height: number]
  | readonly [width: number, height: number, depth: number];

export interface TextureOptions {
  /** `[width, height]` in texels. A third side makes a 3D texture. */
  size: readonly number[];
  /** `rgba8unorm` by default. */
  format?: GPUTextureFormat;
  /** Makes an array of 2D textures. Six square layers can be bound as a cube. */
  layers?: number;
  /** The number of mip levels, or `true` for all down to one texel. */
  mips?: number | true;
  /** Channel values of the first level in tight rows from the top, as `read` gives them. Zeros by default. */
  data?: ArrayLike<number>;
}

export type TextureShape = Required<Pick<TextureOptions, 'format' | 'layers'>> & {
  size: TextureSize;
  mips: number;
};

/** Makes sense of the options of `gpu.texture`. */
export function textureShape(options: TextureOptions, limits: Limits): TextureShape {
  rejectUnknownOptions('gpu.texture', options, ['size', 'format', 'layers', 'mips', 'data']);
  const { size, format = 'rgba8unorm', layers = 1 } = options;
  if (!Array.isArray(size) || size.length < 2 || size.length > 3 || !size.every(isCount)) {
    const got = Array.isArray(size) ? `[${size.join(', ')}]` : describeValue(size);
    throw new TypeError(
      `gpu.texture: expected size: [width, height] or [width, height, depth] in whole texels, got ${got}.`,
    );
  }
  const solid = size.length === 3;
  const limit = solid ? 'maxTextureDimension3D' : 'maxTextureDimension2D';
  if (Math.max(...size) > limits[limit]) {
    throw new RangeError(
      `A texture of ${size.join('×')} is over this device's ${limit} of ${limits[limit]}.`,
    );
  }
  const info = FORMATS.get(format);
  if (!info) {
    throw new TypeError(
      `gpu.texture: format '${format}' is not supported. ${suggest(String(format), FORMATS.keys())}`,
    );
  }
  if (!isCount(layers) || layers > limits.maxTextureArrayLayers) {
    throw new RangeError(
      `gpu.texture: 'layers' goes from 1 to this device's maxTextureArrayLayers of ${limits.maxTextureArrayLayers}, got ${describeValue(layers)}.`,
    );
  }
  if (solid && (layers > 1 || info.depth)) {
    throw new TypeError(
      `gpu.texture: a 3D texture cannot have ${info.depth ? 'a depth format' : 'layers'}.`,
    );
  }
  const most = 32 - Math.clz32(Math.max(...size));
  const mips = options.mips === true ? most : (options.mips ?? 1);
  if (!isCount(mips) || mips > most) {
    throw new RangeError(
      `gpu.texture: for ${size.join('×')}, 'mips' is true or from 1 to ${most}, got ${describeValue(mips)}.`,
    );
  }
  return { size: size as readonly number[] as TextureSize, format, layers, mips };
}

export function extentOfShape({ size, layers }: TextureShape): Triple {
  return [size[0], size[1], size[2] ?? layers];
}

export function bytesOfShape({ size, format, layers, mips }: TextureShape): number {
  let texels = 0;
  for (let mip = 0; mip < mips; mip++)
    texels += size.reduce((all, side) => all * sideAt(side, mip), layers);
  return texels * FORMATS.get(format)!.bytesPerTexel;
}

/** Equal for equal shapes only. */
export function describeShape({ size, format, layers, mips }: TextureShape): string {
  return `${size.join('×')} ${format}${layers > 1 ? `, ${layers} layers` : ''}${mips > 1 ? `, ${mips} mips` : ''}`;
}

function isCount(value: unknown): boolean {
  return typeof value === 'number' && Number.isInteger(value) && value > 0;
}
