// A product with few results and many terms would leave most of a GPU idle. So its sums are cut into
// parts, which run side by side and are then added up.

import { viewOf, type Choose, type View } from '../../core/operation.ts';
import { countOf, stridesOf, type Axis } from '../../core/shape.ts';
import type { Step } from '../../core/step.ts';
import { Tensor } from '../../core/tensor.ts';
import type { Contraction } from './contraction.ts';
import { substitute, type Expression } from '../expression.ts';
import { REDUCE } from '../lines.ts';
import { mapStep } from '../map.ts';

/** How many invocations each variant aims at. */
const INVOCATIONS = { coarse: 4096, fine: 32_768, whole: 0 };
/** Fewer terms, or more invocations, are not worth the pass that adds the parts. */
const LONG = { terms: 512, invocations: 1024 };
/** Longer sums lose digits if they are left whole. */
const LONGEST_WHOLE = 2 ** 14;
/** The workgroup kernel takes sixteen terms at a time. */
const RUN = { least: 32, multiple: 16 };

/** How many terms each part of a sum takes, or undefined to leave it whole. */
export function chooseRun(terms: number, invocations: number, choose: Choose): number | undefined {
  if (terms < LONG.terms || invocations > LONG.invocations) return undefined;
  const all = (['coarse', 'fine', 'whole'] as const).slice(0, terms > LONGEST_WHOLE ? 2 : 3);
  const variant = choose({ all, software: 'coarse', hardware: 'fine' }, undefined, 'longSums');
  if (variant === 'whole') return undefined;
  const run = terms / Math.ceil(INVOCATIONS[variant] / invocations);
  return Math.max(RUN.least, RUN.multiple * Math.floor(run / RUN.multiple));
}

/** The product that gives the sums of the parts, as one more axis of batches, and the steps that add them. */
export function splitSums(
  work: Contraction,
  parts: number,
  choose: Choose,
): [partial: Contraction, adding: Step[]] {
  const { batches, rows, columns, result, bias, activation } = work;
  const axes = [...batches, ...rows, ...columns];
  const shape = axes.map(([size]) => size);
  const [count, strides] = [countOf(shape), stridesOf(shape)];
  // The stride in the result is the last number of an axis.
  const compact = (some: Axis[], first: number): Axis[] =>
    some.map((axis, index) => axis.with(-1, strides[first + index]!) as unknown as Axis);
  const partial: Contraction = {
    ...work,
    result: new Tensor(result.gpu, [parts, count]),
    bias: undefined,
    activation: undefined,
    start: [work.start[0], work.start[1], 0],
    batches: [[parts, 0, 0, count], ...compact(batches, 0)],
    rows: compact(rows, batches.length),
    columns: compact(columns, batches.length + rows.length),
  };
  const addInto = (total: Tensor): Step[] =>
    REDUCE.steps!([partial.result], viewOf(total), { kind: 'sum', first: 0, end: 1 }, choose);

  const target: View = {
    tensor: result,
    shape,
    offset: work.start[2],
    strides: axes.map((axis) => axis.at(-1)!),
  };
  const isInOrder = shape.every((side, i) => side === 1 || target.strides[i] === strides[i]);
  if (!bias && activation === undefined && isInOrder && countOf(result.shape) === count)
    return [partial, addInto(result)];

  const total = new Tensor(result.gpu, shape);
  const inputs = [viewOf(total)];
  if (bias) {
    const isRow = (index: number): boolean =>
      index >= batches.length && index < batches.length + rows.length;
    const ofBias = stridesOf(shape.map((side, index) => (isRow(index) ? 1 : side)));
    const strides = ofBias.map((stride, index) => (isRow(index) ? 0 : stride));
    inputs.push({ tensor: bias, shape, offset: 0, strides });
  }
  const biased: Expression = bias ? { formula: 'add', parameters: [], operands: [0, 1] } : 0;
  const finish = mapStep(substitute(activation ?? 0, [biased]), inputs, target);
  return [partial, [...addInto(total), finish]];
}
