import { readFraction } from '../../arguments.ts';
import { assign } from '../core/layer.ts';
import type { Tensor } from '../core/tensor.ts';
import { affine } from '../layers/activations.ts';
import { map } from '../operations/map.ts';
import {
  Optimizer,
  readTrainable,
  zerosLike,
  type OptimizerOptions,
  type UpdateRule,
} from './optimizer.ts';

/** The options of `sgd`. */
export interface SgdOptions extends OptimizerOptions {
  /** How much of the velocity is kept at each step. 0 by default. */
  momentum?: number;
  /** Looks one step ahead along the velocity. */
  nesterov?: boolean;
}

/** velocity = `momentum`·velocity + gradient, and weights −= `learningRate`·velocity. */
export function sgd(weights: readonly Tensor[], options: SgdOptions = {}): Optimizer {
  const trainable = readTrainable('sgd', weights, options, ['momentum', 'nesterov']);
  const { learningRate = 0.01, weightDecay = 0, nesterov } = options;
  const momentum = readFraction('sgd', 'momentum', options.momentum ?? 0);
  const velocities = momentum > 0 ? trainable.map(zerosLike) : [];
  const record: UpdateRule['record'] = (gradients) =>
    gradients.map((gradient, index) => {
      if (momentum === 0) return gradient;
      const accelerated = (velocity: Tensor): Tensor =>
        map('add', [affine(velocity, momentum), gradient]);
      const velocity = accelerated(velocities[index]!);
      assign(velocities[index]!, velocity);
      return nesterov ? accelerated(velocity) : velocity;
    });
  return new Optimizer('sgd', trainable, { learningRate, weightDecay }, velocities, { record });
}
