import { typeName } from '../../wgsl/layout/types.ts';
import { describeValue } from '../../base/wording.ts';
import type { GpuContext } from '../device/context.ts';
import { FORMATS, supports } from '../texture/formats.ts';
import type { Shader } from '../compute/shader.ts';
import type { Slot } from '../binding/slot.ts';
import { extentOf, levelOf, overlap, wholeOf, type TexturePart } from '../texture/part.ts';
import { Texture } from '../texture/texture.ts';

/** One level of one layer that a draw writes. */
export interface Target {
  part: TexturePart;
  /** Absent for a raw `GPUTexture`. */
  texture?: Texture;
  size: [width: number, height: number];
}

/** Checks the colour targets against the fragment entry point's outputs and the bindings. */
export function readTargets(
  { context, entry }: Shader,
  given: unknown,
  blends: boolean,
  slots: Slot[],
): Target[] {
  const { name, outputs = [] } = entry;
  const list: unknown[] = given === undefined ? [] : Array.isArray(given) ? given : [given];
  const count = Math.max(0, ...outputs.map(({ location }) => location + 1));
  if (list.length !== count) {
    throw new TypeError(
      `${name}: it has ${count} colour output${count === 1 ? '' : 's'}, so 'target' takes as many textures, got ${list.length}.`,
    );
  }
  const targets: Target[] = [];
  for (const [index, value] of list.entries()) {
    const subject = `${name}: target${Array.isArray(given) ? `[${index}]` : ''}`;
    const target = readTarget(context, value, subject, slots, targets);
    const { format } = target.part.raw;
    const info = FORMATS.get(format);
    const type = outputs.find(({ location }) => location === index)?.type;
    if (isDepth(format)) throw new TypeError(`${subject}: a ${format} texture goes in 'depth'.`);
    if (info && type) {
      const channels = type.kind === 'vector' ? type.count : 1;
      if (type.scalar.replace('16', '32') !== info.sampleType || channels < info.channels) {
        throw new TypeError(
          `${subject}: ${format} takes ${info.channels} ${info.sampleType}, but the output is ${typeName(type)}.`,
        );
      }
      const blendable = format.endsWith('32float')
        ? 'float32-blendable'
        : info.sampleType === 'f32';
      if (blends && !supports(context.device, blendable)) {
        throw new TypeError(
          `${subject}: this device cannot blend ${format}. Use a unorm or 16float format.`,
        );
      }
    }
    targets.push(target);
  }
  return targets;
}

export function readDepth(
  { context, entry }: Shader,
  given: unknown,
  slots: Slot[],
  targets: Target[],
): Target {
  const subject = `${entry.name}: depth`;
  const depth = readTarget(context, given, subject, slots, targets);
  const { format } = depth.part.raw;
  if (!isDepth(format)) {
    throw new TypeError(
      `${subject}: expected true, or a texture of a format such as depth32float, got ${format}.`,
    );
  }
  return depth;
}

function readTarget(
  context: GpuContext,
  value: unknown,
  subject: string,
  slots: Slot[],
  others: Target[],
): Target {
  if (!(value instanceof Texture || value instanceof GPUTexture)) {
    throw new TypeError(`${subject}: expected a texture, got ${describeValue(value)}.`);
  }
  const texture = value instanceof Texture ? value : undefined;
  texture?.allocation.check(subject, context);
  const part = levelOf(texture?.part ?? wholeOf(value as GPUTexture), 0);
  const [width, height] = extentOf(part);
  const bound = slots.find((slot) => slot.memory === part.raw && overlap(slot.part!, part));
  const problem =
    (part.raw.dimension !== '2d' && `expected a 2d texture, got a ${part.raw.dimension} one`) ||
    (part.layers > 1 && `expected one layer, got ${part.layers}. Pass texture.layer(0)`) ||
    (!(part.raw.usage & GPUTextureUsage.RENDER_ATTACHMENT) &&
      `this ${part.raw.format} texture cannot be drawn into (it lacks RENDER_ATTACHMENT)`) ||
    (bound && `it is also bound as '${bound.binding.name}'. WebGPU forbids that: bind a clone()`) ||
    (others.some((other) => overlap(other.part, part)) && 'the same texture is given twice') ||
    (others.some(({ size }) => size[0] !== width || size[1] !== height) &&
      `it is ${width}×${height}, but the first target is ${others[0]!.size.join('×')}`);
  if (problem) throw new TypeError(`${subject}: ${problem}.`);
  return { part, texture, size: [width, height] };
}

function isDepth(format: GPUTextureFormat): boolean {
  return format.startsWith('depth');
}
