import { isList } from '../../wgsl/layout/encode.ts';
import { describeValue } from '../../base/wording.ts';
import type { GpuContext } from '../device/context.ts';
import { FORMATS } from './formats.ts';
import { encodeTexels, uploadTexels } from './transfer.ts';
import { boxOf, extentOf, levelOf, planeOf, type TexturePart } from './part.ts';

/** Channel values as a shader sees them: 0 to 1 for `unorm`. Those left out are 0, and alpha is 1. */
export type Color = ArrayLike<number>;

export type Rgba = [number, number, number, number];

export const TRANSPARENT: Rgba = [0, 0, 0, 0];

export function readColor(color: Color, subject: string): Rgba {
  const values = isList(color) ? Array.from(color) : [];
  if (values.length < 1 || values.length > 4 || !values.every(Number.isFinite)) {
    throw new TypeError(
      `${subject}: expected a colour of finite numbers, [r, g, b, a], got ${describeValue(color)}.`,
    );
  }
  const [r = 0, g = 0, b = 0, a = 1] = values;
  return [r, g, b, a];
}

/** Sets every texel of the part. A depth texture takes the first channel. */
export function clearTexture(context: GpuContext, part: TexturePart, color: Rgba): void {
  const { format } = part.raw;
  const { depth, channels, packing } = FORMATS.get(format)!;
  for (let mip = 0; mip < part.mips; mip++) {
    const level = levelOf(part, mip);
    const [width, height, planes] = extentOf(level);
    if (!(part.raw.usage & GPUTextureUsage.RENDER_ATTACHMENT)) {
      // A format that cannot be drawn into is cleared by upload. It holds either packed floats or
      // 8-bit snorm.
      const values = color
        .slice(0, channels)
        .map((value) => (packing ? value : Math.round(127 * Math.max(-1, Math.min(1, value)))));
      const texel = encodeTexels([1, 1, 1], format, values, 'texture.clear');
      const bytes = new Uint8Array(width * height * planes * texel.length);
      uploadTexels(
        context,
        boxOf(level),
        bytes.map((_, index) => texel[index % texel.length]!),
      );
      continue;
    }
    for (let z = 0; z < planes; z++) {
      const plane = planeOf(level, z);
      const pass: GPURenderPassDescriptor = depth
        ? {
            colorAttachments: [],
            depthStencilAttachment: {
              ...plane,
              depthLoadOp: 'clear',
              depthClearValue: color[0],
              depthStoreOp: 'store',
            },
          }
        : {
            colorAttachments: [{ ...plane, loadOp: 'clear', clearValue: color, storeOp: 'store' }],
          };
      context.queue.commands().beginRenderPass(pass).end();
    }
  }
}
