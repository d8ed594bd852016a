// The vertices, indices and instances of a draw: checks them, and records the draw command.

import { typeName } from '../../wgsl/layout/types.ts';
import { describeValue } from '../../base/wording.ts';
import { readAttributes, type Stream } from './attributes.ts';
import type { DrawOptions } from './draw-options.ts';
import { readIndirect, readOperand, type Operand } from '../binding/operand.ts';
import type { Shader } from '../compute/shader.ts';
import type { Slot } from '../binding/slot.ts';

/** What a draw's vertex stage runs over. */
interface Geometry {
  streams: Stream[];
  indices?: Operand & { name: string; count: number; format: GPUIndexFormat };
  indirect?: Operand;
  vertices: number;
  instances: number;
}

export const COVERING_TRIANGLE: Geometry = { streams: [], vertices: 3, instances: 1 };

const DRAW_FIELDS = ['vertices', 'instances', 'first vertex', 'first instance'];
const INDEXED_FIELDS = ['indices', 'instances', 'first index', 'base vertex', 'first instance'];

export function readGeometry(vertex: Shader, options: DrawOptions, slots: Slot[]): Geometry {
  const { name } = vertex.entry;
  const streams = readAttributes(vertex, options.attributes ?? {}, slots);
  const indices =
    options.indices === undefined ? undefined : readIndices(vertex, options.indices, slots);
  if (options.indirect !== undefined) {
    if (options.vertices !== undefined || options.instances !== undefined) {
      throw new TypeError(`${name}: with 'indirect', the buffer gives 'vertices' and 'instances'.`);
    }
    const fields = indices ? INDEXED_FIELDS : DRAW_FIELDS;
    const indirect = readIndirect(vertex.context, options.indirect, name, fields, slots);
    return { streams, indices, indirect, vertices: 0, instances: 0 };
  }

  /** The count given, or else the one that the buffers agree on. */
  const count = (
    option: 'vertices' | 'instances',
    sources: { name: string; count: number }[],
  ): number | undefined => {
    const given = options[option];
    if (given !== undefined && !(Number.isInteger(given) && given >= 0 && given < 2 ** 32)) {
      throw new TypeError(
        `${name}: '${option}' takes a whole number, got ${describeValue(given)}.`,
      );
    }
    const wanted =
      given ?? (sources.length > 0 ? Math.max(...sources.map(({ count }) => count)) : undefined);
    const short = sources.find(({ count }) => count < wanted!);
    if (!short) return wanted;
    throw new RangeError(
      `${name}: '${short.name}' has data for ${short.count} ${option}, not ${wanted}. Set '${option}' to draw fewer.`,
    );
  };
  const stepping = (mode: GPUVertexStepMode): Stream[] =>
    streams.filter(({ layout }) => layout.stepMode === mode);
  const vertices = count('vertices', indices ? [indices] : stepping('vertex'));
  if (vertices === undefined) {
    throw new TypeError(
      `${name}: say how many 'vertices' to draw; there are no indices or per-vertex attributes to count.`,
    );
  }
  return { streams, indices, vertices, instances: count('instances', stepping('instance')) ?? 1 };
}

export function announceGeometry({ streams, indices, indirect }: Geometry): void {
  for (const operand of [...streams, indices, indirect])
    operand?.buffer?.allocation.announce('read');
}

export function drawGeometry(
  pass: GPURenderPassEncoder,
  { streams, indices, indirect, vertices, instances }: Geometry,
): void {
  if (!indirect && (vertices === 0 || instances === 0)) return;
  streams.forEach(({ raw, offset, size }, slot) => pass.setVertexBuffer(slot, raw, offset, size));
  if (indices) pass.setIndexBuffer(indices.raw, indices.format, indices.offset, indices.size);
  if (indirect)
    pass[indices ? 'drawIndexedIndirect' : 'drawIndirect'](indirect.raw, indirect.offset);
  else pass[indices ? 'drawIndexed' : 'draw'](vertices, instances);
}

function readIndices(
  { context, entry }: Shader,
  value: unknown,
  slots: Slot[],
): Geometry['indices'] {
  const subject = `${entry.name}: indices`;
  const operand = { name: 'indices', ...readOperand(context, value, 'INDEX', subject, slots) };
  const { buffer } = operand;
  if (buffer?.shorts !== undefined) return { ...operand, format: 'uint16', count: buffer.shorts };
  const held = !buffer ? 'u32' : buffer.form === 'packed' ? 'plain bytes' : typeName(buffer.type);
  if (held !== 'u32' && held !== 'atomic<u32>') {
    throw new TypeError(
      `${subject}: expected a buffer of u32, or one made from a Uint16Array, got one of ${held}.`,
    );
  }
  return { ...operand, format: 'uint32', count: Math.floor(operand.size / 4) };
}
