// The image filters by their definitions, on the CPU, with no thought for speed.

import type { Edge } from '../../src/kernels/image/index.ts';
import { FORMATS } from '../../src/runtime/texture/formats.ts';
import type { Gpu, Texture } from '../../src/runtime/index.ts';

export type Pair = [number, number];
/** One channel of a picture, at any position. */
export type Plane = (x: number, y: number) => number;
export type Reference = (source: Plane) => Plane;

interface Picture {
  texture: Texture;
  data: number[];
  /** The channel as a shader sees it. */
  plane(channel: number, edge?: Edge, offset?: Pair): Plane;
}

const scaleOf = (format: string): number => (format.includes('8unorm') ? 255 : 1);

/** Seeded noise: levels for 8-bit and integer formats, and eighths from −16 to 16 for floats. */
export function noise(gpu: Gpu, size: Pair, format: GPUTextureFormat, seed = 1): Picture {
  const { channels } = FORMATS.get(format)!;
  const data = Array.from({ length: size[0] * size[1] * channels }, () => {
    seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
    return format.endsWith('float') ? (seed >>> 24) / 8 - 16 : seed >>> 24;
  });
  return {
    texture: gpu.texture({ size, format, data }),
    data,
    plane:
      (channel, edge = 'clamp', [left, top] = [0, 0]) =>
      (x, y) => {
        const [u, v] = [inside(x + left, size[0], edge), inside(y + top, size[1], edge)];
        return u < 0 || v < 0 ? 0 : data[(v * size[0] + u) * channels + channel]! / scaleOf(format);
      },
  };
}

function inside(i: number, length: number, edge: Edge): number {
  if (edge === 'zero') return i < length ? i : -1;
  if (edge === 'clamp' || length === 1) return Math.min(Math.max(i, 0), length - 1);
  while (i < 0 || i >= length) i = i < 0 ? -i : 2 * (length - 1) - i;
  return i;
}

/** Describes the first value that is not what `expected` gives, after rounding to the format. */
export async function mismatch(
  texture: Texture,
  expected: (x: number, y: number, channel: number) => number,
): Promise<string | undefined> {
  const { format, size } = texture;
  const { channels } = FORMATS.get(format)!;
  const values = await texture.read();
  for (let i = 0; i < values.length; i++) {
    const pixel = Math.floor(i / channels);
    const [x, y] = [pixel % size[0], Math.floor(pixel / size[0])];
    let wanted = expected(x, y, i % channels) * scaleOf(format);
    if (/8u/.test(format)) wanted = Math.min(Math.max(wanted, 0), 255);
    const tolerance = format.endsWith('float')
      ? (format.includes('16') ? 1e-3 : 1e-4) * Math.max(1, Math.abs(wanted))
      : 0.51;
    if (!(Math.abs(values[i]! - wanted) <= tolerance))
      return `(${x}, ${y}) channel ${i % channels} is ${values[i]}, not ${wanted}`;
  }
  return undefined;
}

export const range = (length: number): number[] => Array.from({ length }, (_, i) => i);
export const sum = (values: number[]): number => values.reduce((a, b) => a + b, 0);

/** Reduces the values of a window, row after row. */
export const windowed =
  ([width, height]: Pair, reduce: (values: number[]) => number): Reference =>
  (source) =>
  (x, y) => {
    const values = [];
    for (let v = -(height >> 1); v <= height >> 1; v++)
      for (let u = -(width >> 1); u <= width >> 1; u++) values.push(source(x + u, y + v));
    return reduce(values);
  };

export function weighted(rows: number[][], bias = 0): Reference {
  const weights = rows.flat();
  return windowed([rows[0]!.length, rows.length], (values) =>
    values.reduce((total, value, i) => total + value * weights[i]!, bias),
  );
}

/** The weighted mean by the product of a row and a column. */
export function blurred(row: number[], column: number[]): Reference {
  const total = sum(row) * sum(column);
  return weighted(column.map((v) => row.map((u) => (u * v) / total)));
}

export function bell(sigma: number): number[] {
  const radius = Math.ceil(3 * sigma);
  return range(2 * radius + 1).map((i) => Math.exp(-((i - radius) ** 2) / (2 * sigma ** 2 || 1)));
}

export const tent = (length: number): number[] =>
  range(length).map((i) => Math.min(i + 1, length - i));

export const middle = (values: number[]): number =>
  values.sort((a, b) => a - b)[values.length >> 1]!;

export function resized(from: Pair, to: Pair, method: 'bilinear' | 'lanczos'): Reference {
  const sinc = (x: number) => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x));
  const taps = (output: number, axis: 0 | 1): Pair[] => {
    const scale = from[axis] / to[axis];
    const centre = (output + 0.5) * scale;
    const [width, lobes] = method === 'lanczos' ? [Math.max(scale, 1), 3] : [1, 1];
    const found: Pair[] = [];
    for (let i = Math.floor(centre - width * lobes) - 1; i <= centre + width * lobes; i++) {
      const d = Math.abs(i + 0.5 - centre) / width;
      if (d < lobes) found.push([i, method === 'lanczos' ? sinc(d) * sinc(d / 3) : 1 - d]);
    }
    const total = sum(found.map(([, weight]) => weight));
    return found.map(([i, weight]) => [i, weight / total]);
  };
  return (source) => (x, y) => {
    const across = taps(x, 0);
    return sum(taps(y, 1).map(([v, b]) => b * sum(across.map(([u, a]) => a * source(u, v)))));
  };
}
