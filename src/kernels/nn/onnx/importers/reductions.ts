// Reductions, and the operators that normalise by one.

import { countOf, range, shapeText } from '../../core/shape.ts';
import { literal, type Tensor } from '../../core/tensor.ts';
import { fail } from '../../core/trace.ts';
import { affine } from '../../layers/activations.ts';
import { crossChannelNorm, square } from '../../layers/normalising.ts';
import { reduce, softmax } from '../../operations/lines.ts';
import { map } from '../../operations/map.ts';
import { axisOf, reshape } from '../../operations/rearrange.ts';
import { knowing, type Importer, type Importers, type OnnxNode } from '../node.ts';
import { together, Value } from '../value.ts';

type Reducer = (x: Tensor, axes: number[]) => Tensor;

const mean: Reducer = (x, axes) => reduce(x, 'mean', axes);
const max: Reducer = (x, axes) => reduce(x, 'max', axes);

/** Of integers, it is cut towards zero. */
const wholeMean: Reducer = (x, axes) => {
  const count = countOf(x.shape.filter((_, axis) => axes.includes(axis)));
  return map('quotient', [reduce(x, 'sum', axes), literal(x.gpu, [count || 1], [])]);
};

const norm: Reducer = (x, axes) => map('sqrt', [reduce(square(x), 'sum', axes)]);

/** A GPU's root may fall just short of a whole number. Half a unit more cannot reach the next one. */
const wholeNorm: Reducer = (x, axes) =>
  map('floor', [map('sqrt', [affine(reduce(square(x), 'sum', axes), 1, 0.5)])]);

function over(x: Value, axes: number[], reducer: Reducer): Value {
  return x.alike(
    reducer(
      x.stored,
      axes.map((axis) => x.storedAxis(axis)),
    ),
  );
}

function pixelAxes({ rank, shape }: Value): number[] {
  return rank < 2 ? fail(`${shapeText(shape)} has no channels`) : range(rank).slice(2);
}

function reduction(ofFloats: Reducer, ofIntegers = ofFloats): Importer {
  return knowing([1], (node) => {
    const { x } = node;
    const given = (node.list('axes', 1) ?? []).map((axis) => axisOf(x, axis));
    const axes = given.length > 0 || node.flag('noop_with_empty_axes') ? given : range(x.rank);
    const result = over(x, axes, x.isInteger ? ofIntegers : ofFloats);
    if (node.flag('keepdims', true)) return result;
    return reshape(
      result.plain,
      x.shape.filter((_, axis) => !axes.includes(axis)),
    );
  });
}

function softmaxOf(logarithm: boolean): Importer {
  return (node) => {
    const { x, opset } = node;
    const axis = axisOf(x, node.number('axis', opset < 13 ? 1 : -1));
    if (opset >= 13) return x.alike(softmax(x.stored, x.storedAxis(axis), logarithm, -Infinity));
    // Earlier opsets take all the axes from `axis` on as one.
    const rows = reshape(x.plain, [countOf(x.shape.slice(0, axis)), countOf(x.shape.slice(axis))]);
    return reshape(softmax(rows, 1, logarithm, -Infinity), x.shape);
  };
}

function moments(x: Value, axes: number[]): Value[] {
  const centre = over(x, axes, mean);
  return [centre, over(x.alike(square(map('subtract', [x.stored, centre.stored]))), axes, mean)];
}

/** An input that lines up with the channels, or with opset 7's `spatial = 0` with all but the batch. */
function perChannel(node: OnnxNode, index: number): Value {
  const { plain, shape, rank } = node.input(index);
  return new Value(reshape(plain, [...shape, ...range(node.x.rank - 1 - rank).map(() => 1)]));
}

function normalize(node: OnnxNode, operands: Value[]): Value {
  const { tensors, lead } = together([node.x, ...operands]);
  return lead.alike(map('normalize', tensors, node.number('epsilon', 1e-5)));
}

function batchNormalization(node: OnnxNode): (Value | Tensor)[] {
  const { x, opset, proto } = node;
  const learnt = [perChannel(node, 1), perChannel(node, 2)];
  const isTraining =
    opset < 14 ? proto.output.filter(Boolean).length > 1 : node.flag('training_mode');
  if (!isTraining) return [normalize(node, [perChannel(node, 3), perChannel(node, 4), ...learnt])];
  const own = moments(x, node.flag('spatial', true) ? [0, ...pixelAxes(x)] : [0]);
  const momentum = node.number('momentum', 0.9);
  const saved = own.map(({ plain }) => reshape(plain, node.input(3).shape));
  const running = saved.map((moment, index) =>
    map('add', [affine(node.input(3 + index).plain, momentum), affine(moment, 1 - momentum)]),
  );
  return [normalize(node, [...own, ...learnt]), ...running, ...saved];
}

export const REDUCTIONS: Importers = {
  ReduceMean: reduction(mean, wholeMean),
  ReduceMax: reduction(max),
  ReduceMin: reduction((x, axes) => affine(max(affine(x, -1), axes), -1)),
  ReduceSum: reduction((x, axes) => reduce(x, 'sum', axes)),
  ReduceL2: reduction(norm, wholeNorm),
  GlobalAveragePool: ({ x }) => over(x, pixelAxes(x), mean),
  GlobalMaxPool: ({ x }) => over(x, pixelAxes(x), max),
  Softmax: softmaxOf(false),
  LogSoftmax: softmaxOf(true),
  BatchNormalization: batchNormalization,
  InstanceNormalization: (node) =>
    normalize(node, [
      ...moments(node.x, pixelAxes(node.x)),
      perChannel(node, 1),
      perChannel(node, 2),
    ]),
  LRN(node) {
    const [alpha, beta, delta] = [
      node.number('alpha', 1e-4),
      node.number('beta', 0.75),
      node.number('bias', 1),
    ];
    return new Value(
      crossChannelNorm(node.x.last, { size: node.number('size'), alpha, beta, delta }),
      true,
    );
  },
};
