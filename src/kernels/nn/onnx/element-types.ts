// The GPU computes in f32, and folding in float64. This brings results back to what their ONNX type holds.

import { literal, type Tensor } from '../core/tensor.ts';
import { map } from '../operations/map.ts';
import { DOUBLE, FLOAT16, integerRangeOf } from './tensors.ts';
import type { Value } from './value.ts';

/** The operators whose result can lie outside its integer type. */
const OVERFLOWING = 'Abs Add Cast Div Gemm MatMul Mul Neg Pow ReduceSum Sub Sum'.split(' ');

/** `operator` is what made `value`. Without one, it is an input. */
export function conform(value: Value, operator?: string): Value {
  const { stored, type } = value;
  const fitted = value.isInteger
    ? wrapped(stored, type, operator)
    : rounded(stored, type, operator);
  return fitted === stored ? value : value.alike(fitted).typed(type);
}

function wrapped(x: Tensor, type: number | undefined, operator = ''): Tensor {
  const { count, least } = integerRangeOf(type);
  // On the GPU, wider integers have lost their low bits long before they overflow.
  const isExact = count <= (x.values || (operator === 'Cast' && least === 0) ? 2 ** 32 : 2 ** 16);
  return isExact && OVERFLOWING.includes(operator) ? map('wrap', [x], count, least, 1 / count) : x;
}

function rounded(x: Tensor, type: number | undefined, operator?: string): Tensor {
  // Between layers, float16 keeps the digits of f32, as it does in ONNX Runtime on a CPU.
  if (type === FLOAT16 && operator === 'Cast') return map('half', [x]);
  if (!x.values || x.values instanceof Float32Array || type === DOUBLE) return x;
  return literal(x.gpu, Float32Array.from(x.values), x.shape);
}
