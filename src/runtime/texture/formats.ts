import { RG11B10, RGB10A2, RGB9E5, type Packing } from './packings.ts';

/** A texture format, as far as moving and binding its texels goes. */
export interface Format {
  channels: number;
  bytesPerTexel: number;
  /** What a shader gets from it. */
  sampleType: 'f32' | 'i32' | 'u32';
  /** What holds its channels in JavaScript. */
  array: TexelArrayConstructor;
  /** Stored as `f16`, and widened in JavaScript. */
  half: boolean;
  /** Set if its channels share one word. */
  packing?: Packing;
  /** Set for a depth format. */
  depth?: true;
  /** `true`, or the device feature that it takes. */
  storage: Capability;
  filterable: Capability;
  renderable: Capability;
}

type Capability = boolean | string;

type TexelArrayConstructor =
  | Uint8ArrayConstructor
  | Int8ArrayConstructor
  | Uint16ArrayConstructor
  | Int16ArrayConstructor
  | Uint32ArrayConstructor
  | Int32ArrayConstructor
  | Float32ArrayConstructor;

/** The channels of a texture's texels, row after row. */
export type Texels =
  Uint8Array | Int8Array | Uint16Array | Int16Array | Uint32Array | Int32Array | Float32Array;

const TIER_1 = 'texture-formats-tier1';

const CHANNEL_TYPES: Record<string, [bytes: number, Format['sampleType'], TexelArrayConstructor]> =
  {
    '8unorm': [1, 'f32', Uint8Array],
    '8snorm': [1, 'f32', Int8Array],
    '8uint': [1, 'u32', Uint8Array],
    '8sint': [1, 'i32', Int8Array],
    '16uint': [2, 'u32', Uint16Array],
    '16sint': [2, 'i32', Int16Array],
    '16float': [2, 'f32', Float32Array],
    '32uint': [4, 'u32', Uint32Array],
    '32sint': [4, 'i32', Int32Array],
    '32float': [4, 'f32', Float32Array],
  };

/** After the table "Plain color formats" of the WebGPU specification. */
export const FORMATS = new Map<string, Format>();
for (const layout of ['r', 'rg', 'rgba']) {
  for (const [suffix, [bytes, sampleType, array]] of Object.entries(CHANNEL_TYPES)) {
    FORMATS.set(layout + suffix, {
      channels: layout.length,
      bytesPerTexel: layout.length * bytes,
      sampleType,
      array,
      half: suffix === '16float',
      storage: layout === 'rgba' || bytes === 4 || TIER_1,
      filterable: suffix === '32float' ? 'float32-filterable' : sampleType === 'f32',
      renderable: suffix !== '8snorm' || TIER_1,
    });
  }
}
const rgba8 = FORMATS.get('rgba8unorm')!;
FORMATS.set('rgba8unorm-srgb', { ...rgba8, storage: false });
FORMATS.set('bgra8unorm', { ...rgba8, storage: 'bgra8unorm-storage' });
FORMATS.set('bgra8unorm-srgb', { ...rgba8, storage: false });

const PACKED = { ...rgba8, storage: false };
const PACKED_FLOATS = { ...PACKED, channels: 3, array: Float32Array };
FORMATS.set('rgb10a2unorm', { ...PACKED, array: Uint16Array, packing: RGB10A2 });
FORMATS.set('rg11b10ufloat', {
  ...PACKED_FLOATS,
  packing: RG11B10,
  renderable: 'rg11b10ufloat-renderable',
});
FORMATS.set('rgb9e5ufloat', { ...PACKED_FLOATS, packing: RGB9E5, renderable: false });

const DEPTH = { depth: true, storage: false, filterable: false } as const;
FORMATS.set('depth16unorm', { ...FORMATS.get('r16uint')!, ...DEPTH, sampleType: 'f32' });
FORMATS.set('depth24plus', { ...FORMATS.get('r32float')!, ...DEPTH });
FORMATS.set('depth32float', { ...FORMATS.get('r32float')!, ...DEPTH });

export function supports(device: GPUDevice, capability: Capability): boolean {
  return typeof capability === 'string' ? device.features.has(capability) : capability;
}
