import { Buffer } from '../../../runtime/buffer/buffer.ts';
import { FORMATS } from '../../../runtime/texture/formats.ts';
import type { Gpu, Kernel, Resource } from '../../../runtime/index.ts';
import { scalarType } from '../../../wgsl/layout/layout.ts';
import { NUMBER_BYTES, type Plane, type Tiles } from '../../protocol/appearance.ts';
import measure from './measure.wgsl?raw';
import picture from './picture.wgsl?raw';
import plane from './plane.wgsl?raw';

const KINDS = { f: 0, i: 1, u: 2 };
export type Kind = keyof typeof KINDS;

/** The defaults for the struct `Place` of plane.wgsl. */
const BLANK = {
  ...{ channels: 1, srgb: false, slice: 0, offset: 0, stride: 0, bytes: 0, width: 0 },
  ...{
    tile: [1, 1],
    gap: 0,
    columns: 1,
    count: 0,
    group: 1,
    color_stride: 0,
    strides: [0, 0, 0, 0],
  },
};

/** One buffer or texture, ready for `plane.wgsl`. */
interface PlaneInput {
  size: [width: number, height: number];
  kind: Kind;
  channels: number;
  /** Declares `source_a` and `load_a`. */
  wgsl: string;
  resource: Resource;
  place: object;
}

/** A plane, with what its kernels need. `kind` and `channels` are those of its values. */
export interface BoundPlane extends Pick<PlaneInput, 'size' | 'kind' | 'channels'> {
  kernels: Record<string, Kernel>;
  bindings: object;
  constants: { DIFFERENCE: boolean };
}

/** Compiles the views' kernels on demand, for each pair of kinds of buffer or texture that they read. */
export class PlaneKernels {
  readonly #compiled = new Map<string, Promise<BoundPlane['kernels']>>();

  /** While this is pending, views do no work on the GPU. */
  quiet: Promise<unknown> | undefined;

  constructor(
    readonly gpu: () => Gpu,
    readonly find: (view: string) => Resource,
  ) {}

  async bind(view: string, plane: Plane): Promise<BoundPlane> {
    await this.quiet;
    const [a, b] = [view, plane.other ?? view].map((name) => sourceOf(this.find(name), plane)) as [
      PlaneInput,
      PlaneInput,
    ];
    const DIFFERENCE = Boolean(plane.difference);
    return {
      size: a.size,
      kind: DIFFERENCE ? 'f' : a.kind,
      channels: DIFFERENCE ? 1 : a.channels,
      kernels: await this.#kernelsFor(
        a.wgsl + b.wgsl.replace(/_a\b/g, '_b').replaceAll('@group(0)', '@group(1)'),
      ),
      bindings: { source_a: a.resource, place_a: a.place, source_b: b.resource, place_b: b.place },
      constants: { DIFFERENCE },
    };
  }

  #kernelsFor(sources: string): Promise<BoundPlane['kernels']> {
    let kernels = this.#compiled.get(sources);
    if (!kernels) {
      const texts = [picture, measure].map((text) => this.gpu().compile(sources + plane + text));
      kernels = Promise.all(texts).then(([one, other]) => ({ ...one!.kernels, ...other!.kernels }));
      this.#compiled.set(sources, kernels);
    }
    return kernels;
  }
}

/** A buffer's memory as words, whatever its type. */
export function wordsOf({ allocation, byteLength }: Buffer<unknown>): Buffer<Uint32Array> {
  const length = Math.ceil(byteLength / 4);
  return new Buffer(allocation, { type: scalarType('u32'), length, form: 'array' });
}

function placeOfTiles({ size, gap, columns, count, group, strides }: Tiles): object {
  const { x, y, tile, color } = strides;
  return {
    tile: size,
    gap,
    columns,
    count,
    group,
    color_stride: color,
    strides: [x, y, tile, strides.group],
  };
}

function sourceOf(
  resource: Resource,
  { mip = 0, layer = 0, series, size, tiles }: Plane,
): PlaneInput {
  const declare = (source: string, load: string): string => `
@group(0) @binding(0) ${source};
@group(0) @binding(1) var<uniform> place_a: Place;
fn load_a(at: vec2u) -> vec4u { ${load} }`;

  if (resource instanceof Buffer) {
    const { scalar, stride, count } = series!;
    const [width, height] = size ?? [count, 1];
    const offset = series!.offset + (tiles?.first ?? layer * width * height) * stride;
    const channels = tiles?.strides.color ? 3 : 1;
    const kind = scalar[0] as Kind;
    return {
      size: [width, height],
      kind,
      channels,
      resource: wordsOf(resource),
      place: {
        ...BLANK,
        ...(tiles && placeOfTiles(tiles)),
        kind: KINDS[kind],
        channels,
        offset,
        stride,
        width,
        bytes: NUMBER_BYTES[scalar],
      },
      wgsl: declare(
        'var<storage> source_a: array<u32>',
        `var element = at.y * place_a.width + at.x;
        if place_a.count > 0 { element = element_at(at, place_a); }
        let bytes = place_a.offset + (element + vec3u(0, 1, 2) * place_a.color_stride) * place_a.stride;
        let red = number_in(source_a[bytes.r / 4], bytes.r, place_a);
        if place_a.channels == 1 { return red; }
        let green = number_in(source_a[bytes.g / 4], bytes.g, place_a);
        return vec4(red.r, green.r, number_in(source_a[bytes.b / 4], bytes.b, place_a).r, 0);`,
      ),
    };
  }
  const { dimension, format } = resource;
  const { channels, sampleType } = FORMATS.get(format)!;
  const level = dimension === '3d' ? resource.mip(mip) : resource.mip(mip).layer(layer);
  const kind = sampleType[0] as Kind;
  const at = dimension === '3d' ? 'vec3(at, place_a.slice)' : 'at';
  return {
    size: [level.size[0], level.size[1]],
    kind,
    channels,
    resource: level,
    place: { ...BLANK, kind: KINDS[kind], channels, srgb: format.endsWith('srgb'), slice: layer },
    wgsl: declare(
      `var source_a: texture_${dimension}<${sampleType}>`,
      `return as_stored(bitcast<vec4u>(textureLoad(source_a, ${at}, 0)), place_a);`,
    ),
  };
}
