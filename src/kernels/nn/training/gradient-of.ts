// The gradient of one layer by itself: the layer is recorded, and only what its gradient needs is run.

import { isRecord } from '../../../runtime/toolkit.ts';
import { call } from '../core/layer.ts';
import { sameShape, shapeText } from '../core/shape.ts';
import { literal, requireTensor, Tensor } from '../core/tensor.ts';
import { activeTrace, fail, Trace } from '../core/trace.ts';
import { isSource, tensorOfSource } from '../core/weights.ts';
import { filled } from '../operations/map.ts';
import { alias } from '../operations/rearrange.ts';
import { backward } from './backward.ts';

export type AnyLayer = (...args: never[]) => object;

/** Takes the gradient of a layer's result, or of any of its results by name, and then its arguments. */
export type GradientOf<Forward extends AnyLayer, Result = Tensor> = (
  dy: ReturnType<Forward> extends Tensor ? Tensor : Partial<ReturnType<Forward>>,
  ...args: Parameters<Forward>
) => Result;

/**
 * Makes `name`Gradient. `roles` names the arguments that have a gradient, which come first. The result
 * has one for each of them, and for each option that was given as more than a number; or with `firstOnly`,
 * it is that of the first.
 * @__NO_SIDE_EFFECTS__
 */
export function gradientOf<Forward extends AnyLayer, Result>(
  name: string,
  forward: Forward,
  roles: string[],
  firstOnly = false,
): GradientOf<Forward, Result> {
  const subject = `${name}Gradient`;
  return (dy, ...args: unknown[]) => {
    const { gpu } = requireTensor(subject, roles[0]!, [args[0]].flat()[0]);
    let found: Record<string, unknown> = {};
    call(subject, gpu, () => {
      const sources: Tensor[] = [];
      const watch = deepMap((value) => {
        const isList =
          ArrayBuffer.isView(value) || (Array.isArray(value) && typeof value[0] === 'number');
        const tensor = isList
          ? literal(gpu, Float32Array.from(value as number[]))
          : isSource(value)
            ? tensorOfSource(gpu, value)
            : value;
        return tensor instanceof Tensor ? sources[sources.push(alias(tensor)) - 1] : undefined;
      });
      const watched = Object.fromEntries(roles.map((role, index) => [role, watch(args[index])]));
      const rest = args.slice(roles.length);
      const options: Record<string, unknown> = Object.assign({}, ...rest.filter(isRecord));
      if (options.into !== undefined) fail("a gradient takes no 'into'");
      // What the layer would write, such as running statistics, is dropped with this trace.
      const trace = activeTrace!;
      const scratch = new Trace(gpu, 'gradients');
      scratch.layer = trace.layer;
      scratch.watchOption = (option, tensor) =>
        typeof options[option] === 'object'
          ? ((watched[option] ??= trace.during(() => watch(tensor))) as Tensor)
          : tensor;
      const y = scratch.during(() =>
        forward(...([...roles.map((role) => watched[role]), ...rest] as never[])),
      );
      const all = backward(seedsOf(subject, y, dy), sources).map(
        (one, index) => one ?? filled(sources[index]!.shape, 0),
      );
      const withGradient = Object.entries(watched).filter(([, value]) => typeof value === 'object');
      const gradient = deepMap((value) =>
        value instanceof Tensor ? all[sources.indexOf(value)] : undefined,
      );
      found = gradient(Object.fromEntries(withGradient)) as typeof found;
      return all;
    });
    return (firstOnly ? found[roles[0]!] : found) as Result;
  };
}

/** Goes through arrays and objects, and replaces what `replace` gives something for. */
function deepMap(replace: (value: unknown) => unknown): (value: unknown) => unknown {
  const walk = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    const replaced = replace(value);
    if (replaced) return replaced;
    if (Array.isArray(value)) return value.map(walk);
    if (Object.getPrototypeOf(value) !== Object.prototype) return value;
    return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, walk(part)]));
  };
  return walk;
}

/** A layer with several results takes the gradients of any of them, by name. */
function seedsOf(subject: string, y: unknown, dy: unknown): Map<Tensor, Tensor> {
  const results = (y instanceof Tensor ? { dy: y } : y) as Record<string, Tensor>;
  const given = Object.entries(y instanceof Tensor ? { dy } : { ...(dy as object) });
  if (given.length === 0 || given.some(([key]) => !Object.hasOwn(results, key)))
    fail(`'dy' takes tensors by name, { ${Object.keys(results).join(', ')} }`);
  return new Map(
    given.map(([key, value]) => {
      const [result, seed] = [
        results[key]!,
        activeTrace!.current(requireTensor(subject, key, value)),
      ];
      if (!sameShape(seed.shape, result.shape))
        fail(
          `'${key}' needs the shape of the layer's result, ${shapeText(result.shape)}, got ${shapeText(seed.shape)}`,
        );
      return [result, seed];
    }),
  );
}
