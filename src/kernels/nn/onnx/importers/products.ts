import { countOf, shapeText } from '../../core/shape.ts';
import type { Tensor } from '../../core/tensor.ts';
import { fail } from '../../core/trace.ts';
import { affine } from '../../layers/activations.ts';
import { convolve } from '../../operations/products/convolve.ts';
import { map } from '../../operations/map.ts';
import { matmul } from '../../operations/products/matmul.ts';
import { reshape, transpose } from '../../operations/rearrange.ts';
import type { Importers } from '../node.ts';
import type { Value } from '../value.ts';

/** As a dense layer, a product takes in the bias and the activation that follow it. */
function dense(x: Tensor, weights: Value, isTransposed = false, bias?: Tensor): Tensor {
  const rows = isTransposed
    ? weights.plain
    : weights.form('rows', () => transpose(weights.plain, [1, 0]));
  const outer = x.shape.slice(0, -1);
  const product = convolve(reshape(x, [countOf(outer), x.shape.at(-1)!]), rows, bias, {
    sweeps: [],
    groups: 1,
  });
  return reshape(product, [...outer, rows.shape[0]!]);
}

export const PRODUCTS: Importers = {
  MatMul(node) {
    const [a, b] = [node.x, node.input(1)];
    return b.stored.values && b.rank === 2 && a.rank > 0
      ? dense(a.plain, b)
      : matmul(a.plain, b.plain);
  },
  Gemm(node) {
    const [a, b] = [node.x, node.input(1)];
    if (a.rank !== 2 || b.rank !== 2)
      fail(`expected two matrices, got ${shapeText(a.shape)} and ${shapeText(b.shape)}`);
    const [transposeA, transposeB, alpha] = [
      node.flag('transA'),
      node.flag('transB'),
      node.number('alpha', 1),
    ];
    const bias = node.inputs[2] && affine(node.inputs[2].plain, node.number('beta', 1));
    const isDense = b.stored.values && !transposeA;
    if (
      isDense &&
      alpha === 1 &&
      bias?.shape.length === 1 &&
      bias.shape[0] === b.shape[transposeB ? 0 : 1]
    )
      return dense(a.plain, b, transposeB, bias);
    const product = isDense
      ? dense(a.plain, b, transposeB)
      : matmul(a.plain, b.plain, { transposeA, transposeB });
    return bias ? map('add', [affine(product, alpha), bias]) : affine(product, alpha);
  },
};
