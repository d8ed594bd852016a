import { range } from '../../core/shape.ts';
import { literal, type Tensor } from '../../core/tensor.ts';
import { fail } from '../../core/trace.ts';
import { affine } from '../../layers/activations.ts';
import type { Formula } from '../../operations/expression.ts';
import { filled, map } from '../../operations/map.ts';
import { axisOf, reshape } from '../../operations/rearrange.ts';
import { knowing, type Importer, type Importers, type OnnxNode } from '../node.ts';
import { BOOL, isIntegerType, readType } from '../tensors.ts';
import { together, Value } from '../value.ts';

type Unary = (x: Tensor, alpha: number, beta: number) => Tensor;

const formula =
  (name: Formula): Unary =>
  (x, alpha, beta) =>
    map(name, [x], alpha, beta);
const constant = (x: Tensor, value: number): Tensor => literal(x.gpu, [value], []);
const not = (x: Tensor): Tensor => map('equal', [x, constant(x, 0)]);

/** With the defaults of `alpha` and `beta`. Recurrent operators name them as their activations. */
export const ACTIVATIONS: Record<string, [Unary, ...defaults: number[]]> = {
  Relu: [formula('relu')],
  Tanh: [formula('tanh')],
  Sigmoid: [formula('sigmoid')],
  Softsign: [formula('softsign')],
  Softplus: [formula('softplus')],
  LeakyRelu: [formula('relu'), 0.01],
  Elu: [formula('elu'), 1],
  HardSigmoid: [formula('hardSigmoid'), 0.2, 0.5],
  ThresholdedRelu: [
    (x, alpha) => map('where', [map('greater', [x, constant(x, alpha)]), x, constant(x, 0)]),
    1,
  ],
  Affine: [affine, 1, 0],
  ScaledTanh: [(x, alpha, beta) => affine(map('tanh', [affine(x, beta)]), alpha), 1, 1],
};

function unary(body: (x: Tensor, node: OnnxNode) => Tensor): Importer {
  return (node) => node.x.alike(body(node.x.stored, node));
}

/** Before opset 7, an operand could line up with any axis of the first. */
function linedUp(operand: Value, x: Value, axis: number): Value {
  const ones = range(x.rank - axisOf(x, axis) - operand.rank).map(() => 1);
  return new Value(reshape(operand.plain, [...operand.shape, ...ones]));
}

function broadcasting(
  body: (operands: Tensor[], node: OnnxNode) => Tensor,
): (node: OnnxNode) => Value {
  return (node) => {
    const isOld = node.opset < 7 && node.attribute('axis');
    const { tensors, lead } = together(
      isOld ? [node.x, linedUp(node.input(1), node.x, node.number('axis'))] : node.all,
    );
    return lead.alike(body(tensors, node));
  };
}

function exactly(count: number, operands: Tensor[]): Tensor[] {
  return operands.length === count
    ? operands
    : fail(`expected ${count} inputs, got ${operands.length}`);
}

const chain = (name: Formula, operands: Tensor[]): Tensor =>
  operands.reduce((a, b) => map(name, [a, b]));
const binary = (name: Formula): Importer => broadcasting((all) => map(name, exactly(2, all)));

function comparison(body: (pair: Tensor[]) => Tensor): Importer {
  return (node) => broadcasting((all) => body(exactly(2, all)))(node).typed(BOOL);
}

/** An operator with one formula for floats, and another for integers. */
function byType(ofFloats: Formula, ofIntegers: Formula): Importer {
  return broadcasting((all, { x }) => map(x.isInteger ? ofIntegers : ofFloats, exactly(2, all)));
}

function clip(x: Tensor, node: OnnxNode): Tensor {
  return (['min', 'max'] as const).reduce((input, name, index) => {
    const bound = node.attribute(name)
      ? node.scalar(node.number(name))
      : node.inputs[index + 1]?.plain;
    if (!bound) return input;
    // As a parameter, a bound fuses into the convolution before it.
    if (bound.values && !input.values)
      return map(index ? 'atMost' : 'atLeast', [input], bound.values[0]!);
    return map(index ? 'min' : 'max', [input, bound]);
  }, x);
}

function gelu(x: Tensor, node: OnnxNode): Tensor {
  const cubic = (): Tensor => map('multiply', [x, affine(map('multiply', [x, x]), 0.044715, 1)]);
  const step =
    node.choice('approximate', ['none', 'tanh']) === 'tanh'
      ? map('tanh', [affine(cubic(), Math.sqrt(2 / Math.PI))])
      : map('erf', [affine(x, Math.SQRT1_2)]);
  return map('multiply', [x, affine(step, 0.5, 0.5)]);
}

const DIRECT = {
  Abs: 'abs',
  Sign: 'sign',
  Exp: 'exp',
  Log: 'log',
  Sqrt: 'sqrt',
  Erf: 'erf',
  Floor: 'floor',
  Ceil: 'ceil',
} as const;

export const ELEMENTWISE: Importers = {
  ...Object.fromEntries(
    Object.entries(DIRECT).map(([operator, name]) => [operator, unary((x) => map(name, [x]))]),
  ),
  ...Object.fromEntries(
    Object.entries(ACTIVATIONS).map(([operator, [body, alpha = 0, beta = 0]]) => [
      operator,
      unary((x, node) => body(x, node.number('alpha', alpha), node.number('beta', beta))),
    ]),
  ),
  Identity: ({ x }) => x,
  Neg: unary((x) => affine(x, -1)),
  Not: unary(not),
  Reciprocal: unary((x) => map('divide', [constant(x, 1), x])),
  HardSwish: unary((x) => map('multiply', [x, map('hardSigmoid', [x], 1 / 6, 0.5)])),
  Gelu: unary(gelu),
  Clip: unary(clip),
  Add: binary('add'),
  Sub: binary('subtract'),
  Mul: binary('multiply'),
  Div: byType('divide', 'quotient'),
  Pow: byType('power', 'wholePower'),
  Sum: broadcasting((all) => chain('add', all)),
  Mean: broadcasting((all) => affine(chain('add', all), 1 / all.length)),
  Min: broadcasting((all) => chain('min', all)),
  Max: broadcasting((all) => chain('max', all)),
  And: binary('min'),
  Or: binary('max'),
  Equal: comparison((pair) => map('equal', pair)),
  Greater: comparison((pair) => map('greater', pair)),
  Less: comparison((pair) => map('greater', pair.toReversed())),
  Where: (node) =>
    broadcasting((all) => map('where', exactly(3, all)))(node).typed(node.input(1).type),
  PRelu(node) {
    const [x, slope] = [node.x, node.input(1)];
    const isPerChannel = node.opset < 7 && slope.rank === 1 && x.rank > 2;
    const { tensors, lead } = together([x, isPerChannel ? linedUp(slope, x, 1) : slope]);
    return lead.alike(map('prelu', tensors));
  },
  Cast(node) {
    const [{ x }, to] = [node, readType('Its result', node.number('to'))];
    if (to === BOOL) return x.alike(not(not(x.stored))).typed(to);
    const isCut = isIntegerType(to) && !x.isInteger;
    return x.alike(isCut ? map('trunc', [x.stored]) : x.stored).typed(to);
  },
  Dropout: knowing([1, 2], (node) => {
    const { x } = node;
    const ratio = node.values(1)?.[0] ?? node.number('ratio', 0.5);
    const isTraining = node.opset < 7 ? !node.flag('is_test') : node.values(2)?.[0];
    if (!isTraining || ratio === 0) return [x, new Value(filled(x.shape, 1)).typed(BOOL)];
    const seed = node.number('seed', 0);
    const scale = map('dropout', [filled(x.stored.shape, 1)], ratio, seed >>> 16, seed & 0xffff);
    return [x.alike(map('multiply', [x.stored, scale])), x.alike(map('sign', [scale])).typed(BOOL)];
  }),
};
