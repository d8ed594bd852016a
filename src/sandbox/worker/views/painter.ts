// Makes pictures of planes, on canvases and as files.

import { encode } from 'fast-png';
import type { Gpu, Texture } from '../../../runtime/index.ts';
import { COLORMAPS, type Appearance } from '../../protocol/appearance.ts';
import { statistics } from './measure.ts';
import type { BoundPlane } from './plane-kernels.ts';

type Range = [low: number, high: number];

/** A whole picture is drawn no larger than this, since no screen could show it. */
const LARGEST_CANVAS = 2048;
const MOST_TAPS = 16;

export async function rangeOf(
  gpu: Gpu,
  plane: BoundPlane,
  { range, channel }: Appearance,
): Promise<Range> {
  if (range !== 'auto') return range ?? [0, plane.kind === 'f' ? 1 : 255];
  const { min, max } = await statistics(gpu, plane, channel);
  return Number.isNaN(min) ? [0, 1] : [min, max > min ? max : min + Math.max(1, Math.abs(min))];
}

const surfaces = new WeakMap<OffscreenCanvas, GPUCanvasContext>();

/**
 * Call this once for a canvas, and keep the result: Firefox throws when a transferred canvas is
 * asked for its context again.
 */
export function surfaceOf(canvas: OffscreenCanvas): GPUCanvasContext {
  if (!surfaces.has(canvas)) surfaces.set(canvas, canvas.getContext('webgpu')!);
  return surfaces.get(canvas)!;
}

export function drawOnCanvas(
  gpu: Gpu,
  plane: BoundPlane,
  appearance: Appearance,
  range: Range,
  canvas: OffscreenCanvas,
): void {
  const shrunk = plane.size.map((side) =>
    Math.ceil(side / Math.ceil(Math.max(...plane.size) / LARGEST_CANVAS)),
  );
  const [width, height] = appearance.resolution ?? shrunk;
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const surface = surfaceOf(canvas);
  if (surface.getConfiguration()?.device !== gpu.device) {
    const format = navigator.gpu.getPreferredCanvasFormat();
    surface.configure({ device: gpu.device, format, alphaMode: 'premultiplied' });
  }
  paint(plane, appearance, range, surface.getCurrentTexture(), [canvas.width, canvas.height]);
}

/** The whole plane, pixel for pixel. */
export async function toPng(gpu: Gpu, plane: BoundPlane, appearance: Appearance): Promise<Blob> {
  const range = await rangeOf(gpu, plane, appearance);
  const data = await gpu.scope(() => {
    const picture = gpu.texture({ size: plane.size });
    paint(plane, { ...appearance, region: undefined }, range, picture, plane.size);
    return picture.read() as Promise<Uint8Array>;
  });
  const [width, height] = plane.size;
  return new Blob([encode({ width, height, data }).slice()], { type: 'image/png' });
}

function paint(
  plane: BoundPlane,
  {
    region = [0, 0, ...plane.size],
    channel = 'rgba',
    colormap = 'grey',
    other,
    wipe = 0.5,
    difference,
  }: Appearance,
  [low, high]: Range,
  target: Texture | GPUTexture,
  [width, height]: [number, number],
): void {
  const scale = [region[2] / width, region[3] / height];
  const single = plane.channels === 1 ? 'r' : channel;
  const style = {
    origin: region.slice(0, 2),
    scale,
    taps: scale.map((step) => Math.min(Math.ceil(step), MOST_TAPS)),
    last: plane.size.map((side) => side - 1),
    low,
    span: high - low || 1,
    channel: single.length === 1 ? 'rgba'.indexOf(single) : 4,
    alpha: channel === 'rgba',
    premultiply: target instanceof GPUTexture,
    wipe: wipe * width,
    colors: COLORMAPS[colormap].split(' ').map((hex, stop) =>
      // Grey is spelt exactly, so that a level comes out as itself.
      colormap === 'grey'
        ? [stop / 8, stop / 8, stop / 8, 1]
        : [...hex.match(/../g)!.map((pair) => parseInt(pair, 16) / 255), 1],
    ),
  };
  const constants = {
    ...plane.constants,
    WIPE: Boolean(other && !difference),
    SHRINK: Math.max(...scale) > 1,
  };
  plane.kernels.paint!({ ...plane.bindings, style }, { target, constants });
}
