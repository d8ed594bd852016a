import { describeValue, suggest } from '../../base/wording.ts';
import type { Attributes } from './attributes.ts';
import type { Buffer } from '../buffer/buffer.ts';
import type { Kernel } from '../compute/kernel.ts';
import { rejectUnknownOptions } from '../../base/options.ts';
import type { Constants } from '../binding/overrides.ts';
import { readColor, TRANSPARENT, type Color, type Rgba } from '../texture/clear.ts';
import type { Texture } from '../texture/texture.ts';

/** What a `@fragment` entry point draws, and where. */
export interface DrawOptions {
  /** The texture to draw into, or one for each `@location` of the output. */
  target?: Texture | GPUTexture | readonly (Texture | GPUTexture)[];
  /** A `@vertex` entry point. Without one, the draw covers the target. */
  vertex?: Kernel;
  /** By default, as many as there are indices, or else per-vertex attributes. */
  vertices?: number;
  /** By default, as many as there are per-instance attributes, or else 1. */
  instances?: number;
  /** Buffers by input name. Write `{ perInstance: buffer }` for one element an instance. */
  attributes?: Attributes;
  /** A buffer of `u32`, or one made from a `Uint16Array`. */
  indices?: Buffer<unknown> | GPUBuffer;
  /** A buffer with the arguments of WebGPU's `drawIndirect` or, with indices, `drawIndexedIndirect`. */
  indirect?: Buffer<unknown> | GPUBuffer;
  /** `triangle-list` by default. */
  topology?: GPUPrimitiveTopology;
  /** Lets the nearest fragment win. With `true`, the runtime keeps a depth texture for the target. */
  depth?: boolean | Texture | GPUTexture;
  /** How output is mixed with the target. By default it replaces it. */
  blend?: 'alpha' | 'premultiplied' | 'add' | GPUBlendState;
  /** What the target and its depth start from. `clear`, the default, is transparent black. */
  load?: 'clear' | 'keep' | Color;
  /** Values for `override` declarations of either stage, by name. */
  constants?: Constants;
}

/** The options that mean nothing without `vertex`. */
export const GEOMETRY_OPTIONS = [
  'vertices',
  'instances',
  'attributes',
  'indices',
  'indirect',
  'topology',
] as const;
export const DRAW_OPTIONS = [
  'target',
  'vertex',
  ...GEOMETRY_OPTIONS,
  'depth',
  'blend',
  'load',
  'constants',
];

const TOPOLOGIES = ['triangle-list', 'triangle-strip', 'line-list', 'line-strip', 'point-list'];
const OVER: GPUBlendComponent = { srcFactor: 'one', dstFactor: 'one-minus-src-alpha' };
const SUM: GPUBlendComponent = { srcFactor: 'one', dstFactor: 'one' };
const BLENDS: Record<string, GPUBlendState> = {
  alpha: { color: { ...OVER, srcFactor: 'src-alpha' }, alpha: OVER },
  premultiplied: { color: OVER, alpha: OVER },
  add: { color: SUM, alpha: SUM },
};

export function readBlend({ blend }: DrawOptions, kernel: string): GPUBlendState | undefined {
  if (blend === undefined) return undefined;
  if (typeof blend !== 'object')
    return BLENDS[choose(blend, Object.keys(BLENDS), `${kernel}: blend`)];
  rejectUnknownOptions(`${kernel}: blend`, blend, ['color', 'alpha']);
  for (const side of ['color', 'alpha'] as const) {
    rejectUnknownOptions(`${kernel}: blend.${side}`, blend[side], [
      'srcFactor',
      'dstFactor',
      'operation',
    ]);
  }
  return blend;
}

export function readTopology(
  { topology = 'triangle-list' }: DrawOptions,
  kernel: string,
): GPUPrimitiveTopology {
  return choose(topology, TOPOLOGIES, `${kernel}: topology`);
}

/** The colour to clear to; undefined to keep what is there. */
export function readLoad({ load = 'clear' }: DrawOptions, kernel: string): Rgba | undefined {
  if (typeof load !== 'string') return readColor(load, `${kernel}: load`);
  return choose(load, ['clear', 'keep'], `${kernel}: load`) === 'clear' ? TRANSPARENT : undefined;
}

function choose<Choice extends string>(value: Choice, choices: string[], subject: string): Choice {
  if (choices.includes(value)) return value;
  throw new TypeError(
    `${subject} cannot be ${describeValue(value)}. ${suggest(String(value), choices)}`,
  );
}
