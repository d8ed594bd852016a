// Trees of the functions in formulas.wgsl.

import { f16round } from '@petamoriken/float16';
import formulas from './formulas.wgsl?raw';

type OnCpu = (operands: number[], parameters: readonly number[]) => number;

/** C's `pow`, which unlike JavaScript's gives 1 for any power of 1, and for infinite ones of −1. */
function power(base: number, exponent: number): number {
  return base === 1 || (base === -1 && Math.abs(exponent) === Infinity) ? 1 : base ** exponent;
}

/** The formulas that shape arithmetic needs, and so also exist on the CPU. */
export const ON_CPU = {
  linear: ([x], [scale, shift = 0]) => scale! * x! + shift,
  abs: ([x]) => Math.abs(x!),
  sqrt: ([x]) => Math.sqrt(x!),
  floor: ([x]) => Math.floor(x!),
  ceil: ([x]) => Math.ceil(x!),
  trunc: ([x]) => Math.trunc(x!),
  add: ([a, b]) => a! + b!,
  subtract: ([a, b]) => a! - b!,
  multiply: ([a, b]) => a! * b!,
  divide: ([a, b]) => a! / b!,
  power: ([a, b]) => power(a!, b!),
  quotient: ([a, b]) => Math.trunc(a! / b!),
  wholePower: ([a, b]) => Math.trunc(power(a!, b!)),
  wrap: ([x], [count, least]) => x! - count! * Math.floor((x! - least!) / count!),
  half: ([x]) => f16round(x!),
  sign: ([x]) => Math.sign(x!),
  relu: ([x], [alpha]) => (x! < 0 ? (alpha ? alpha * x! : 0) : x!),
  min: ([a, b]) => Math.min(a!, b!),
  max: ([a, b]) => Math.max(a!, b!),
  equal: ([a, b]) => Number(a === b),
  greater: ([a, b]) => Number(a! > b!),
  where: ([test, a, b]) => (test !== 0 ? a! : b!),
} satisfies Record<string, OnCpu>;

export type Formula =
  | keyof typeof ON_CPU
  | ('constant' | 'atLeast' | 'atMost' | 'prelu' | 'hardSigmoid' | 'softsign' | 'elu')
  | ('sigmoid' | 'softplus' | 'tanh' | 'erf' | 'exp' | 'log' | 'normalize' | 'dropout');

export interface Term {
  formula: Formula;
  /** Up to four. */
  parameters: readonly number[];
  operands: Expression[];
}

/** A number stands for the input of that index. */
export type Expression = Term | number;

/** With the result, these stay within WebGPU's eight storage buffers. */
export const INPUT_NAMES = ['a', 'b', 'c', 'd', 'e', 'f'];
export const MOST_TERMS = 16;

export function termsOf(expression: Expression): Term[] {
  return typeof expression === 'number'
    ? []
    : [...expression.operands.flatMap(termsOf), expression];
}

export function substitute(expression: Expression, inputs: Expression[]): Expression {
  if (typeof expression === 'number') return inputs[expression]!;
  return { ...expression, operands: expression.operands.map((part) => substitute(part, inputs)) };
}

/** The modules and values that give a kernel `package::expression::evaluate`, of `arity` inputs. */
export function compileExpression(
  expression: Expression,
  arity: number,
): { modules: Record<string, string>; values: Record<string, unknown> } {
  const parameters: number[][] = [];
  const text = (part: Expression): string => {
    if (typeof part === 'number') return INPUT_NAMES[part]!;
    const operands = part.operands.map(text);
    const index = parameters.push([0, 1, 2, 3].map((i) => part.parameters[i] ?? 0)) - 1;
    return `package::formulas::${part.formula}Of(${[...operands, `parameters[${index}]`].join(', ')})`;
  };
  const inputs = INPUT_NAMES.slice(0, arity).map((name) => `${name}: vec4f`);
  const evaluate = `fn evaluate(${inputs.join(', ')}) -> vec4f { return ${text(expression)}; }`;
  const { length } = parameters;
  const binding = `@group(0) @binding(1) var<uniform> parameters: array<vec4f, ${length}>;\n`;
  return {
    modules: { formulas, expression: (length > 0 ? binding : '') + evaluate },
    values: length > 0 ? { parameters } : {},
  };
}
