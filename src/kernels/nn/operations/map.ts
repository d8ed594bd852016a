// Element by element, with broadcasting.

import type { Operation, View } from '../core/operation.ts';
import {
  broadcastShape,
  broadcastStrides,
  countOf,
  mergeAxes,
  range,
  shapeText,
  type Axis,
  type Shape,
} from '../core/shape.ts';
import { accessOf, step, type Operand, type Step } from '../core/step.ts';
import type { Tensor } from '../core/tensor.ts';
import { apply, fail } from '../core/trace.ts';
import {
  compileExpression,
  INPUT_NAMES,
  ON_CPU,
  type Expression,
  type Formula,
} from './expression.ts';
import text from './map.wgsl?raw';
import { DERIVATIVES } from './derivatives.ts';

export interface MapAttributes {
  /** As recorded, one formula of the inputs in order, or 0 for a copy. Fusion makes it a tree. */
  expression: Expression;
  /** A shape to broadcast to, besides those of the inputs. */
  shape?: Shape;
}

const OUTER_AXES = 7;
/** Larger arithmetic is not about shapes, and belongs on the GPU. */
export const MOST_FOLDED = 1024;

export const MAP: Operation<MapAttributes> = {
  name: 'map',
  writesViews: true,
  shape(inputs, { shape }) {
    const shapes = [...inputs.map((input) => input.shape), ...(shape ? [shape] : [])];
    return (
      broadcastShape(shapes) ?? fail(`${shapes.map(shapeText).join(' and ')} do not broadcast`)
    );
  },
  steps(inputs, result, { expression }) {
    const { shape } = result;
    const views = inputs.map((tensor): View => {
      return { tensor, shape, offset: 0, strides: broadcastStrides(tensor.shape, shape.length) };
    });
    return [mapStep(expression, views, result)];
  },
  fold(inputs, shape, { expression }) {
    if (typeof expression === 'number' || !(expression.formula in ON_CPU)) return undefined;
    if (countOf(shape) > MOST_FOLDED) return undefined;
    const onCpu = ON_CPU[expression.formula as keyof typeof ON_CPU];
    const operands = inputs.map((input) =>
      gatherOnCpu(input.values!, shape, 0, broadcastStrides(input.shape, shape.length)),
    );
    return range(countOf(shape)).map((index) =>
      onCpu(
        operands.map((values) => values[index]!),
        expression.parameters,
      ),
    );
  },
  gradient(dy, inputs, { expression }, y) {
    if (typeof expression === 'number') return [dy];
    const derivatives =
      DERIVATIVES[expression.formula] ?? fail(`'${expression.formula}' has no gradient`);
    const record = (part: Expression): Tensor =>
      typeof part === 'number'
        ? [dy, y, ...inputs][part]!
        : map(part.formula, part.operands.map(record), ...part.parameters);
    return derivatives(...expression.parameters).map((derivative) =>
      derivative === undefined ? undefined : record(derivative),
    );
  },
};

/** One formula of formulas.wgsl. */
export function map(formula: Formula, inputs: Tensor[], ...parameters: number[]): Tensor {
  return apply(MAP, inputs, {
    expression: { formula, parameters, operands: range(inputs.length) },
  });
}

export function filled(shape: Shape, value: number): Tensor {
  return apply(MAP, [], { expression: constant(value), shape });
}

export function copy(x: Tensor): Tensor {
  return apply(MAP, [x], { expression: 0 });
}

/** `x` repeated up to `shape`. It costs no pass of its own when the next operation is a map. */
export function broadcast(x: Tensor, shape: Shape): Tensor {
  return apply(MAP, [x], { expression: 0, shape });
}

export function constant(value: number): Expression {
  return { formula: 'constant', parameters: [value], operands: [] };
}

/** All the views have the shape of `result`. */
export function mapStep(expression: Expression, inputs: View[], result: View): Step {
  const views = [result, ...inputs];
  const [row, ...outer] = mergeAxes(
    result.shape.map((size, axis): Axis => [size, ...views.map(({ strides }) => strides[axis]!)]),
    views.length,
  ) as [Axis, ...Axis[]];
  if (outer.length > OUTER_AXES)
    throw new RangeError(`${shapeText(result.shape)} is over the limit of ${OUTER_AXES + 1} axes.`);
  const each = ([size, ...strides]: Axis = [1]): object => ({
    first: [0, 1, 2, 3].map((index) => strides[index] ?? 0),
    rest: [strides[4] ?? 0, strides[5] ?? 0, strides[6] ?? 0, size],
  });
  const operands = views.map(({ tensor, offset }, index): Operand => {
    const others = [offset, ...outer.map((axis) => axis[index + 1]!)];
    return [tensor, accessOf(row[0], row[index + 1]!, others)];
  });
  const foursInRow = Math.ceil(row[0] / 4);
  const invocations = foursInRow * countOf(outer.map(([size]) => size));
  const walk = {
    start: each([1, ...views.map(({ offset }) => offset)]),
    row: each(row),
    outer: range(OUTER_AXES).map((index) => each(outer[index])),
    outerAxes: outer.length,
    foursInRow,
    invocations,
  };
  const { modules, values } = compileExpression(expression, INPUT_NAMES.length);
  return step({
    text,
    entry: 'mapElements',
    modules,
    reads: Object.fromEntries(INPUT_NAMES.map((name, index) => [name, operands[index + 1]])),
    result: operands[0]!,
    values: { walk, ...values },
    invocations,
  });
}

/** The elements of a view of `values`, in order. Integers stay exact, and floats stay small. */
export function gatherOnCpu(
  values: ArrayLike<number>,
  shape: Shape,
  offset: number,
  strides: readonly number[],
): Float32Array | Float64Array {
  const result = new (values instanceof Float32Array ? Float32Array : Float64Array)(countOf(shape));
  let next = 0;
  const walk = (axis: number, at: number): void => {
    if (axis === shape.length) result[next++] = values[at]!;
    else
      for (let index = 0; index < shape[axis]!; index++)
        walk(axis + 1, at + index * strides[axis]!);
  };
  walk(0, offset);
  return result;
}
