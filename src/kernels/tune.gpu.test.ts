import { expect, onTestFinished, test, vi } from 'vitest';
import { sharedGpu } from '../../tests/support/gpu.ts';
import { createGpu, tune } from '../runtime/index.ts';
import { agree, runTrial } from '../runtime/library/trial.ts';
import { choiceListeners, type Choice } from '../runtime/library/variants.ts';
import * as image from './image/index.ts';
import * as nn from './nn/index.ts';
import * as parallel from './parallel/index.ts';

const noise = (length: number) => Float32Array.from({ length }, (_, i) => Math.sin(i * i));

function warnings() {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  return () => warn.mock.calls.map(([text]) => text);
}

/** On a real device whose compiler ruins one kernel: it stores nothing new, and so is fast. */
async function gpuThatRuins(entry: string) {
  const gpu = await createGpu();
  onTestFinished(() => gpu.destroy());
  const { device } = gpu;
  const create = device.createShaderModule.bind(device);
  const start = new RegExp(`(fn ${entry}\\([^{]*\\{)`);
  device.createShaderModule = ({ code, ...rest }) =>
    create({ ...rest, code: code.replace(start, '$1 if (true) { return; }') });
  return gpu;
}

test('a wrong variant cannot win, even if it is the default and its result is dropped', async () => {
  const [gpu, warned] = [await gpuThatRuins('foldTiles'), warnings()];
  const x = gpu.buffer(noise(5000));
  gpu.variants.reduce = 'workgroup';
  expect(await tune(() => void parallel.reduce(x, 'sum'))).toEqual({ reduce: 'serial' });
  expect(warned()).toEqual([expect.stringMatching(/'workgroup' of reduce .* with 'serial'/)]);
});

test('nor can one that leaves the last result in `into`, inside a graph', async () => {
  const [gpu, warned] = [await gpuThatRuins('productWorkgroup'), warnings()];
  const [x, into] = [nn.tensor(gpu, noise(4096), [64, 64]), nn.tensor(gpu, 0, [64, 64])];
  const net = nn.graph(gpu, { x: [64, 64] }, ({ x }) => ({ y: nn.matmul(x, x, { into }) }));
  expect((await tune(() => net.run({ x }))).matmul).not.toBe('workgroup');
  expect(warned()).toEqual([expect.stringContaining("'workgroup' of matmul")]);
});

const gpu = await sharedGpu();

test('work with new inputs at each run is left as it was, and says why', async () => {
  const warned = warnings();
  let count = 0;
  const winners = await tune(() => parallel.reduce(gpu.buffer('u32', [count++, 1]), 'sum'));
  expect([winners, gpu.variants]).toEqual([{ reduce: 'serial' }, {}]);
  expect(warned()).toEqual([expect.stringContaining('same inputs')]);
});

test('it covers long sums', async () => {
  const [x, warned] = [nn.tensor(gpu, noise(2 ** 15)), warnings()];
  const { longSums } = await tune(() => nn.matmul(x, x));
  expect(['coarse', 'fine']).toContain(longSums);
  expect(warned()).toEqual([]);
  delete gpu.variants.longSums;
});

const numbers = () => gpu.buffer(noise(3000));
const keys = () => gpu.buffer(Uint32Array.from(noise(3000), (x) => 50 + 50 * x));
const picture = () =>
  gpu.texture({ size: [30, 25], data: Uint8Array.from(noise(3000), (x) => 128 + 127 * x) });

test.for<[string, () => () => unknown]>([
  [
    'a scan in place',
    (x = numbers()) =>
      () =>
        parallel.scan(x, { into: x }),
  ],
  ['sort', () => () => parallel.sort(keys(), { values: numbers() })],
  ['compact', () => () => parallel.compact(numbers(), 'x > 0')],
  ['reduceByKey', () => () => parallel.reduceByKey(keys(), numbers())],
  [
    'a blur',
    (x = picture()) =>
      () =>
        image.gaussianBlur(x, { sigma: 1 }),
  ],
  [
    'a histogram',
    (x = picture()) =>
      () =>
        image.histogram(x),
  ],
  [
    'a step of training',
    () => {
      const [x, w] = [0, 1].map(() => nn.tensor(gpu, noise(4096), [64, 64]));
      const optimizer = nn.adam([w]);
      return () => optimizer.minimize(() => nn.tanh(nn.dense(x, w)));
    },
  ],
])('the variants of %s agree in trials', async ([, prepare]) => {
  const [work, choices] = [prepare(), [] as Choice[]];
  const listener = (choice: Choice) => choices.push(choice);
  choiceListeners.add(listener);
  work();
  choiceListeners.delete(listener);
  const [{ operation, names }] = choices;
  const outcomes = [];
  for (const name of names) {
    gpu.variants[operation] = name;
    outcomes.push(await runTrial(gpu, work, () => true));
  }
  delete gpu.variants[operation];
  expect(outcomes[0].flat()).not.toEqual([]);
  expect(outcomes.map((outcome) => agree(outcomes[0], outcome))).toEqual(names.map(() => true));
});
