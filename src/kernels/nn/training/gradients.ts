import { describeValue } from '../../../runtime/toolkit.ts';
import { refuse } from '../../arguments.ts';
import { EagerWork } from '../core/eager-work.ts';
import { run } from '../core/layer.ts';
import { Tensor } from '../core/tensor.ts';
import { activeTrace, Trace } from '../core/trace.ts';
import { filled } from '../operations/map.ts';
import { backward } from './backward.ts';

/**
 * The gradient of the tensor that `loss` returns, for each of `weights`. A loss of several numbers
 * counts as their sum. The tensors that `loss` makes have their values once this returns.
 */
export function gradients<const Weights extends readonly Tensor[]>(
  loss: () => Tensor,
  weights: Weights,
): { -readonly [Index in keyof Weights]: Tensor } {
  const [{ gpu }] = requireWeights('gradients', weights);
  const trace = activeTrace ?? new Trace(gpu, 'gradients');
  const isOutermost = !activeTrace;
  const results = recordGradients('gradients', trace, loss, weights).gradients;
  trace.results.push(...results);
  if (isOutermost) run('gradients', trace);
  return results as never;
}

export function recordGradients(
  name: string,
  trace: Trace,
  loss: () => Tensor,
  weights: readonly Tensor[],
): { value: Tensor; gradients: Tensor[] } {
  if (typeof loss !== 'function') refuse(name, 'loss', 'a function, such as () => loss', loss);
  const sources = weights.map((tensor) => trace.current(tensor));
  return trace.during(() => {
    const eagerWork = new EagerWork(trace, {
      name: name === 'gradients' ? name : 'minimize',
      weights,
    });
    const given: unknown = eagerWork.during(loss);
    if (!(given instanceof Tensor))
      throw new TypeError(
        `${name}: its function must return a tensor, and cannot await. It gave ${describeValue(given)}.`,
      );
    const value = trace.current(given);
    eagerWork.use(value, name);
    return trace.within({ name }, () => {
      const found = backward(new Map([[value, filled(value.shape, 1)]]), sources);
      if (!found.some(Boolean))
        throw new Error(
          `${name}: the loss depends on none of the weights. Call the layers inside its function.`,
        );
      return {
        value,
        gradients: found.map((one, index) => one ?? filled(sources[index]!.shape, 0)),
      };
    });
  });
}

export function requireWeights(name: string, weights: unknown): [Tensor, ...Tensor[]] {
  if (Array.isArray(weights) && weights.length > 0 && weights.every((one) => one instanceof Tensor))
    return [...weights] as [Tensor];
  return refuse(name, 'weights', 'an array of tensors (weightsOf gives that of a source)', weights);
}
