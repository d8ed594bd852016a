// Parts of a texture: mip levels, layers and regions, and the WebGPU views of them.

import type { Triple } from '../../wgsl/reflect/reflection.ts';
import { describeValue } from '../../base/wording.ts';
import { rejectUnknownOptions } from '../../base/options.ts';

/** Some mip levels of some layers of a texture. */
export interface TexturePart {
  readonly raw: GPUTexture;
  readonly mip: number;
  readonly mips: number;
  readonly layer: number;
  readonly layers: number;
}

/** A texel's place. `z` is the slice of a 3D texture or the layer of an array. Each is 0 by default. */
export interface Corner {
  x?: number;
  y?: number;
  z?: number;
}

/** A box of texels. A side left out reaches to the texture's edge. */
export interface Region extends Corner {
  width?: number;
  height?: number;
  depth?: number;
}

/** A region as WebGPU's copies take it. */
export interface Box {
  place: { texture: GPUTexture; mipLevel: number; origin: Triple };
  size: Triple;
}

export const CORNER = ['x', 'y', 'z'] as const;
const SIDES = ['width', 'height', 'depth'] as const;

export function wholeOf(raw: GPUTexture): TexturePart {
  const layers = raw.dimension === '3d' ? 1 : raw.depthOrArrayLayers;
  return { raw, mip: 0, mips: raw.mipLevelCount, layer: 0, layers };
}

export function levelOf(part: TexturePart, level: number): TexturePart {
  return { ...part, mip: part.mip + level, mips: 1 };
}

export function layerOf(part: TexturePart, index: number): TexturePart {
  return { ...part, layer: part.layer + index, layers: 1 };
}

export function sideAt(side: number, mip: number): number {
  return Math.max(1, side >> mip);
}

/** Width, height, and slices or layers of the part's first level. */
export function extentOf({ raw, mip, layers }: TexturePart): Triple {
  const depth = raw.dimension === '3d' ? sideAt(raw.depthOrArrayLayers, mip) : layers;
  return [sideAt(raw.width, mip), sideAt(raw.height, mip), depth];
}

export function describeExtent(extent: readonly number[]): string {
  return (extent[2] === 1 ? extent.slice(0, 2) : extent).join('×');
}

export function overlap(a: TexturePart, b: TexturePart): boolean {
  const mips = a.mip < b.mip + b.mips && b.mip < a.mip + a.mips;
  return a.raw === b.raw && mips && a.layer < b.layer + b.layers && b.layer < a.layer + a.layers;
}

/** A region of the part's first level, checked; by default all of it. */
export function boxOf(part: TexturePart, region: Region = {}, subject = ''): Box {
  rejectUnknownOptions(subject, region, [...CORNER, ...SIDES]);
  for (const [name, value] of Object.entries(region)) {
    if (value === undefined || (Number.isInteger(value) && value >= 0)) continue;
    throw new TypeError(
      `${subject}: '${name}' takes a whole number of texels, got ${describeValue(value)}.`,
    );
  }
  const extent = extentOf(part);
  const origin = CORNER.map((axis) => region[axis] ?? 0) as Triple;
  const size = SIDES.map(
    (side, axis) => region[side] ?? Math.max(0, extent[axis]! - origin[axis]!),
  ) as Triple;
  if (extent.some((side, axis) => origin[axis]! + size[axis]! > side)) {
    throw new RangeError(
      `${subject}: ${describeExtent(size)} texels from (${origin.join(', ')}) do not fit in a texture of ${describeExtent(extent)}.`,
    );
  }
  origin[2] += part.layer;
  return { place: { texture: part.raw, mipLevel: part.mip, origin }, size };
}

/** Views are cached by raw texture, so that a pooled texture keeps its views, and so its bind groups. */
const views = new WeakMap<GPUTexture, Map<string, GPUTextureView>>();

export function viewOf(part: TexturePart, dimension: GPUTextureViewDimension): GPUTextureView {
  const { raw, mip, mips, layer, layers } = part;
  let known = views.get(raw);
  if (!known) views.set(raw, (known = new Map()));
  const key = `${dimension} ${mip} ${mips} ${layer} ${layers}`;
  let view = known.get(key);
  if (!view) {
    view = raw.createView({
      dimension,
      baseMipLevel: mip,
      mipLevelCount: mips,
      baseArrayLayer: layer,
      arrayLayerCount: layers,
    });
    known.set(key, view);
  }
  return view;
}

/** One layer or slice of a single level, to draw into. */
export function planeOf(
  level: TexturePart,
  z: number,
): { view: GPUTextureView; depthSlice?: number } {
  return level.raw.dimension === '3d'
    ? { view: viewOf(level, '3d'), depthSlice: z }
    : { view: viewOf(layerOf(level, z), '2d') };
}
