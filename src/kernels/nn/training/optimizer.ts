import { describeValue, rejectUnknownOptions, trackField } from '../../../runtime/toolkit.ts';
import { readNumber, refuse } from '../../arguments.ts';
import { memoryOf } from '../core/eager-work.ts';
import { assign, call, run } from '../core/layer.ts';
import { sameShape, shapeText, type Shape } from '../core/shape.ts';
import { Tensor } from '../core/tensor.ts';
import { activeTrace, fail, Trace } from '../core/trace.ts';
import { isResident } from '../core/weights.ts';
import { affine } from '../layers/activations.ts';
import { tensor } from '../layers/create.ts';
import { map } from '../operations/map.ts';
import { recordGradients, requireWeights } from './gradients.ts';

/** The options of every optimiser. */
export interface OptimizerOptions {
  /** 0.01 by default for `sgd`, and 0.001 for `adam`. */
  learningRate?: number;
  /** Each step also takes `learningRate`·`weightDecay` of each weight away. 0 by default. */
  weightDecay?: number;
}

/** How an optimiser takes a step. */
export interface UpdateRule {
  /** Records the changes of state as operations, and gives the direction that each weight moves against. */
  record(gradients: readonly Tensor[]): Tensor[];
  /** Takes the same step at once, with a kernel that overwrites the weights and the state, all of f32. */
  runInPlace?(gradients: readonly Tensor[], rates: Required<OptimizerOptions>): void;
}

/** Updates weights in place, on the GPU. Made by `sgd` or `adam`. */
export class Optimizer {
  /** It may be changed between steps. */
  learningRate: number;
  /** Velocities or moments. They are all that it remembers, and start as zeros. */
  readonly state: readonly Tensor[];
  readonly #name: string;
  readonly #weights: [Tensor, ...Tensor[]];
  readonly #decay: number;
  readonly #rule: UpdateRule;

  /** @internal */
  constructor(
    name: string,
    weights: [Tensor, ...Tensor[]],
    options: Required<OptimizerOptions>,
    state: Tensor[],
    rule: UpdateRule,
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
    if (this.#rule.runInPlace && this.#canRunInPlace(gradients)) {
      this.#rule.runInPlace(gradients, { learningRate: rate, weightDecay: this.#decay });
      for (const written of weights) written.markReplaced();
      return;
    }
    call(this.#name, weights[0].gpu, () => {
      for (const [index, { shape }] of weights.entries()) {
        const given: unknown = gradients[index];
        if (hasShape(given, shape)) continue;
        const got = given instanceof Tensor ? shapeText(given.shape) : describeValue(given);
        fail(`gradient ${index} needs the shape of its weights, ${shapeText(shape)}, got ${got}`);
      }
      for (const [index, direction] of this.#rule.record(gradients).entries()) {
        const kept = affine(weights[index]!, 1 - rate * this.#decay);
        assign(weights[index]!, map('subtract', [kept, map('linear', [direction], rate)]));
      }
      return [];
    });
  }

  /** Not while a graph is recorded, nor if a write could change what is still to be read. */
  #canRunInPlace(gradients: readonly Tensor[]): boolean {
    const weights = this.#weights;
    if (activeTrace || !weights.every(({ shape }, index) => hasShape(gradients[index], shape)))
      return false;
    const written = [...weights, ...this.state];
    const isReady = (one: Tensor): boolean =>
      one.gpu === weights[0].gpu && one.storage === 'f32' && isResident(one);
    if (![...written, ...gradients].every(isReady)) return false;
    const memories = new Set(written.map(memoryOf));
    return (
      memories.size === written.length && !gradients.some((one) => memories.has(memoryOf(one)))
    );
  }

  /**
   * Takes one step down the gradient of what `loss` returns, and gives that loss, from before the
   * step. No other tensor that `loss` makes is kept.
   */
  minimize(loss: () => Tensor): Tensor {
    const { gpu } = this.#weights[0];
    const trace = activeTrace ?? new Trace(gpu, 'gradients');
    const { value, gradients } = recordGradients(this.#name, trace, loss, this.#weights);
    if (activeTrace) {
      this.step(gradients);
      return value;
    }
    // Checked before the loss runs, since that may write running statistics.
    readNumber(this.#name, 'learningRate', this.learningRate);
    trace.results.splice(0, Infinity, value, ...gradients);
    return gpu.scope(() => {
      run('gradients', trace);
      this.step(gradients);
      return value;
    });
  }

  /** Frees its state. The weights stay. */
  destroy(): void {
    for (const part of this.state) part.destroy();
  }
}

/** Checks an optimiser's arguments. `own` names its options besides those of every optimiser. */
export function readTrainable(
  name: string,
  weights: unknown,
  options: object,
  own: string[],
): [Tensor, ...Tensor[]] {
  rejectUnknownOptions(name, options, ['learningRate', 'weightDecay', ...own]);
  const trainable = requireWeights(name, weights);
  const twice = trainable.findIndex((one, index) => trainable.indexOf(one) < index);
  if (twice >= 0) throw new RangeError(`${name}: weights ${twice} are in the list twice.`);
  return trainable;
}

function hasShape(value: unknown, shape: Shape): boolean {
  return value instanceof Tensor && sameShape(value.shape, shape);
}

export function zerosLike({ gpu, shape }: Tensor): Tensor {
  return tensor(gpu, 0, shape);
}
