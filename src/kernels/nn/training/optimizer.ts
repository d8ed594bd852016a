import { describeValue, rejectUnknownOptions, trackField } from '../../../runtime/toolkit.ts';
import { readNumber, readShare, refuse } from '../../arguments.ts';
import { assign, call, run } from '../core/layer.ts';
import { sameShape, shapeText } from '../core/shape.ts';
import { Tensor } from '../core/tensor.ts';
import { activeTrace, fail, Trace } from '../core/trace.ts';
import { affine } from '../layers/activations.ts';
import { tensor } from '../layers/create.ts';
import { blend, square } from '../layers/normalising.ts';
import { map } from '../operations/map.ts';
import { recordGradients, requireWeights } from './gradients.ts';

/** The options of every optimiser. */
export interface OptimizerOptions {
  /** 0.01 by default for `sgd`, and 0.001 for `adam`. */
  learningRate?: number;
  /** Each step also takes `learningRate`·`weightDecay` of each weight away. 0 by default. */
  weightDecay?: number;
}

/** The options of `sgd`. */
export interface SgdOptions extends OptimizerOptions {
  /** How much of the velocity is kept at each step. 0 by default. */
  momentum?: number;
  /** Looks one step ahead along the velocity. */
  nesterov?: boolean;
}

/** The options of `adam`. */
export interface AdamOptions extends OptimizerOptions {
  /** How much of the mean gradient is kept at each step. 0.9 by default. */
  beta1?: number;
  /** How much of its mean square is kept. 0.999 by default. */
  beta2?: number;
  /** Added to the divisor. 1e-8 by default. */
  epsilon?: number;
}

/** Records the changes of state for one step, and gives the direction that each weight moves against. */
type Rule = (gradients: readonly Tensor[]) => Tensor[];

/** Updates weights in place, on the GPU. Made by `sgd` or `adam`. */
export class Optimizer {
  /** It may be changed between steps. */
  learningRate: number;
  /** Velocities or moments. They are all that it remembers, and start as zeros. */
  readonly state: readonly Tensor[];
  readonly #name: string;
  readonly #weights: [Tensor, ...Tensor[]];
  readonly #decay: number;
  readonly #rule: Rule;

  /** @internal */
  constructor(
    name: string,
    weights: [Tensor, ...Tensor[]],
    options: Required<OptimizerOptions>,
    state: Tensor[],
    rule: Rule,
  ) {
    this.learningRate = readNumber(name, 'learningRate', options.learningRate);
    trackField<Optimizer>(weights[0].gpu, this, 'learningRate');
    this.state = state;
    this.#name = name;
    this.#weights = weights;
    this.#decay = readNumber(name, 'weightDecay', options.weightDecay);
    this.#rule = rule;
  }

  /** Takes one step, from a gradient for each weight. */
  step(gradients: readonly Tensor[]): void {
    const weights = this.#weights;
    if (!Array.isArray(gradients) || gradients.length !== weights.length)
      refuse(
        this.#name,
        'gradients',
        `one tensor for each of ${weights.length} weights`,
        gradients,
      );
    const rate = readNumber(this.#name, 'learningRate', this.learningRate);
    call(this.#name, weights[0].gpu, () => {
      for (const [index, { shape }] of weights.entries()) {
        const given: unknown = gradients[index];
        if (given instanceof Tensor && sameShape(given.shape, shape)) continue;
        const got = given instanceof Tensor ? shapeText(given.shape) : describeValue(given);
        fail(`gradient ${index} needs the shape of its weights, ${shapeText(shape)}, got ${got}`);
      }
      for (const [index, direction] of this.#rule(gradients).entries()) {
        const kept = affine(weights[index]!, 1 - rate * this.#decay);
        assign(weights[index]!, map('subtract', [kept, map('linear', [direction], rate)]));
      }
      return [];
    });
  }

  /**
   * Takes one step down the gradient of what `loss` returns, and gives that loss, from before the
   * step. No other tensor that `loss` makes is kept.
   */
  minimize(loss: () => Tensor): Tensor {
    const isOutermost = !activeTrace;
    const trace = activeTrace ?? new Trace(this.#weights[0].gpu, 'gradients');
    const { value, gradients } = recordGradients(this.#name, trace, loss, this.#weights);
    trace.during(() => this.step(gradients));
    if (isOutermost) {
      trace.results.splice(0, Infinity, value);
      run(this.#name, trace);
    }
    return value;
  }

  /** Frees its state. The weights stay. */
  destroy(): void {
    for (const part of this.state) part.destroy();
  }
}

/** velocity = `momentum`·velocity + gradient, and weights −= `learningRate`·velocity. */
export function sgd(weights: readonly Tensor[], options: SgdOptions = {}): Optimizer {
  const learnt = readLearnt('sgd', weights, options, ['momentum', 'nesterov']);
  const { learningRate = 0.01, weightDecay = 0, nesterov } = options;
  const momentum = readShare('sgd', 'momentum', options.momentum ?? 0);
  const velocities = momentum > 0 ? learnt.map(zerosLike) : [];
  return new Optimizer('sgd', learnt, { learningRate, weightDecay }, velocities, (gradients) =>
    gradients.map((gradient, index) => {
      if (momentum === 0) return gradient;
      const pushed = (velocity: Tensor): Tensor =>
        map('add', [affine(velocity, momentum), gradient]);
      const velocity = pushed(velocities[index]!);
      assign(velocities[index]!, velocity);
      return nesterov ? pushed(velocity) : velocity;
    }),
  );
}

/** Kingma and Ba's Adam: each weight moves by its mean gradient over the root of its mean square. */
export function adam(weights: readonly Tensor[], options: AdamOptions = {}): Optimizer {
  const learnt = readLearnt('adam', weights, options, ['beta1', 'beta2', 'epsilon']);
  const { learningRate = 0.001, weightDecay = 0 } = options;
  const beta1 = readShare('adam', 'beta1', options.beta1 ?? 0.9);
  const beta2 = readShare('adam', 'beta2', options.beta2 ?? 0.999);
  const epsilon = readNumber('adam', 'epsilon', options.epsilon ?? 1e-8);
  const [means, squares] = [learnt.map(zerosLike), learnt.map(zerosLike)];
  // 1 − betaᵗ is the same moving average, of ones. On the GPU, it is restored with the rest of a cell's state.
  const corrections = [beta1, beta2].map(() => tensor(learnt[0].gpu, 0));
  const renewed = (state: Tensor, value: Tensor): Tensor => (assign(state, value), value);
  const state = [...means, ...squares, ...corrections];
  return new Optimizer('adam', learnt, { learningRate, weightDecay }, state, (gradients) => {
    const [first, second] = [beta1, beta2].map((beta, index) =>
      renewed(corrections[index]!, map('linear', [corrections[index]!], beta, 1 - beta)),
    );
    return gradients.map((gradient, index) => {
      const mean = renewed(means[index]!, blend(means[index]!, gradient, beta1));
      const power = renewed(squares[index]!, blend(squares[index]!, square(gradient), beta2));
      const size = affine(map('sqrt', [map('divide', [power, second!])]), 1, epsilon);
      return map('divide', [map('divide', [mean, first!]), size]);
    });
  });
}

function readLearnt(
  name: string,
  weights: unknown,
  options: object,
  own: string[],
): [Tensor, ...Tensor[]] {
  rejectUnknownOptions(name, options, ['learningRate', 'weightDecay', ...own]);
  const learnt = requireWeights(name, weights);
  const twice = learnt.findIndex((one, index) => learnt.indexOf(one) < index);
  if (twice >= 0) throw new RangeError(`${name}: weights ${twice} are in the list twice.`);
  return learnt;
}

function zerosLike({ gpu, shape }: Tensor): Tensor {
  return tensor(gpu, 0, shape);
}
