// Each primitive in ONNX's operators, at opset 19. Values are NHWC, and are transposed around each window.

import type { Operation } from '../core/operation.ts';
import { countOf, range, type Shape } from '../core/shape.ts';
import type { Tensor } from '../core/tensor.ts';
import { BINARY } from '../operations/products/binary.ts';
import { CONVOLVE, type Convolution } from '../operations/products/convolve.ts';
import type { Sweep } from '../operations/sweep.ts';
import type { Formula } from '../operations/expression.ts';
import { REDUCE, RESAMPLE, type Resampling } from '../operations/lines.ts';
import { MAP } from '../operations/map.ts';
import { MATMUL } from '../operations/products/matmul.ts';
import { POOL, type Pooling } from '../operations/pool.ts';
import {
  ALIAS,
  CONCAT,
  EMBED,
  EXPAND,
  OVERLAY,
  RESHAPE,
  SLICE,
  TRANSPOSE,
} from '../operations/rearrange.ts';
import type { Attributes, Draft } from './draft.ts';
import { OWN_DOMAIN } from './proto.ts';
import { BOOL, FLOAT } from './tensors.ts';
import { toFirst, toLast } from './value.ts';

export const OPSET = 19;

/** The names and shapes of a node's inputs, and its result. */
interface Use {
  draft: Draft;
  names: [string, ...string[]];
  shapes: [Shape, ...Shape[]];
  result: Tensor;
}

/** Gives undefined for what ONNX cannot express. */
type Writer<T> = (use: Use, attributes: T) => string | undefined;
type FormulaWriter = (use: Use, parameters: readonly number[]) => string;

const direct =
  (operator: string, ...attributes: string[]): FormulaWriter =>
  ({ draft, names }, parameters) =>
    draft.add(
      operator,
      names,
      Object.fromEntries(
        attributes.map((name, index) => [name, { float: parameters[index] ?? 0 }]),
      ),
    );
const bounded =
  (operator: string): FormulaWriter =>
  ({ draft, names }, [bound = 0]) =>
    draft.add(operator, [names[0], draft.floats([bound])]);
const compared =
  (operator: string): FormulaWriter =>
  ({ draft, names }) =>
    draft.add('Cast', [draft.add(operator, names)], { to: FLOAT });

const FORMULAS: Partial<Record<Formula, FormulaWriter>> = {
  abs: direct('Abs'),
  sign: direct('Sign'),
  sqrt: direct('Sqrt'),
  exp: direct('Exp'),
  log: direct('Log'),
  erf: direct('Erf'),
  floor: direct('Floor'),
  ceil: direct('Ceil'),
  add: direct('Add'),
  subtract: direct('Sub'),
  multiply: direct('Mul'),
  divide: direct('Div'),
  power: direct('Pow'),
  min: direct('Min'),
  max: direct('Max'),
  prelu: direct('PRelu'),
  sigmoid: direct('Sigmoid'),
  tanh: direct('Tanh'),
  softplus: direct('Softplus'),
  softsign: direct('Softsign'),
  elu: direct('Elu', 'alpha'),
  hardSigmoid: direct('HardSigmoid', 'alpha', 'beta'),
  atLeast: bounded('Max'),
  atMost: bounded('Min'),
  equal: compared('Equal'),
  greater: compared('Greater'),
  relu: (use, parameters) =>
    (parameters[0] ? direct('LeakyRelu', 'alpha') : direct('Relu'))(use, parameters),
  constant: ({ draft, result }, [value = 0]) =>
    draft.add('Expand', [draft.floats([value]), draft.shapeOf(result)]),
  where: ({ draft, names: [test, ...choices] }) =>
    draft.add('Where', [draft.add('Cast', [test], { to: BOOL }), ...choices]),
  trunc: ({ draft, names }) =>
    draft.add('Mul', [draft.add('Sign', names), draft.add('Floor', [draft.add('Abs', names)])]),
  linear({ draft, names: [x] }, [scale = 0, shift = 0]) {
    const scaled = scale === 1 ? x : draft.add('Mul', [x, draft.floats([scale])]);
    return shift === 0 ? scaled : draft.add('Add', [scaled, draft.floats([shift])]);
  },
  normalize({ draft, names: [x, mean, variance, gamma, beta] }, [epsilon = 0]) {
    const deviation = draft.add('Sqrt', [draft.add('Add', [variance!, draft.floats([epsilon])])]);
    const scale = draft.add('Div', [gamma!, deviation]);
    return draft.add('Add', [draft.add('Mul', [draft.add('Sub', [x, mean!]), scale]), beta!]);
  },
};

/** An end before every axis's first element, since -1 would count from the last. */
const BEFORE_FIRST = -(2 ** 31);

const each = (sweeps: readonly Sweep[], key: keyof Sweep): number[] =>
  sweeps.map((sweep) => sweep[key] ?? 1);
const spacing = (sweeps: readonly Sweep[]): Attributes => ({
  strides: each(sweeps, 'stride'),
  dilations: each(sweeps, 'dilation'),
});
const withPixels = (shape: Shape, pixels: number[]): number[] => [
  shape[0]!,
  ...pixels,
  shape.at(-1)!,
];

/** How far the windows reach along each axis, from the first one's start. */
function reachOf(sweeps: readonly Sweep[], taps: Shape): number[] {
  return sweeps.map(
    ({ count, stride, dilation }, axis) => (count - 1) * stride + (taps[axis]! - 1) * dilation + 1,
  );
}

/** Just what the windows cover of the first input. */
function covered(
  { draft, names: [x], shapes: [shape] }: Use,
  sweeps: readonly Sweep[],
  taps: Shape,
  outside = 0,
): string {
  return draft.crop(
    x,
    shape,
    [0, ...each(sweeps, 'start'), 0],
    withPixels(shape, reachOf(sweeps, taps)),
    outside,
  );
}

function channelsFirst(
  { draft, result }: Use,
  operator: string,
  [x, ...others]: string[],
  attributes: Attributes,
): string {
  const rank = result.shape.length;
  const y = draft.add(
    operator,
    [draft.add('Transpose', [x!], { perm: toFirst(rank) }), ...others],
    attributes,
  );
  return draft.add('Transpose', [y], { perm: toLast(rank) });
}

function convolution(
  use: Use,
  { sweeps, groups, rotate = false }: Convolution,
): string | undefined {
  const { draft, names, shapes, result } = use;
  if (sweeps.length === 0)
    return groups === 1 ? draft.add('Gemm', names, { transB: 1 }) : undefined;
  const [[x, given, ...bias], [shape, filters = []]] = [names, shapes];
  const taps = filters.slice(1, -1);
  const isTransposed = each(sweeps, 'spread').some((spread) => spread > 1);
  // ConvTranspose turns its weights, and Conv does not.
  const turned = rotate === isTransposed ? [] : taps.map((_, axis) => axis + 1);
  const weights = draft.slice(given!, turned, () => [-1, BEFORE_FIRST, -1]);
  const attributes = { ...spacing(sweeps), group: groups, kernel_shape: taps };
  if (!isTransposed) {
    const reach = reachOf(sweeps, taps);
    const pads = [
      ...sweeps.map(({ start }) => -start),
      ...sweeps.map(({ start }, axis) => start + reach[axis]! - shape[axis + 1]!),
    ];
    const oihw = draft.add('Transpose', [weights], { perm: toFirst(shape.length) });
    return pads.every((pad) => pad >= 0)
      ? channelsFirst(use, 'Conv', [x, oihw, ...bias], { ...attributes, pads })
      : channelsFirst(use, 'Conv', [covered(use, sweeps, taps), oihw, ...bias], attributes);
  }
  if (sweeps.some(({ stride }) => stride > 1)) return undefined;
  const grouped = draft.add('Reshape', [weights, draft.ints([groups, -1, filters.at(-1)!])]);
  const swapped = draft.add('Transpose', [grouped], { perm: [0, 2, 1] });
  const iohw = draft.add('Reshape', [swapped, draft.ints([shape.at(-1)!, -1, ...taps])]);
  const full = channelsFirst(use, 'ConvTranspose', [x, iohw], {
    ...attributes,
    strides: each(sweeps, 'spread'),
  });
  const margins = sweeps.map(({ dilation }, axis) => (taps[axis]! - 1) * dilation);
  const whole = sweeps.map(
    ({ spread = 1 }, axis) => (shape[axis + 1]! - 1) * spread + 1 + margins[axis]!,
  );
  const corner = [0, ...sweeps.map(({ start }, axis) => start + margins[axis]!), 0];
  const y = draft.crop(full, withPixels(result.shape, whole), corner, result.shape);
  return bias.length > 0 ? draft.add('Add', [y, ...bias]) : y;
}

function pooling(use: Use, { kind, sweeps, taps, zeros, counted, power = 2 }: Pooling): string {
  const x = covered(use, sweeps, taps, kind === 'max' && !zeros ? -Infinity : 0);
  const attributes = { ...spacing(sweeps), kernel_shape: taps };
  if (kind === 'max') return channelsFirst(use, 'MaxPool', [x], attributes);
  if (kind === 'norm') return channelsFirst(use, 'LpPool', [x], { ...attributes, p: power });
  // Along each axis, the mean over all taps is corrected to one over those that count.
  return (counted ?? []).reduce(
    (mean, [low, end], axis) => {
      const { start, stride, dilation, count } = sweeps[axis]!;
      const factors = range(count).map((index) => {
        const places = range(taps[axis]!).map((tap) => start + index * stride + tap * dilation);
        return places.length / (places.filter((place) => place >= low && place < end).length || 1);
      });
      return use.draft.add('Mul', [mean, alongAxis(use, axis + 1, factors)]);
    },
    channelsFirst(use, 'AveragePool', [x], attributes),
  );
}

function alongAxis({ draft, result }: Use, axis: number, values: number[]): string {
  return draft.floats(
    values,
    result.shape.slice(axis).map((side, index) => (index ? 1 : side)),
  );
}

/** A sum of gatherings: one for the first tap of every place, one for the second, and so on. */
function resampling(use: Use, { axis, taps, fill = 0 }: Resampling): string {
  const { draft, names } = use;
  const terms = range(taps.reduce((most, { length }) => Math.max(most, length), 1)).map((tap) => {
    const picked = draft.add(
      'Gather',
      [names[0], draft.ints(taps.map((row) => row[tap]?.[0] ?? 0))],
      { axis },
    );
    const weights = taps.map((row) => row[tap]?.[1] ?? 0);
    return weights.every((weight) => weight === 1)
      ? picked
      : draft.add('Mul', [picked, alongAxis(use, axis, weights)]);
  });
  if (fill !== 0)
    terms.push(
      alongAxis(
        use,
        axis,
        taps.map(({ length }) => (length ? 0 : fill)),
      ),
    );
  return terms.length > 1 ? draft.add('Sum', terms) : terms[0]!;
}

function writing<T>(operation: Operation<T>, writer: Writer<T>): [Operation, Writer<unknown>] {
  return [operation as Operation, writer as Writer<unknown>];
}

const negated = (corner: readonly number[]): number[] => corner.map((at) => -at);

export const WRITERS = new Map([
  writing(CONVOLVE, convolution),
  writing(POOL, pooling),
  writing(RESAMPLE, resampling),
  writing(MAP, (use, { expression }) =>
    typeof expression === 'number'
      ? use.names[0]
      : FORMULAS[expression.formula]?.(use, expression.parameters),
  ),
  writing(BINARY, ({ draft, names }, { mode, sweeps }) => {
    const attributes = {
      mode,
      ...spacing(sweeps),
      starts: each(sweeps, 'start'),
      output_shape: each(sweeps, 'count'),
    };
    return draft.add('BinaryConv', names, attributes, OWN_DOMAIN);
  }),
  writing(MATMUL, ({ draft, names, shapes }, { transposeA, transposeB }) => {
    const operands = [transposeA, transposeB].map((turns, index) => {
      const axes = range(shapes[index]!.length);
      const perm = [...axes.slice(0, -2), ...axes.slice(-2).reverse()];
      return turns ? draft.add('Transpose', [names[index]!], { perm }) : names[index]!;
    });
    return draft.add('MatMul', operands);
  }),
  writing(REDUCE, ({ draft, names }, { kind, first, end }) =>
    draft.add({ sum: 'ReduceSum', mean: 'ReduceMean', max: 'ReduceMax' }[kind], [
      ...names,
      draft.ints(range(end).slice(first)),
    ]),
  ),
  writing(RESHAPE, ({ draft, names, result }, { shape }) =>
    countOf(shape) === 0
      ? draft.add('Reshape', [...names, draft.ints(shape)], { allowzero: 1 })
      : draft.add('Reshape', [
          ...names,
          draft.ints(draft.growing.has(result) ? shape.with(0, -1) : shape),
        ]),
  ),
  writing(ALIAS, ({ names }) => names[0]),
  writing(TRANSPOSE, ({ draft, names }, { order }) =>
    draft.add('Transpose', names, { perm: order }),
  ),
  writing(CONCAT, ({ draft, names }, { axis }) => draft.add('Concat', names, { axis })),
  writing(EXPAND, ({ draft, names, result }) =>
    draft.add('Expand', [...names, draft.shapeOf(result)]),
  ),
  writing(SLICE, ({ draft, names: [x], shapes: [whole] }, { start, step, shape }) => {
    const axes = range(shape.length).filter(
      (axis) => shape[axis] !== whole[axis] || step[axis] !== 1,
    );
    return draft.slice(x, axes, (axis) => {
      const end = start[axis]! + shape[axis]! * step[axis]!;
      return [start[axis]!, end < 0 ? BEFORE_FIRST : end, step[axis]!];
    });
  }),
  writing(EMBED, ({ draft, names: [x], shapes: [part] }, { start, step, shape, value }) =>
    step.every((stride) => stride === 1)
      ? draft.crop(x, part, negated(start), shape, value)
      : undefined,
  ),
  writing(OVERLAY, ({ draft, names: [below, above], shapes: [whole, part = []] }, { corner }) => {
    // The mask leaves out the axes that the part spans, and so does not depend on the batch.
    const [inner, outer] = [part, whole].map((shape) =>
      shape.map((side, axis) => (part[axis] === whole[axis] ? 1 : side)),
    );
    const mask = draft.crop(
      draft.add('Expand', [draft.floats([1]), draft.ints(inner!)]),
      inner!,
      negated(corner),
      outer!,
    );
    return draft.add('Where', [
      draft.add('Cast', [mask], { to: BOOL }),
      draft.crop(above!, part, negated(corner), whole),
      below,
    ]);
  }),
]);
