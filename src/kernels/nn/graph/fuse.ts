// Merges recorded nodes, so that fewer passes go over memory. A tensor keeps its values, and only
// the node that computes it changes.

import { nodeOf, type Node } from '../core/operation.ts';
import { countOf, range, sameShape } from '../core/shape.ts';
import type { Tensor } from '../core/tensor.ts';
import { inOrder, Trace } from '../core/trace.ts';
import { CONVOLVE, type Convolution } from '../operations/products/convolve.ts';
import {
  INPUT_NAMES,
  MOST_TERMS,
  substitute,
  termsOf,
  type Expression,
} from '../operations/expression.ts';
import { filled, map, MAP, type MapAttributes } from '../operations/map.ts';
import { reshape } from '../operations/rearrange.ts';

/** With `isConstant`, arithmetic on constants also goes into the weights before it. */
export function fuse(outputs: readonly Tensor[], isConstant?: (tensor: Tensor) => boolean): void {
  const tensors = inOrder(outputs);
  const uses = new Map<Tensor, number>();
  for (const used of [outputs, ...tensors.map(({ node }) => [...new Set(node?.inputs)])])
    for (const tensor of used) uses.set(tensor, (uses.get(tensor) ?? 0) + 1);

  for (const tensor of tensors) {
    const node = nodeOf(tensor, MAP);
    if (!node || !('node' in tensor.state)) continue;
    const isPrivate = (input: Tensor): boolean =>
      uses.get(input) === 1 && sameShape(input.shape, tensor.shape);
    const source = node.inputs.find((input) => isPrivate(input) && nodeOf(input, CONVOLVE));
    const before = source && nodeOf(source, CONVOLVE)!;
    const merged =
      before &&
      (withActivation(before, node) ?? (isConstant && folded(before, node, source, isConstant)));
    tensor.state.node = (merged ? joined(merged, before, node) : inlined(node, isPrivate)) as Node;
  }
}

/** The merged node belongs to the earlier layer, and lists the later one. */
function joined<T>(
  merged: Node<T>,
  first: Pick<Node, 'layer' | 'fused'>,
  second: Pick<Node, 'layer' | 'fused'>,
): Node<T> {
  const layers = new Set([first, second].flatMap(({ layer, fused = [] }) => [layer, ...fused]));
  const [layer, ...fused] = layers;
  return { ...merged, layer: layer!, fused };
}

function withActivation(
  before: Node<Convolution>,
  { inputs, attributes }: Node<MapAttributes>,
): Node<Convolution> | undefined {
  const { expression } = attributes;
  // Dropout goes by position, which a product does not keep.
  if (new Set(inputs).size > 1 || termsOf(expression).some(({ formula }) => formula === 'dropout'))
    return undefined;
  const activation = substitute(
    expression,
    inputs.map(() => before.attributes.activation ?? 0),
  );
  if (termsOf(activation).length > MOST_TERMS) return undefined;
  return { ...before, attributes: { ...before.attributes, activation } };
}

/** Takes a scale and a shift for each channel into the weights and the bias. */
function folded(
  before: Node<Convolution>,
  { inputs, attributes: { expression } }: Node<MapAttributes>,
  source: Tensor,
  isConstant: (tensor: Tensor) => boolean,
): Node<Convolution> | undefined {
  const [x, weights, oldBias] = before.inputs as [Tensor, Tensor, Tensor?];
  const channels = weights.shape[0]!;
  const others = inputs.filter((input) => input !== source);
  const isPerChannel = ({ shape }: Tensor): boolean =>
    shape.at(-1) === channels && countOf(shape) === channels;
  if (typeof expression === 'number' || before.attributes.activation !== undefined)
    return undefined;
  if (others.length !== inputs.length - 1 || !others.every(isPerChannel)) return undefined;
  if (![...others, ...before.inputs.slice(1)].every(isConstant)) return undefined;

  const trace = new Trace(x.gpu, 'graph');
  const { formula, parameters } = expression;
  const convolved = trace.during(() =>
    trace.within(before.layer, () => {
      const vectors = others.map((input) => reshape(input, [channels]));
      const bias = oldBias ?? filled([channels], 0);
      const scaled = (scale: Tensor): Tensor =>
        map('multiply', [
          weights,
          reshape(
            scale,
            weights.shape.map((side, axis) => (axis ? 1 : side)),
          ),
        ]);
      if (formula === 'add') return [weights, map('add', [bias, ...vectors])];
      if (formula === 'multiply') return [scaled(vectors[0]!), map('multiply', [bias, ...vectors])];
      if (formula !== 'normalize' || inputs[0] !== source) return undefined;
      const deviation = map('sqrt', [map('linear', [vectors[1]!], 1, parameters[0]!)]);
      return [
        scaled(map('divide', [vectors[2]!, deviation])),
        map('normalize', [bias, ...vectors], ...parameters),
      ];
    }),
  );
  return convolved && { ...before, inputs: [x, ...convolved] };
}

/** Takes in the expressions of inputs that nothing else reads. */
function inlined(
  given: Node<MapAttributes>,
  isPrivate: (input: Tensor) => boolean,
): Node<MapAttributes> {
  return [...new Set(given.inputs)].reduce((node, input) => {
    const inner = isPrivate(input) && nodeOf(input, MAP);
    if (!inner) return node;
    const inputs = [
      ...new Set(node.inputs.flatMap((other) => (other === input ? inner.inputs : [other]))),
    ];
    const part = substitute(
      inner.attributes.expression,
      inner.inputs.map((other) => inputs.indexOf(other)),
    );
    const operands = range(node.inputs.length).map((index): Expression => {
      return node.inputs[index] === input ? part : inputs.indexOf(node.inputs[index]!);
    });
    const expression = substitute(node.attributes.expression, operands);
    if (inputs.length > INPUT_NAMES.length || termsOf(expression).length > MOST_TERMS) return node;
    return joined({ ...node, inputs, attributes: { expression, shape: input.shape } }, inner, node);
  }, given);
}
