import { expect, test } from 'vitest';
import { sharedGpu } from '../../../../tests/support/gpu.ts';
import { Draw, expectNear } from '../../../../tests/support/nn/random.ts';
import * as nn from '../index.ts';

const gpu = await sharedGpu();
const make = (values: ArrayLike<number> | number, shape?: number[]) =>
  nn.tensor(gpu, values, shape);

/** Gives the direction of each step for one weight, from its gradient. */
function plainRule(
  name: string,
  { momentum = 0, nesterov, beta1 = 0.9, beta2 = 0.999, epsilon = 1e-8 }: any,
) {
  let [m, v, t] = [0, 0, 0];
  return (g: number) => {
    if (name === 'sgd') return ((m = momentum * m + g), nesterov ? g + momentum * m : m);
    [m, v, t] = [beta1 * m + (1 - beta1) * g, beta2 * v + (1 - beta2) * g * g, t + 1];
    return m / (1 - beta1 ** t) / (Math.sqrt(v / (1 - beta2 ** t)) + epsilon);
  };
}

test.for([
  ['sgd', {}],
  ['sgd', { momentum: 0.8, weightDecay: 0.1 }],
  ['sgd', { momentum: 0.8, nesterov: true }],
  ['adam', {}],
  ['adam', { beta1: 0.5, beta2: 0.9, epsilon: 0.01, weightDecay: 0.1 }],
] as [string, any][])(
  '%s with %j follows its equations, by step and by minimize',
  async ([name, options]) => {
    const expected = Draw.many(1)[0].values([7]).data;
    const w = make(expected);
    const optimizer: nn.Optimizer = (nn as any)[name]([w], options);
    const rules = Array.from(expected, () => plainRule(name, options));
    for (const [index, rate] of [0.1, 0.1, 0.05, 0.3].entries()) {
      optimizer.learningRate = rate;
      const loss = () => nn.multiply(w, w);
      if (index % 2) optimizer.step(nn.gradients(loss, [w]));
      else
        expectNear(
          await optimizer.minimize(loss).read(),
          expected.map((value) => value ** 2),
        );
      expected.forEach(
        (value, i) =>
          (expected[i] -= rate * (rules[i](2 * value) + (options.weightDecay ?? 0) * value)),
      );
    }
    expectNear(await w.read(), expected);
  },
);

test('a step recorded in a graph is taken at each run', async () => {
  const w = make([8, 4]);
  const optimizer = nn.sgd([w], { learningRate: 0.5 });
  const net = nn.graph(gpu, { target: [2] }, ({ target }) => ({
    loss: optimizer.minimize(() => nn.meanSquaredError(w, target)),
  }));
  for (let run = 0; run < 2; run++) await net.run({ target: make(0, [2]) });
  expect([...(await w.read())]).toEqual([2, 1]);
});

test('adam takes the same steps in a graph, on f16, and with its weights as their gradient', async () => {
  const start = [8, -4, 0.5];
  const rules = start.map(() => plainRule('adam', {}));
  let expected = start;
  for (let step = 0; step < 3; step++) expected = expected.map((w, i) => w - 0.125 * rules[i](w));

  const [recorded, own] = [make(start), make(start)];
  const halves = nn.tensor(gpu, start, [3], { type: 'f16' });
  const [first, second, third] = [recorded, own, halves].map((w) =>
    nn.adam([w], { learningRate: 0.125 }),
  );
  const halfSquare = (w: nn.Tensor) => nn.multiply(nn.multiply(w, w), 0.5);
  const net = nn.graph(gpu, {}, () => ({ loss: first.minimize(() => halfSquare(recorded)) }));
  for (let step = 0; step < 3; step++) {
    await net.run({});
    second.step([own]);
    third.minimize(() => halfSquare(halves));
  }
  expectNear(await recorded.read(), expected);
  expectNear(await own.read(), expected);
  expectNear(await halves.read(), expected, 2e-3);
});

test('minimize keeps nothing but the loss', () => {
  const w = make([1, 2, 3]);
  const optimizer = nn.adam([w]);
  const before = gpu.memory.live;
  optimizer.minimize(() => nn.multiply(w, w)).destroy();
  expect(gpu.memory.live).toBe(before);
});

test('mistakes are named, and change no weight', async () => {
  const w = make([1, 2]);
  expect(() => nn.sgd([w]).step([])).toThrow('one tensor for each of 1 weights');
  expect(() => nn.sgd([w]).step([make([1])])).toThrow(
    'gradient 0 needs the shape of its weights, [2], got [1]',
  );
  expect(() => nn.adam([w], { beta1: 1 })).toThrow("'beta1' takes a number from 0 up to");
  expect(() => nn.adam([w, w])).toThrow('in the list twice');
  expect(() => nn.adam([w], { learningRat: 1 } as any)).toThrow('learningRate');
  expect([...(await w.read())]).toEqual([1, 2]);
});

test('batchNorm in training uses the batch, and moves its running statistics once', async () => {
  const [x, mean, variance] = [make([1, 5], [2, 1]), make([10]), make([2])];
  const options = { mean, variance, training: true, momentum: 0.75, epsilon: 0 };
  expectNear(await nn.batchNorm(x, options).read(), [-1, 1]);
  nn.gradients(() => nn.batchNorm(x, options), [x]);
  nn.batchNormGradient(x, x, options);
  expectNear(
    [...(await mean.read()), ...(await variance.read())],
    [3 + 7 * 0.75 ** 2, 4 - 2 * 0.75 ** 2],
  );
  expect(() => nn.batchNorm(x, { ...options, mean: [0] })).toThrow('must be tensors');
});

test('dropout drops its share by its seed, and its gradient drops the same', async () => {
  const ones = make(1, [100, 101]);
  const drop = (seed: number) => nn.dropout(ones, { rate: 0.2, seed }).read();
  const [first, again, other] = await Promise.all([2 ** 31, 2 ** 31, 2 ** 31 + 1].map(drop));
  const share = (test: (index: number) => boolean) =>
    first.filter((_, index) => test(index)).length / first.length;
  expect(again).toEqual(first);
  expectNear([...new Set(first)].sort(), [0, 1.25]);
  // Four standard deviations.
  expect(Math.abs(share((i) => first[i] === 0) - 0.2)).toBeLessThan(0.016);
  expect(Math.abs(share((i) => first[i] === 0 && other[i] === 0) - 0.04)).toBeLessThan(0.008);
  const options = { rate: 0.2, seed: 2 ** 31 };
  expect(await nn.dropoutGradient(ones, ones, options).read()).toEqual(first);
  expect(await nn.gradients(() => nn.dropout(ones, options), [ones])[0].read()).toEqual(first);
  expect(() => nn.dropout(ones, { rate: 1 })).toThrow("'rate' takes a number from 0");
});
