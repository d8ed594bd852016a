// One direction of a recurrence, unrolled into primitives. The equations and the gates' order are ONNX's.

import { range, sameShape, shapeText } from '../core/shape.ts';
import { literal, type Tensor } from '../core/tensor.ts';
import { fail } from '../core/trace.ts';
import { convolve } from '../operations/products/convolve.ts';
import { filled, map } from '../operations/map.ts';
import { concat, reshape, sliceAxis } from '../operations/rearrange.ts';
import { affine } from './activations.ts';

export type Cell = keyof typeof CELLS;
export type Squash = (x: Tensor) => Tensor;

export interface Pass {
  input: Tensor;
  recurrent: Tensor;
  /** The input's, and then perhaps the recurrent one. */
  bias?: Tensor;
  peephole?: Tensor;
  hidden?: Tensor;
  cell?: Tensor;
  isBackward: boolean;
  /** ONNX's f, g and h. */
  activations?: Squash[];
  /** Bounds what goes into each gate's activation. */
  clip?: number;
  /** Makes the forget gate 1 − the input gate. */
  couplesGates?: boolean;
  linearBeforeReset?: boolean;
  /** How many steps each sequence has. After them its state stays, and its output is 0. */
  lengths?: Tensor;
}

/** From the weighted input of one step and the state, to the next state. */
type Advance = (given: Tensor, state: Tensor[]) => Tensor[];

const add = (a: Tensor, b: Tensor): Tensor => map('add', [a, b]);
const multiply = (a: Tensor, b: Tensor): Tensor => map('multiply', [a, b]);
const sigmoid: Squash = (x) => map('sigmoid', [x]);
const tanh: Squash = (x) => map('tanh', [x]);

function split(x: Tensor, parts: number, axis = x.shape.length - 1): Tensor[] {
  const size = x.shape[axis]! / parts;
  return range(parts).map((part) => sliceAxis(x, axis, part * size, size));
}

/** A dense layer on vectors, and a 'same' convolution on images. */
function weigh(x: Tensor, weights: Tensor, bias?: Tensor): Tensor {
  const sweeps = x.shape.slice(1, -1).map((count, axis) => {
    return { start: -((weights.shape[axis + 1]! - 1) >> 1), stride: 1, dilation: 1, count };
  });
  return convolve(x, weights, bias, { sweeps, groups: 1 });
}

function clipped({ clip }: Pass, squash: Squash): Squash {
  return clip === undefined
    ? squash
    : (x) => squash(map('atMost', [map('atLeast', [x], -clip)], clip));
}

function rnn(pass: Pass, bias?: Tensor): Advance {
  const f = clipped(pass, pass.activations?.[0] ?? tanh);
  return (given, [hidden]) => [f(add(given, weigh(hidden!, pass.recurrent, bias)))];
}

function gru(pass: Pass, bias?: Tensor): Advance {
  const [f, g] = [sigmoid, tanh].map((usual, index) =>
    clipped(pass, pass.activations?.[index] ?? usual),
  ) as [Squash, Squash];
  const units = pass.recurrent.shape.at(-1)!;
  const apart = (x: Tensor, axis = 0): Tensor[] => [
    sliceAxis(x, axis, 0, 2 * units),
    sliceAxis(x, axis, 2 * units, units),
  ];
  const [weights, biases] = [apart(pass.recurrent), bias ? apart(bias) : []];
  return (given, state) => {
    const [hidden, [forGates, forCandidate]] = [state[0]!, apart(given, given.shape.length - 1)];
    const [update, reset] = split(f(add(forGates!, weigh(hidden, weights[0]!, biases[0]))), 2) as [
      Tensor,
      Tensor,
    ];
    const recalled = pass.linearBeforeReset
      ? multiply(reset, weigh(hidden, weights[1]!, biases[1]))
      : weigh(multiply(reset, hidden), weights[1]!, biases[1]);
    return [
      add(
        multiply(affine(update, -1, 1), g(add(forCandidate!, recalled))),
        multiply(update, hidden),
      ),
    ];
  };
}

function lstm(pass: Pass, bias?: Tensor): Advance {
  const [f = sigmoid, g = tanh, h = tanh] = pass.activations ?? [];
  const peepholes = pass.peephole && split(pass.peephole, 3);
  return (given, [hidden, cell]) => {
    const sums = split(add(given, weigh(hidden!, pass.recurrent, bias)), 4);
    const gate = (index: number, seen: Tensor): Tensor =>
      clipped(
        pass,
        f,
      )(peepholes ? add(sums[index]!, multiply(peepholes[index]!, seen)) : sums[index]!);
    const input = gate(0, cell!);
    const forget = pass.couplesGates ? affine(input, -1, 1) : gate(2, cell!);
    const next = add(multiply(forget, cell!), multiply(input, clipped(pass, g)(sums[3]!)));
    return [multiply(gate(1, next), h(next)), next];
  };
}

const CELLS = {
  rnn: { gates: 1, states: ['hidden'], make: rnn },
  gru: { gates: 3, states: ['hidden'], make: gru },
  lstm: { gates: 4, states: ['hidden', 'cell'], make: lstm },
} as const;

/** `x` is [batch, steps, …, channels]. Gives the hidden state of every step, and then the last states. */
export function recur(cell: Cell, x: Tensor, pass: Pass): Tensor[] {
  const { gates, states, make } = CELLS[cell];
  const [batch, steps, ...item] = x.shape as [number, number, ...number[]];
  const units = pass.recurrent.shape.at(-1) ?? 0;
  const [rows, pixels] = [gates * units, item.slice(0, -1)];
  const shape = [batch, ...pixels, units];
  const check = (name: keyof Pass, ...allowed: number[][]): void => {
    const given = (pass[name] as Tensor | undefined)?.shape;
    if (given && !allowed.some((one) => sameShape(one, given)))
      fail(
        `with ${units} units, '${name}' needs the shape ${allowed.map(shapeText).join(' or ')}, got ${shapeText(given)}`,
      );
  };
  const window = ({ shape }: Tensor): number[] => pixels.map((_, axis) => shape[axis + 1] || 1);
  if (steps === 0) fail('a sequence needs at least one step');
  check('recurrent', [rows, ...window(pass.recurrent), units]);
  check('input', [rows, ...window(pass.input), item.at(-1)!]);
  check('bias', [rows], [2 * rows]);
  check('peephole', [3 * units]);
  for (const name of states) check(name, shape);

  const biases = pass.bias ? split(pass.bias, pass.bias.shape[0]! / rows) : [];
  // What does not depend on the state is one product for all steps.
  const weighted = reshape(weigh(reshape(x, [batch * steps, ...item]), pass.input, biases[0]), [
    batch,
    steps,
    ...pixels,
    rows,
  ]);
  const advance = make(pass, biases[1]);
  const lengths =
    pass.lengths &&
    reshape(
      pass.lengths,
      shape.map((side, axis) => (axis ? 1 : side)),
    );
  const outputs: Tensor[] = [];
  let state = states.map((name) => pass[name] ?? filled(shape, 0));
  for (const step of pass.isBackward ? range(steps).reverse() : range(steps)) {
    const next = advance(reshape(sliceAxis(weighted, 1, step, 1), shape.with(-1, rows)), state);
    const isLive = lengths && map('greater', [lengths, literal(x.gpu, [step])]);
    state = isLive
      ? next.map((value, index) => map('where', [isLive, value, state[index]!]))
      : next;
    outputs[step] = reshape(
      isLive ? multiply(isLive, state[0]!) : state[0]!,
      shape.toSpliced(1, 0, 1),
    );
  }
  return [concat(outputs, 1), ...state];
}
