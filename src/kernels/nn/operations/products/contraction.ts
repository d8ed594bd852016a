// The dispatch behind every product and convolution.

import { hasFeature } from '../../../../runtime/toolkit.ts';
import type { Access } from '../../core/accessors.ts';
import type { Choose } from '../../core/operation.ts';
import { countOf, mergeAxes, range, type Axis } from '../../core/shape.ts';
import { accessOf, step, type Step } from '../../core/step.ts';
import type { Tensor, TensorType } from '../../core/tensor.ts';
import contraction from './contraction.wgsl?raw';
import { compileExpression, type Expression } from '../expression.ts';
import { chooseRun, splitSums } from './long-sums.ts';
import quad from './product-quad.wgsl?raw';
import text from './product.wgsl?raw';

type ProductVariant = 'registers' | 'unrolled' | 'quad' | 'workgroup' | 'row';

/** The rows and columns of results that each variant gives an invocation, a quad or a workgroup. */
const TILES = {
  registers: [4, 4],
  unrolled: [16, 8],
  quad: [16, 32],
  workgroup: [64, 64],
  row: [1, 4],
} as const;

/** The options of every product and convolution. */
export interface ProductOptions {
  /** The type that sums are kept in. `'f16'` takes effect where the device has `shader-f16`. */
  accumulator?: TensorType;
  /** Forces a kernel. By default the size of the work and the adapter, or `tune`, decide. */
  variant?: ProductVariant | 'depthwise';
}

export const PRODUCT_OPTIONS = ['accumulator', 'variant'];

/** result[batch, row, column] = Σ over terms of left[batch, row, term]·right[batch, column, term] */
export interface Contraction extends ProductOptions {
  left: Tensor;
  right: Tensor;
  /** One value for each column of each batch. */
  bias?: Tensor;
  result: Tensor;
  activation?: Expression;
  /** Offsets in `left`, `right` and `result`. */
  start: readonly [number, number, number];
  /** The strides of each are in `left` and `result`. All four lists have the slowest axis first. */
  rows: Axis[];
  /** In `right` and `result`. */
  columns: Axis[];
  /** In `left` and `right`. */
  terms: Axis[];
  /** In `left`, `right` and `result`. */
  batches: Axis[];
}

const MOST_AXES = 4;
/** Below this many products, a larger kernel takes longer to compile and fill than it saves. */
const SMALL_WORK = 2 ** 18;
/** Below this many, a product is over before a second dispatch could start. */
const TINY_WORK = 2 ** 14;

export function contract(work: Contraction, choose: Choose, operation: string): Step[] {
  const [rowCount, columnCount, termCount, batchCount] = countsOf(work);
  const products = rowCount * columnCount * termCount * batchCount;
  const hasQuads = hasFeature(work.left.gpu, 'subgroups');
  const all = (Object.keys(TILES) as ProductVariant[]).filter(
    (name) => hasQuads || name !== 'quad',
  );
  const isThin = Math.min(rowCount, columnCount) < 32;
  const bySize = rowCount < 3 ? 'row' : products < SMALL_WORK ? 'registers' : undefined;
  const large = hasQuads && columnCount >= 32 ? 'quad' : 'unrolled';
  const software = Math.min(rowCount, columnCount) > 4 ? large : 'registers';
  const variants = { all, software, hardware: isThin ? 'registers' : 'workgroup' } as const;
  const variant = choose(variants, work.variant ?? bySize, operation);

  const canSplit = products >= TINY_WORK && mergeAxes(work.batches, 3).length < MOST_AXES;
  const run = canSplit && chooseRun(termCount, invocationsOf(work, variant), choose);
  if (!run) return [productStep(work, variant)];
  const [partial, adding] = splitSums(work, Math.ceil(termCount / run), choose);
  return [productStep(partial, variant, run), ...adding];
}

function countsOf(
  work: Contraction,
): [rows: number, columns: number, terms: number, batches: number] {
  const count = (axes: Axis[]): number => countOf(axes.map(([size]) => size));
  return [count(work.rows), count(work.columns), count(work.terms), count(work.batches)];
}

function invocationsOf(work: Contraction, variant: ProductVariant): number {
  const [[rows, columns, , batches], [height, width]] = [countsOf(work), TILES[variant]];
  const tiles = Math.ceil(rows / height) * Math.ceil(columns / width) * batches;
  return tiles * (variant === 'workgroup' ? 64 : variant === 'quad' ? 4 : 1);
}

/** With `run`, the slowest axis of batches counts the parts of each sum, of that many terms. */
function productStep(work: Contraction, variant: ProductVariant, run?: number): Step {
  const [rows, columns, terms] = [work.rows, work.columns, work.terms].map((axes) =>
    mergeAxes(axes, 2),
  ) as [Axis[], Axis[], Axis[]];
  const batches = mergeAxes(work.batches, 3);
  const walks = {
    rows: walkOf(rows),
    columns: walkOf(columns),
    terms: walkOf(terms),
    batches: walkOf(batches),
  };
  const split = {
    run: run ?? 0,
    batchesInPart: walks.batches.count / (run ? work.batches[0]![0] : 1),
  };

  /** How a tensor can be read along the fastest of `along`, where `column` holds its strides. */
  const access = (along: Axis[], column: number, others: number[]): Access =>
    accessOf(along[0]![0], along[0]![column]!, [
      ...along.slice(1).map((axis) => axis[column]!),
      ...others,
    ]);
  const strides = (axes: Axis[], column: number): number[] => axes.map((axis) => axis[column]!);
  const operand = (side: Axis[], index: 0 | 1, mayCross: boolean): [Access, boolean] => {
    const common = [work.start[index], ...strides(batches, index + 1)];
    const along = access(terms, index + 1, [...common, ...strides(side, 1)]);
    const across = access(side, 1, [...common, ...strides(terms, index + 1)]);
    return along !== 'row' && across !== 'any' && mayCross ? [across, true] : [along, false];
  };
  const [left, LEFT_ACROSS] = operand(rows, 0, variant !== 'row');
  const [right, RIGHT_ACROSS] = operand(columns, 1, true);
  const written = access(columns, 2, [work.start[2], ...strides(batches, 3), ...strides(rows, 2)]);

  const halves = work.accumulator === 'f16' && hasFeature(work.left.gpu, 'shader-f16');
  const sums = halves
    ? 'enable f16; alias Block = mat4x4h; alias Row = vec4h;'
    : 'alias Block = mat4x4f; alias Row = vec4f;';
  const { modules, values } = compileExpression(work.activation ?? 0, 1);
  return step({
    text: variant === 'quad' ? quad : text,
    entry: `product${variant[0]!.toUpperCase()}${variant.slice(1)}`,
    modules: { contraction, sums, ...modules },
    reads: { left: [work.left, left], right: [work.right, right], bias: work.bias },
    result: [work.result, written],
    values: { work: { ...walks, ...split, start: work.start }, ...values },
    constants: {
      ...(LEFT_ACROSS && { LEFT_ACROSS }),
      RIGHT_ACROSS,
      TERM_AXES: terms.length,
      RAGGED: walks.terms.count % 4 !== 0,
      SPLIT: run !== undefined,
    },
    invocations: invocationsOf(work, variant),
  });
}

function walkOf(axes: Axis[]): { axes: number[][]; rank: number; count: number } {
  if (axes.length > MOST_AXES)
    throw new RangeError(`A product can broadcast over at most ${MOST_AXES} groups of axes.`);
  return {
    axes: range(MOST_AXES).map((index) => range(4).map((part) => axes[index]?.[part] ?? 0)),
    rank: axes.length,
    count: countOf(axes.map(([size]) => size)),
  };
}
