import type { Gpu } from '../../../runtime/toolkit.ts';
import { range, withRank, type Shape } from '../core/shape.ts';
import { literal, type Tensor } from '../core/tensor.ts';
import { axisOf, reshape, transpose } from '../operations/rearrange.ts';
import { isIntegerType, type Numbers } from './tensors.ts';

/** The transposition from NCHW to NHWC, for any rank from 3 up. */
export function toLast(rank: number): number[] {
  return [0, ...range(rank).slice(2), 1];
}

export function toFirst(rank: number): number[] {
  return [0, rank - 1, ...range(rank).slice(1, -1)];
}

/**
 * A value of an ONNX graph. ONNX puts channels first and the kernels want them last, so a value stays
 * as its producer left it, and is transposed only for a consumer that needs the other form.
 */
export class Value {
  /** As ONNX sees it. */
  readonly shape: Shape;
  /** ONNX's code for its elements. Left undefined by an importer, it becomes that of the node's first input. */
  type?: number;
  readonly #forms = new Map<string, Tensor>();

  constructor(
    readonly stored: Tensor,
    readonly isLast = false,
  ) {
    const { shape } = stored;
    this.shape = isLast ? toFirst(shape.length).map((axis) => shape[axis]!) : shape;
  }

  static of(gpu: Gpu, { data, shape, type }: Numbers): Value {
    return new Value(literal(gpu, data, shape)).typed(type);
  }

  get isInteger(): boolean {
    return isIntegerType(this.type);
  }

  get rank(): number {
    return this.shape.length;
  }

  get plain(): Tensor {
    return this.isLast
      ? this.form('plain', () => transpose(this.stored, toFirst(this.rank)))
      : this.stored;
  }

  get last(): Tensor {
    return this.lastAtRank(this.rank);
  }

  /** With channels last, after axes have been added in front as broadcasting does. */
  lastAtRank(rank: number): Tensor {
    if (this.isLast && rank === this.rank) return this.stored;
    return this.form(`last ${rank}`, () =>
      transpose(reshape(this.plain, withRank(this.shape, rank)), toLast(rank)),
    );
  }

  /** Made once. An initialiser outlives each plan, so all plans share its rearranged weights. */
  form(name: string, make: () => Tensor): Tensor {
    if (!this.#forms.has(name)) this.#forms.set(name, make());
    return this.#forms.get(name)!;
  }

  /** Where an axis of ONNX's, which may count from the end, is in `stored`. */
  storedAxis(axis: number): number {
    const own = axisOf(this, axis);
    return this.isLast ? toFirst(this.rank)[own]! : own;
  }

  /** A tensor that is laid out like `stored`. */
  alike(tensor: Tensor): Value {
    return new Value(tensor, this.isLast);
  }

  typed(type?: number): this {
    this.type = type;
    return this;
  }
}

/** Brings values into one layout: channels last, if one of the highest rank already is. */
export function together(values: Value[]): { tensors: Tensor[]; lead: Value } {
  const rank = Math.max(...values.map((value) => value.rank));
  const highest = values.filter((value) => value.rank === rank);
  const lead = highest.find(({ isLast }) => isLast) ?? highest[0]!;
  return {
    tensors: values.map((value) => (lead.isLast ? value.lastAtRank(rank) : value.plain)),
    lead,
  };
}
