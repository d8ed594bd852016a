// Operators that make or move elements.

import {
  broadcastShape,
  countOf,
  isShape,
  range,
  sameShape,
  shapeText,
  type Shape,
} from '../../core/shape.ts';
import { literal, type Tensor } from '../../core/tensor.ts';
import { fail } from '../../core/trace.ts';
import { extend, gather } from '../../operations/lines.ts';
import { copy } from '../../operations/map.ts';
import {
  axisOf,
  concat,
  crop,
  expand,
  reshape,
  slice,
  sliceAxis,
  transpose,
} from '../../operations/rearrange.ts';
import { knowing, tableLength, type Importers, type OnnxNode } from '../node.ts';
import { FLOAT, INT64 } from '../tensors.ts';
import { together, toFirst, Value } from '../value.ts';

/** A constant that grows past this is no shape, and is made on the GPU. */
const MOST_REPEATED = 2 ** 16;

function repeated(x: Tensor, shape: Shape): Tensor {
  if (!isShape(shape)) fail(`${shapeText(shape)} is no shape`);
  const isLarge = x.values && countOf(broadcastShape([x.shape, shape]) ?? []) > MOST_REPEATED;
  return expand(isLarge ? copy(x) : x, shape);
}

const clamp = (value: number, low: number, high: number): number =>
  Math.min(Math.max(value, low), high);

function constant(node: OnnxNode): Value {
  const { name = '' } = node.proto.attribute[0] ?? {};
  const type = name.includes('int') ? INT64 : FLOAT;
  if (/^value_(int|float)$/.test(name))
    return new Value(node.scalar(node.number(name))).typed(type);
  if (/^value_(int|float)s$/.test(name))
    return new Value(literal(node.gpu, node.list(name) ?? [])).typed(type);
  return node.tensor('value') ?? fail(`a constant given as '${name}' is not supported`);
}

function sliced(node: OnnxNode): Value {
  const { x } = node;
  const [starts, ends, steps] = [
    node.required('starts', 1),
    node.required('ends', 2),
    node.values(4),
  ];
  const shape = [...x.stored.shape];
  const [start, step] = [shape.map(() => 0), shape.map(() => 1)];
  for (const [index, given] of (node.list('axes', 3) ?? range(starts.length)).entries()) {
    const axis = x.storedAxis(given);
    const [length, stride] = [shape[axis]!, steps?.[index] ?? 1];
    if (stride === 0) fail('a step cannot be 0');
    const back = Number(stride < 0);
    const place = (at: number, low: number): number =>
      clamp(at < 0 ? at + length : at, low, length - back);
    start[axis] = place(starts[index]!, 0);
    shape[axis] = Math.max(0, Math.ceil((place(ends[index]!, -back) - start[axis]) / stride));
    step[axis] = shape[axis] > 1 ? stride : 1;
  }
  return x.alike(slice(x.stored, { start, step, shape }));
}

function split(node: OnnxNode): Value[] {
  const { x } = node;
  const axis = x.storedAxis(node.number('axis', 0));
  const [length, parts] = [x.stored.shape[axis]!, node.proto.output.length];
  const most = Math.ceil(length / parts);
  const sizes =
    node.list('split', 1) ?? range(parts).map((part) => clamp(length - part * most, 0, most));
  let end = 0;
  const results = sizes.map((size) =>
    x.alike(sliceAxis(x.stored, axis, (end += size) - size, size)),
  );
  return end === length ? results : fail(`parts of ${shapeText(sizes)} do not add up to ${length}`);
}

function pad(node: OnnxNode): Value {
  const { x } = node;
  const [pads, axes] = [node.required('pads', 1), node.values(3) ?? range(x.rank)];
  if (pads.length !== 2 * axes.length)
    fail(`${shapeText(pads)} are no pads for ${axes.length} axes`);
  const mode = node.choice('mode', ['constant', 'reflect', 'edge', 'wrap']);
  const widened = (input: Tensor, margins: number[]): [Tensor, number[], number[]] => {
    const [start, shape] = [input.shape.map(() => 0), [...input.shape]];
    for (const [index, given] of axes.entries()) {
      const axis = x.storedAxis(given);
      start[axis]! -= margins[index]!;
      shape[axis]! += margins[index]! + margins[index + axes.length]!;
    }
    return [input, start, shape];
  };
  if (mode === 'constant')
    return x.alike(
      crop(...widened(x.stored, pads), node.values(2)?.[0] ?? node.number('value', 0)),
    );
  // What negative pads take off is gone before the rest is reflected or wrapped.
  const kept = crop(
    ...widened(
      x.stored,
      pads.map((size) => Math.min(size, 0)),
    ),
  );
  const outside = ({ reflect: 'mirror', edge: 'clamp', wrap: 'wrap' } as const)[mode];
  return x.alike(
    extend(
      ...widened(
        kept,
        pads.map((size) => tableLength(Math.max(size, 0))),
      ),
      outside,
    ),
  );
}

function blocks({ x }: OnnxNode, size: number): [number, number, number, number] {
  if (x.rank !== 4 || size < 1)
    fail(`${shapeText(x.shape)} is no NCHW image with blocks of ${size}`);
  return x.shape as [number, number, number, number];
}

export const SHAPES: Importers = {
  Constant: constant,
  ConstantOfShape: knowing([0], (node) => {
    const value = node.tensor('value');
    const scalar = value ? reshape(value.plain, []) : node.scalar(0);
    return new Value(repeated(scalar, node.required('shape', 0))).typed(value?.type ?? FLOAT);
  }),
  Shape: Object.assign(
    (node: OnnxNode) => {
      const sides = node.x.shape.slice(node.number('start', 0), node.number('end', Infinity));
      return new Value(literal(node.gpu, sides)).typed(INT64);
    },
    { isAboutShape: true },
  ),
  Range: knowing([0, 1, 2], (node) => {
    const [start, limit, delta] = ['start', 'limit', 'delta'].map(
      (name, index) => node.required(name, index)[0]!,
    );
    const count = tableLength(Math.max(0, Math.ceil((limit! - start!) / delta!)));
    return literal(
      node.gpu,
      range(count).map((index) => start! + index * delta!),
    );
  }),
  Reshape: knowing([1], (node) => {
    const { plain, shape } = node.x;
    const keeps = !node.flag('allowzero');
    return reshape(
      plain,
      node.required('shape', 1).map((side, axis) => (side === 0 && keeps ? shape[axis]! : side)),
    );
  }),
  Flatten(node) {
    const [{ x }, given] = [node, node.number('axis', 1)];
    const axis = given === x.rank ? given : axisOf(x, given);
    return reshape(x.plain, [countOf(x.shape.slice(0, axis)), countOf(x.shape.slice(axis))]);
  },
  Squeeze: knowing([1], (node) => {
    const { x } = node;
    const axes = node.list('axes', 1)?.map((axis) => axisOf(x, axis));
    return reshape(
      x.plain,
      x.shape.filter((side, axis) => !(axes?.includes(axis) ?? side === 1)),
    );
  }),
  Unsqueeze: knowing([1], (node) => {
    const [sides, given] = [[...node.x.shape], node.required('axes', 1)];
    const shape = range(sides.length + given.length);
    const axes = given.map((axis) => axisOf({ shape }, axis));
    return reshape(
      node.x.plain,
      shape.map((axis) => (axes.includes(axis) ? 1 : sides.shift()!)),
    );
  }),
  Transpose(node) {
    const { x } = node;
    const order = (node.list('perm') ?? range(x.rank).reverse()).map((axis) => x.storedAxis(axis));
    // From NHWC to NCHW nothing has to move yet.
    if (x.rank > 2 && sameShape(order, toFirst(x.rank))) return new Value(x.stored, true);
    return transpose(x.stored, order);
  },
  Concat(node) {
    if (node.all.some(({ rank }) => rank !== node.x.rank)) fail('its inputs differ in rank');
    const { tensors, lead } = together(node.all);
    return lead.alike(concat(tensors, lead.storedAxis(node.number('axis', 1))));
  },
  Slice: knowing([1, 2, 3, 4], sliced),
  Split: knowing([1], split),
  Pad: knowing([1, 2, 3], pad),
  Gather: knowing([1], (node) => {
    const [{ x }, { shape }] = [node, node.input(1)];
    const axis = axisOf(x, node.number('axis', 0));
    const places = node.required('indices', 1).map((at) => (at < 0 ? at + x.shape[axis]! : at));
    if (shape.length === 1) return x.alike(gather(x.stored, x.storedAxis(axis), places));
    return reshape(gather(x.plain, axis, places), x.shape.toSpliced(axis, 1, ...shape));
  }),
  Expand: knowing([1], (node) => repeated(node.x.plain, node.required('shape', 1))),
  Tile: knowing([1], (node) => {
    const [{ plain, shape }, repeats] = [node.x, node.required('repeats', 1)];
    const copies = repeated(
      reshape(
        plain,
        shape.flatMap((side) => [1, side]),
      ),
      repeats.flatMap((count) => [count, 1]),
    );
    return reshape(
      copies,
      shape.map((side, axis) => side * repeats[axis]!),
    );
  }),
  DepthToSpace(node) {
    const size = node.number('blocksize');
    const [batch, depth, height, width] = blocks(node, size);
    const channels = depth / size ** 2;
    const moved =
      node.choice('mode', ['DCR', 'CRD']) === 'DCR'
        ? transpose(
            reshape(node.x.last, [batch, height, width, size, size, channels]),
            [0, 1, 3, 2, 4, 5],
          )
        : transpose(
            reshape(node.x.last, [batch, height, width, channels, size, size]),
            [0, 1, 4, 2, 5, 3],
          );
    return new Value(reshape(moved, [batch, height * size, width * size, channels]), true);
  },
  SpaceToDepth(node) {
    const size = node.number('blocksize');
    const [batch, channels, height, width] = blocks(node, size);
    const cut = reshape(node.x.last, [batch, height / size, size, width / size, size, channels]);
    const shape = [batch, height / size, width / size, channels * size ** 2];
    return new Value(reshape(transpose(cut, [0, 1, 3, 2, 4, 5]), shape), true);
  },
};
