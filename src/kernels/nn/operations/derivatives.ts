// The derivatives of formulas.wgsl, made of the same formulas. Fusion turns each into one kernel.

import type { Expression, Formula } from './expression.ts';

/** What the expressions read: the result's gradient, the result, and then the operands. */
const [dy, y, a, b, c, d] = [0, 1, 2, 3, 4, 5];

const of =
  (formula: Formula, ...parameters: number[]) =>
  (...operands: Expression[]): Expression => ({ formula, parameters, operands });

const [times, over, greater, where] = [of('multiply'), of('divide'), of('greater'), of('where')];
const number = (value: number): Expression => of('constant', value)();
const linear = (x: Expression, scale: number, shift = 0): Expression =>
  of('linear', scale, shift)(x);
const isPositive = (x: Expression): Expression => greater(x, number(0));
const onlyIf = (test: Expression, value: Expression): Expression => where(test, value, number(0));

type Derivatives = (...parameters: number[]) => (Expression | undefined)[];

/** The gradient of each operand. Those that can read `y` rather than `a`, so that a fused activation need not store its input. */
export const DERIVATIVES: Partial<Record<Formula, Derivatives>> = {
  linear: (scale) => [linear(dy, scale)],
  atLeast: (bound) => [where(greater(number(bound), a), number(0), dy)],
  atMost: (bound) => [where(greater(a, number(bound)), number(0), dy)],
  relu: (alpha) => [where(isPositive(alpha < 0 ? a : y), dy, linear(dy, alpha))],
  prelu: () => [where(isPositive(a), dy, times(dy, b)), times(dy, of('atMost', 0)(a))],
  elu: (alpha) => [where(isPositive(alpha < 0 ? a : y), dy, times(dy, linear(y, 1, alpha)))],
  hardSigmoid: (alpha) => [onlyIf(times(y, linear(y, -1, 1)), linear(dy, alpha))],
  sigmoid: () => [times(dy, times(y, linear(y, -1, 1)))],
  tanh: () => [times(dy, linear(times(y, y), -1, 1))],
  softplus: () => [times(dy, of('sigmoid')(a))],
  softsign() {
    const divisor = linear(of('abs')(a), 1, 1);
    return [over(over(dy, divisor), divisor)];
  },
  abs: () => [times(dy, of('sign')(a))],
  exp: () => [times(dy, y)],
  log: () => [over(dy, a)],
  // At zero the slope is infinite. A norm of zeros passes nothing back.
  sqrt: () => [onlyIf(y, over(dy, linear(y, 2)))],
  add: () => [dy, dy],
  subtract: () => [dy, linear(dy, -1)],
  multiply: () => [times(dy, b), times(dy, a)],
  divide: () => [over(dy, b), linear(over(times(dy, y), b), -1)],
  power: () => [
    times(times(dy, b), of('power')(a, linear(b, 1, -1))),
    times(times(dy, y), of('log')(a)),
  ],
  where: () => [undefined, onlyIf(a, dy), where(a, number(0), dy)],
  greater: () => [],
  equal: () => [],
  sign: () => [],
  dropout: (...parameters) => [of('dropout', ...parameters)(dy)],
  normalize(epsilon) {
    const [x, mean, variance, gamma] = [a, b, c, d];
    const widened = linear(variance, 1, epsilon);
    const scaled = over(dy, of('sqrt')(widened));
    const ofGamma = times(scaled, of('subtract')(x, mean));
    const ofX = times(scaled, gamma);
    return [ofX, linear(ofX, -1), linear(over(times(ofGamma, gamma), widened), -0.5), ofGamma, dy];
  },
};
