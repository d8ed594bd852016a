import { rejectUnknownOptions } from '../../../runtime/toolkit.ts';
import { readChoice, refuse } from '../../arguments.ts';
import { asResult, call } from '../core/layer.ts';
import { shapeText } from '../core/shape.ts';
import { requireTensor, type Tensor } from '../core/tensor.ts';
import { differentiable, fail } from '../core/trace.ts';
import { readVector, readWeights, type Weights } from '../core/weights.ts';
import { copy } from '../operations/map.ts';
import { concat, sliceAxis } from '../operations/rearrange.ts';
import { recur, type Cell } from './recurrent-cells.ts';

/** The weights of one direction. The gates lie one after another along the first axis. */
export interface RecurrentWeights {
  /** `[gates·units, features]`, or OHWI for images. */
  input: Weights;
  /** `[gates·units, units]`, or OHWI for images. */
  recurrent: Weights;
  /** `[gates·units]`, or twice that: the input's bias, and then the recurrent one. */
  bias?: Weights | ArrayLike<number>;
}

/** The weights of one direction of `lstm`. */
export interface LstmWeights extends RecurrentWeights {
  /** `[3·units]`: how much of the cell the input, output and forget gates see. */
  peephole?: Weights | ArrayLike<number>;
}

/** The options of `rnn`. */
export interface RecurrentOptions {
  /** `'both'` takes `[forward, backward]` weights, which make it the default, and puts its results side by side in the channels. */
  direction?: 'forward' | 'backward' | 'both';
  /** The state to start from, shaped like the result's. Zeros by default. */
  hidden?: Tensor;
}

/** The options of `gru`. */
export interface GruOptions extends RecurrentOptions {
  /** Applies the reset gate after the recurrent weights, as PyTorch does. */
  linearBeforeReset?: boolean;
}

/** The options of `lstm`. */
export interface LstmOptions extends RecurrentOptions {
  /** The cell to start from, shaped like the result's. Zeros by default. */
  cell?: Tensor;
}

/** What `rnn` and `gru` give. */
export interface RecurrentResult {
  /** The hidden state at every step: `[batch, steps, units]` or `[batch, steps, height, width, units]`. */
  sequence: Tensor;
  /** The state after the last step taken, without the axis of steps. */
  hidden: Tensor;
}

/** What `lstm` gives. */
export interface LstmResult extends RecurrentResult {
  /** The cell after the last step taken. */
  cell: Tensor;
}

/**
 * hidden = tanh(input·x + recurrent·hidden + bias) at each step. `x` is `[batch, steps, features]`, or
 * `[batch, steps, height, width, channels]` with `'same'` convolutions as the products.
 */
export function rnn(
  x: Tensor,
  weights: RecurrentWeights | readonly [forward: RecurrentWeights, backward: RecurrentWeights],
  options: RecurrentOptions = {},
): RecurrentResult {
  const [sequence, hidden] = recurrence('rnn', x, weights, options, []);
  return { sequence: sequence!, hidden: hidden! };
}

/** Gated recurrent units, over what `rnn` takes. The gates are update, reset and candidate. */
export function gru(
  x: Tensor,
  weights: RecurrentWeights | readonly [forward: RecurrentWeights, backward: RecurrentWeights],
  options: GruOptions = {},
): RecurrentResult {
  const [sequence, hidden] = recurrence('gru', x, weights, options, ['linearBeforeReset']);
  return { sequence: sequence!, hidden: hidden! };
}

/** Long short-term memory, over what `rnn` takes. The gates are input, output, forget and candidate. */
export function lstm(
  x: Tensor,
  weights: LstmWeights | readonly [forward: LstmWeights, backward: LstmWeights],
  options: LstmOptions = {},
): LstmResult {
  const [sequence, hidden, cell] = recurrence('lstm', x, weights, options, ['cell']);
  return { sequence: sequence!, hidden: hidden!, cell: cell! };
}

function recurrence(
  name: Cell,
  x: Tensor,
  weights: LstmWeights | readonly LstmWeights[],
  options: LstmOptions & GruOptions,
  own: string[],
): Tensor[] {
  const { gpu, shape } = requireTensor(name, 'x', x);
  rejectUnknownOptions(name, options, ['direction', 'hidden', ...own]);
  const sets = [weights].flat();
  const { direction = sets.length === 2 ? 'both' : 'forward', linearBeforeReset } = options;
  readChoice(name, 'direction', direction, ['forward', 'backward', 'both']);
  if (sets.length !== (direction === 'both' ? 2 : 1) || !sets.every((set) => set?.input))
    refuse(
      name,
      'weights',
      direction === 'both'
        ? '[forward, backward], each { input, recurrent }'
        : '{ input, recurrent }',
      weights,
    );

  return call(name, gpu, () => {
    if (shape.length !== 3 && shape.length !== 5)
      fail(
        `expected [batch, steps, features] or [batch, steps, height, width, channels], got ${shapeText(shape)}`,
      );
    const results = sets.map((set, index) => {
      rejectUnknownOptions(`${name}: weights`, set, [
        'input',
        'recurrent',
        'bias',
        ...(name === 'lstm' ? ['peephole'] : []),
      ]);
      const vector = (role: 'bias' | 'peephole'): Tensor | undefined =>
        set[role] && readVector(role, set[role]);
      const state = (role: 'hidden' | 'cell'): Tensor | undefined => {
        if (options[role] === undefined) return undefined;
        const both = differentiable(role, requireTensor(name, role, options[role]));
        const units = (both.shape.at(-1) ?? 0) / sets.length;
        if (!Number.isInteger(units) || units === 0)
          fail(`'${role}' of ${shapeText(both.shape)} does not hold the units of each direction`);
        return sliceAxis(both, both.shape.length - 1, index * units, units);
      };
      return recur(name, x, {
        input: readWeights('input', set.input),
        recurrent: readWeights('recurrent', set.recurrent),
        bias: vector('bias'),
        peephole: vector('peephole'),
        hidden: state('hidden'),
        cell: state('cell'),
        isBackward: direction === 'backward' || index === 1,
        linearBeforeReset,
      });
    });
    return results[0]!.map(({ shape: { length } }, part) => {
      const joined = concat(
        results.map((result) => result[part]!),
        length - 1,
      );
      // A sequence of one step would share the memory of the last state.
      return asResult(part === 0 && shape[1] === 1 ? copy(joined) : joined, x);
    });
  });
}
