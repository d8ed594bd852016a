// Convolution and pooling.

import { LONGEST_WINDOW } from '../../../arguments.ts';
import { countOf, range, shapeText, stridesOf, type Shape } from '../../core/shape.ts';
import { literal } from '../../core/tensor.ts';
import { activeTrace, fail } from '../../core/trace.ts';
import { BINARY_MODES, convolveBits } from '../../operations/products/binary.ts';
import { convolve } from '../../operations/products/convolve.ts';
import type { Sweep } from '../../operations/sweep.ts';
import { pool, type Pooling } from '../../operations/pool.ts';
import { reshape, transpose } from '../../operations/rearrange.ts';
import type { Importers, OnnxNode } from '../node.ts';
import { OWN_DOMAIN } from '../proto.ts';
import { INT64 } from '../tensors.ts';
import { Value } from '../value.ts';

/** One axis of a window, with its padding as the attributes give it. */
type Side = Record<'size' | 'window' | 'stride' | 'dilation' | 'before' | 'after', number>;
type Placed = Side & { count: number };

function checked(name: string, list: Shape, length: number, least: number): Shape {
  if (list.length === length && list.every((side) => side >= least && side <= LONGEST_WINDOW))
    return list;
  return fail(
    `'${name}' takes ${length} numbers from ${least} to ${LONGEST_WINDOW}, got ${shapeText(list)}`,
  );
}

function listOf(node: OnnxNode, name: string, length: number, least: number): Shape {
  return checked(name, node.list(name) ?? range(length).map(() => least), length, least);
}

function autoPad(node: OnnxNode): string {
  return node.choice('auto_pad', ['NOTSET', 'VALID', 'SAME_UPPER', 'SAME_LOWER']);
}

function shared(node: OnnxNode, padding: number): { before: number; after: number } {
  const total = Math.max(0, padding);
  const before = (autoPad(node) === 'SAME_UPPER' ? Math.floor : Math.ceil)(total / 2);
  return { before, after: total - before };
}

function place(node: OnnxNode, taps: Shape, rule: (side: Side, axis: number) => Placed): Placed[] {
  const sizes = node.x.shape.slice(2);
  const { length } = sizes;
  if (length < 1 || length > 3)
    fail(`a window has one to three axes, but the input is ${shapeText(node.x.shape)}`);
  checked('kernel_shape', taps, length, 1);
  const [strides, dilations] = [
    listOf(node, 'strides', length, 1),
    listOf(node, 'dilations', length, 1),
  ];
  const pads = autoPad(node) === 'NOTSET' ? listOf(node, 'pads', 2 * length, 0) : [];
  const sides = sizes.map((size, axis) => {
    const [stride, dilation] = [strides[axis]!, dilations[axis]!];
    const [before, after] = [pads[axis] ?? 0, pads[axis + length] ?? 0];
    return rule(
      { size, stride, dilation, before, after, window: (taps[axis]! - 1) * dilation + 1 },
      axis,
    );
  });
  if (sides.some(({ count }) => count < 1))
    fail(`a window of ${shapeText(taps)} does not fit ${shapeText(node.x.shape)}`);
  if (length === 2)
    activeTrace!.layer!.padding = [
      ...sides.map(({ before }) => before),
      ...sides.map(({ after }) => after),
    ];
  return sides;
}

function forward(node: OnnxNode, taps: Shape): Placed[] {
  return place(node, taps, (side) => {
    const { size, window, stride, before, after } = side;
    if (autoPad(node).startsWith('SAME')) {
      const count = Math.ceil(size / stride);
      return { ...side, count, ...shared(node, (count - 1) * stride + window - size) };
    }
    const steps = (size + before + after - window) / stride;
    if (!node.flag('ceil_mode')) return { ...side, count: Math.floor(steps) + 1 };
    // No window starts in the padding after the input.
    return { ...side, count: Math.ceil(steps) + Number(Math.ceil(steps) * stride < size + before) };
  });
}

function sweepOf({ before, stride, dilation, count }: Placed): Sweep {
  return { start: -before, stride, dilation, count };
}

function convTranspose(node: OnnxNode): Value {
  const [{ x }, weights, groups] = [node, node.input(1), node.number('group', 1)];
  const [inputs = 0, outputs = 0, ...taps] = weights.shape;
  const extra = listOf(node, 'output_padding', taps.length, 0);
  const wanted = node.list('output_shape')?.slice(-taps.length);
  const sides = place(node, taps, (side, axis) => {
    const full = (side.size - 1) * side.stride + side.window + extra[axis]!;
    const count =
      wanted?.[axis] ?? (autoPad(node).startsWith('SAME') ? side.size * side.stride : undefined);
    if (count === undefined) return { ...side, count: full - side.before - side.after };
    return { ...side, count, ...shared(node, full - count) };
  });
  const sweeps = sides.map(({ before, window, stride, dilation, count }): Sweep => {
    return { start: before - window + 1, stride: 1, spread: stride, dilation, count };
  });
  const filters = weights.form(`transposed ${groups}`, () => {
    const grouped = reshape(weights.plain, [groups, inputs / groups, outputs * countOf(taps)]);
    return reshape(transpose(grouped, [0, 2, 1]), [groups * outputs, ...taps, inputs / groups]);
  });
  return new Value(
    convolve(x.last, filters, node.inputs[2]?.plain, { sweeps, groups, rotate: true }),
    true,
  );
}

function pooled(
  node: OnnxNode,
  rest: (sides: Placed[]) => Omit<Pooling, 'sweeps' | 'taps'>,
): Value {
  const taps = node.required('kernel_shape');
  const sides = forward(node, taps);
  return new Value(pool(node.x.last, { sweeps: sides.map(sweepOf), taps, ...rest(sides) }), true);
}

function maxPool(node: OnnxNode): Value[] {
  const [, channels = 0, ...sizes] = node.x.shape;
  const pixels = node.flag('storage_order')
    ? stridesOf(sizes.toReversed()).reverse()
    : stridesOf(sizes);
  const numbering = [channels * countOf(sizes), ...pixels, countOf(sizes)];
  return [
    pooled(node, () => ({ kind: 'max' })),
    pooled(node, () => ({ kind: 'position', numbering })).typed(INT64),
  ];
}

/** Its input and output are NHWC, and its weights are words. */
function binaryConv(node: OnnxNode): Value {
  const weights = node.input(1);
  const words = weights.form('words', () =>
    literal(node.gpu, Uint32Array.from(node.values(1)!), weights.shape, 'u32'),
  );
  const [strides, dilations] = [listOf(node, 'strides', 2, 1), listOf(node, 'dilations', 2, 1)];
  const [starts, counts] = [node.required('starts'), node.required('output_shape')];
  const sweeps = range(2).map((axis): Sweep => {
    return {
      start: starts[axis] ?? 0,
      stride: strides[axis]!,
      dilation: dilations[axis]!,
      count: counts[axis]!,
    };
  });
  return new Value(
    convolveBits(node.x.plain, words, { mode: node.choice('mode', BINARY_MODES), sweeps }),
  );
}

export const WINDOWS: Importers = {
  Conv(node) {
    const weights = node.input(1);
    const convolution = {
      sweeps: forward(node, weights.shape.slice(2)).map(sweepOf),
      groups: node.number('group', 1),
    };
    return new Value(convolve(node.x.last, weights.last, node.inputs[2]?.plain, convolution), true);
  },
  ConvTranspose: convTranspose,
  MaxPool: maxPool,
  AveragePool: (node) =>
    pooled(node, (sides) => ({
      kind: 'average',
      counted: sides.map(({ size, before, after }) =>
        node.flag('count_include_pad') ? [-before, size + after] : [0, size],
      ),
    })),
  LpPool: (node) => pooled(node, () => ({ kind: 'norm', power: node.number('p', 2) })),
  [`${OWN_DOMAIN}.BinaryConv`]: binaryConv,
};
