import { operateOn } from '../../../runtime/toolkit.ts';
import { readNumber, readFraction } from '../../arguments.ts';
import { assign } from '../core/layer.ts';
import { countOf } from '../core/shape.ts';
import type { Tensor } from '../core/tensor.ts';
import { affine } from '../layers/activations.ts';
import { tensor } from '../layers/create.ts';
import { blend, square } from '../layers/normalising.ts';
import { map } from '../operations/map.ts';
import text from './adam.wgsl?raw';
import {
  Optimizer,
  readTrainable,
  zerosLike,
  type OptimizerOptions,
  type UpdateRule,
} from './optimizer.ts';

/** The options of `adam`. */
export interface AdamOptions extends OptimizerOptions {
  /** How much of the mean gradient is kept at each step. 0.9 by default. */
  beta1?: number;
  /** How much of its mean square is kept. 0.999 by default. */
  beta2?: number;
  /** Added to the divisor. 1e-8 by default. */
  epsilon?: number;
}

/** Kingma and Ba's Adam: each weight moves by its mean gradient over the root of its mean square. */
export function adam(weights: readonly Tensor[], options: AdamOptions = {}): Optimizer {
  const trainable = readTrainable('adam', weights, options, ['beta1', 'beta2', 'epsilon']);
  const { gpu } = trainable[0];
  const { learningRate = 0.001, weightDecay = 0 } = options;
  const beta1 = readFraction('adam', 'beta1', options.beta1 ?? 0.9);
  const beta2 = readFraction('adam', 'beta2', options.beta2 ?? 0.999);
  const epsilon = readNumber('adam', 'epsilon', options.epsilon ?? 1e-8);
  const [means, squares] = [trainable.map(zerosLike), trainable.map(zerosLike)];
  // The bias corrections are on the GPU, so that a notebook restores them with the rest of the state.
  const corrections = [tensor(gpu, 0), tensor(gpu, 0)] as const;

  const runInPlace: UpdateRule['runInPlace'] = (gradients, rates) =>
    operateOn('adam', gpu, (job) => {
      const settings = { ...rates, beta1: [beta1, 1 - beta1], beta2: [beta2, 1 - beta2], epsilon };
      const [correction1, correction2] = corrections.map(({ buffer }) => buffer);
      const shared = { settings, correction1, correction2 };
      job.reserve(1 + trainable.length);
      job.run({ text }, 'adamCorrections', shared, { workgroups: 1 });
      for (const [index, { buffer, shape }] of trainable.entries()) {
        const own = {
          weights: buffer,
          gradient: gradients[index]!.buffer,
          mean: means[index]!.buffer,
          meanSquare: squares[index]!.buffer,
        };
        job.run({ text }, 'adamUpdate', { ...own, ...shared }, { threads: countOf(shape) });
      }
    });

  // The same arithmetic as adam.wgsl.
  const record: UpdateRule['record'] = (gradients) => {
    const updated = (state: Tensor, value: Tensor): Tensor => (assign(state, value), value);
    const [first, second] = [beta1, beta2].map((beta, index) =>
      updated(corrections[index]!, map('linear', [corrections[index]!], beta, 1 - beta)),
    );
    return gradients.map((gradient, index) => {
      const m = updated(means[index]!, blend(means[index]!, gradient, beta1));
      const v = updated(squares[index]!, blend(squares[index]!, square(gradient), beta2));
      const divisor = affine(map('sqrt', [map('divide', [v, second!])]), 1, epsilon);
      return map('divide', [map('divide', [m, first!]), divisor]);
    });
  };

  const state = [...means, ...squares, ...corrections];
  return new Optimizer('adam', trainable, { learningRate, weightDecay }, state, {
    record,
    runInPlace,
  });
}
