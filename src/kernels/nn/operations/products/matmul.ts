import type { Operation } from '../../core/operation.ts';
import {
  broadcastShape,
  broadcastStrides,
  shapeText,
  type Axis,
  type Shape,
} from '../../core/shape.ts';
import type { Tensor } from '../../core/tensor.ts';
import { apply, fail } from '../../core/trace.ts';
import { contract, type ProductOptions } from './contraction.ts';
import { plainMatmul } from './plain/kernels.ts';
import { reshape } from '../rearrange.ts';

export interface MatmulAttributes extends ProductOptions {
  /** Reads `a` with its last two axes swapped. */
  transposeA?: boolean;
  /** Reads `b` with its last two axes swapped. */
  transposeB?: boolean;
}

/** The last two of a shape or of its strides, swapped if `transposed`. */
function lastTwo(list: Shape, transposed?: boolean): [number, number] {
  return transposed ? [list.at(-1)!, list.at(-2)!] : [list.at(-2)!, list.at(-1)!];
}

export const MATMUL: Operation<MatmulAttributes> = {
  name: 'matmul',
  writesViews: true,
  shape([a, b], { transposeA, transposeB }) {
    const [[rows, inner], [terms, columns]] = [
      lastTwo(a!.shape, transposeA),
      lastTwo(b!.shape, transposeB),
    ];
    const batch = broadcastShape([a!.shape.slice(0, -2), b!.shape.slice(0, -2)]);
    const both = `${shapeText(a!.shape)} and ${shapeText(b!.shape)}`;
    if (inner !== terms) fail(`${both} do not multiply: ${inner} columns meet ${terms} rows`);
    return [...(batch ?? fail(`the batches of ${both} do not broadcast`)), rows, columns];
  },
  steps([a, b], result, { transposeA, transposeB, ...options }, choose) {
    const { shape, strides, offset, tensor } = result;
    const [ofA, ofB] = [a!, b!].map((input) => broadcastStrides(input.shape, shape.length)) as [
      number[],
      number[],
    ];
    const [[rowA, termA], [termB, columnB]] = [lastTwo(ofA, transposeA), lastTwo(ofB, transposeB)];
    const work = {
      left: a!,
      right: b!,
      result: tensor,
      start: [0, 0, offset] as const,
      rows: [[shape.at(-2)!, rowA, strides.at(-2)!] as Axis],
      columns: [[shape.at(-1)!, columnB, strides.at(-1)!] as Axis],
      terms: [[lastTwo(a!.shape, transposeA)[1], termA, termB] as Axis],
      batches: shape.slice(0, -2).map((size, i): Axis => [size, ofA[i]!, ofB[i]!, strides[i]!]),
    };
    return contract({ ...options, ...work }, choose, 'matmul');
  },
  plainKernel: plainMatmul,
  gradient: (dy, [a, b], { transposeA, transposeB, variant }) => [
    transposeA
      ? matmul(b!, dy, { transposeA: transposeB, transposeB: true, variant })
      : matmul(dy, b!, { transposeB: !transposeB, variant }),
    transposeB
      ? matmul(dy, a!, { transposeA: true, transposeB: transposeA, variant })
      : matmul(a!, dy, { transposeA: !transposeA, variant }),
  ],
};

/** NumPy's rule: leading axes broadcast, and a vector is a row on the left and a column on the right. */
export function matmul(a: Tensor, b: Tensor, attributes: MatmulAttributes = {}): Tensor {
  if (a.shape.length === 0 || b.shape.length === 0) fail('a single number is no matrix');
  const [isRow, isColumn] = [a.shape.length === 1, b.shape.length === 1];
  const product = apply(
    MATMUL,
    [isRow ? reshape(a, [1, ...a.shape]) : a, isColumn ? reshape(b, [...b.shape, 1]) : b],
    {
      ...attributes,
      transposeA: !isRow && attributes.transposeA,
      transposeB: !isColumn && attributes.transposeB,
    },
  );
  const [rows, columns] = lastTwo(product.shape);
  return reshape(product, [
    ...product.shape.slice(0, -2),
    ...(isRow ? [] : [rows]),
    ...(isColumn ? [] : [columns]),
  ]);
}
