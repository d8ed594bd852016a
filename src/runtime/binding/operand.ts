import { roundUp } from '../../wgsl/layout/layout.ts';
import { describeValue } from '../../base/wording.ts';
import { Buffer } from '../buffer/buffer.ts';
import type { GpuContext } from '../device/context.ts';
import type { Slot } from './slot.ts';

/** A buffer that a dispatch or draw reads without binding it: vertices, indices or indirect arguments. */
export interface Operand {
  raw: GPUBuffer;
  offset: number;
  size: number;
  /** Absent for a raw `GPUBuffer`. */
  buffer?: Buffer<unknown>;
}

/** `slots` are the call's accepted bindings, none of which may write the same buffer. */
export function readOperand(
  context: GpuContext,
  value: unknown,
  usage: 'VERTEX' | 'INDEX' | 'INDIRECT',
  subject: string,
  slots: Slot[],
): Operand {
  let operand: Operand;
  if (value instanceof Buffer) {
    value.allocation.check(subject, context);
    operand = {
      raw: value.allocation.raw,
      offset: value.byteOffset,
      size: roundUp(value.byteLength, 4),
      buffer: value,
    };
  } else if (value instanceof GPUBuffer) {
    if (!(value.usage & GPUBufferUsage[usage])) {
      throw new TypeError(`${subject}: the GPUBuffer was made without GPUBufferUsage.${usage}.`);
    }
    operand = { raw: value, offset: 0, size: value.size };
  } else {
    throw new TypeError(`${subject}: expected a buffer, got ${describeValue(value)}.`);
  }
  if (operand.offset % 4 !== 0) {
    throw new RangeError(
      `${subject}: a slice must start at a multiple of 4 bytes, but this one starts at ${operand.offset}.`,
    );
  }
  const writer = slots.find(({ writable, memory }) => writable && memory === operand.raw);
  if (writer) {
    throw new TypeError(
      `${subject} is the same buffer as '${writer.binding.name}', which is writable. WebGPU forbids that: pass a clone() for one of them.`,
    );
  }
  return operand;
}

/** The arguments of an indirect call: one 32-bit integer for each of `fields`. */
export function readIndirect(
  context: GpuContext,
  value: unknown,
  kernel: string,
  fields: string[],
  slots: Slot[],
): Operand {
  const subject = `${kernel}: indirect`;
  const operand = readOperand(context, value, 'INDIRECT', subject, slots);
  const type = operand.buffer?.type;
  const floats = type && 'scalar' in type && type.scalar.startsWith('f');
  if (floats || operand.size < 4 * fields.length) {
    throw new TypeError(
      `${subject}: expected ${fields.length} u32 (${fields.join(', ')}), got ${floats ? 'floats' : `${operand.size} bytes`}.`,
    );
  }
  return operand;
}
