// The few operations that every layer, graph and ONNX model is made of are in ../operations.

import type { Lesson, Variants } from '../../../runtime/toolkit.ts';
import { stridesOf, type Shape } from './shape.ts';
import type { Step } from './step.ts';
import type { Tensor } from './tensor.ts';

export interface Operation<Attributes = unknown> {
  name: string;
  /** Also checks that the inputs fit together. */
  shape(inputs: Tensor[], attributes: Attributes): Shape;
  /** The dispatches that fill `result`. Without any, the result shares the first input's memory. */
  steps?(inputs: Tensor[], result: View, attributes: Attributes, choose: Choose): Step[];
  /** A kernel for learners that gives the same result, if it can for these inputs. */
  plainKernel?(inputs: Tensor[], shape: Shape, attributes: Attributes): PlainKernel | undefined;
  /** Whether `result` may be a part of a larger tensor. */
  writesViews?: boolean;
  /** Whether its results are positions, which f16 would round. */
  givesIndices?: boolean;
  /** Works the result out on the CPU, if it can, from inputs whose `values` are all known. */
  fold?(inputs: Tensor[], shape: Shape, attributes: Attributes): ArrayLike<number> | undefined;
  /**
   * Records the gradient of each input, from `dy`, that of the result `y`. Undefined stands for zeros.
   * That of a broadcast input may keep the shape of the result: `backward` sums it.
   */
  gradient?(
    dy: Tensor,
    inputs: Tensor[],
    attributes: Attributes,
    y: Tensor,
  ): (Tensor | undefined)[];
}

/** A dispatch that reads tensors of f32, and writes its binding `result`. */
export interface PlainKernel extends Pick<Lesson, 'source' | 'entry' | 'options'> {
  reads: Record<string, Tensor>;
  values: Record<string, unknown>;
  zeros?: Lesson['zeros'];
}

/** One use of an operation. */
export interface Node<Attributes = unknown> {
  operation: Operation<Attributes>;
  inputs: Tensor[];
  attributes: Attributes;
  layer: Layer;
  /** The layers that the optimiser has merged into it. */
  fused?: Layer[];
}

/** One call of the library, or one node of an ONNX model. */
export interface Layer {
  name: string;
  /** The model's own name for it. */
  label?: string;
  /** `[top, left, bottom, right]`, for a layer with a window. */
  padding?: number[];
}

/** Elements of a tensor, found by an offset and a stride for each axis of `shape`. */
export interface View {
  tensor: Tensor;
  shape: Shape;
  offset: number;
  strides: readonly number[];
}

export function viewOf(tensor: Tensor): View {
  return { tensor, shape: tensor.shape, offset: 0, strides: stridesOf(tensor.shape) };
}

/** Picks a variant. `tune` keeps one winner for each `operation`. */
export type Choose = <Name extends string>(
  variants: Variants<Name>,
  forced: string | undefined,
  operation: string,
) => Name;

/** The node that computes `tensor`, if it is a use of `operation`. */
export function nodeOf<Attributes>(
  tensor: Tensor,
  operation: Operation<Attributes>,
): Node<Attributes> | undefined {
  return tensor.node?.operation === operation ? (tensor.node as Node<Attributes>) : undefined;
}
