import { expect, test, vi } from 'vitest';
import { sharedGpu } from '../../../tests/support/gpu.ts';
import { Draw, expectNear } from '../../../tests/support/nn/random.ts';
import * as ref from '../../../tests/support/nn/reference.ts';
import * as nn from './index.ts';

const gpu = await sharedGpu();
const [draw] = Draw.many(1);
const upload = ({ data, shape }: ref.Plain) => nn.tensor(gpu, data, shape);
/** Small integers, whose sums are exact in any order. */
const integers = (...shape: number[]): ref.Plain => ({
  shape,
  data: Array.from({ length: shape.reduce((a, b) => a * b) }, () => draw.int(-2, 2)),
});

function product(a: ref.Plain, b: ref.Plain, rows: number, columns: number, isTransposed = false) {
  const terms = a.data.length / rows;
  return Float32Array.from({ length: rows * columns }, (_, index) => {
    const [row, column] = [Math.floor(index / columns), index % columns];
    let sum = 0;
    for (let term = 0; term < terms; term++)
      sum +=
        a.data[isTransposed ? term * rows + row : row * terms + term] *
        b.data[term * columns + column];
    return sum + 0;
  });
}

/** The result of `work`, and the most workgroups in any of its dispatches. */
async function watch(work: () => nn.Tensor): Promise<[Float32Array, number]> {
  const spy = vi.spyOn(GPUComputePassEncoder.prototype, 'dispatchWorkgroups');
  const result = work();
  const most = Math.max(...spy.mock.calls.map(([x, y = 1, z = 1]) => x * y * z));
  spy.mockRestore();
  return [await result.read(), most];
}

test.for<[string, number, number, number, boolean]>([
  ['a dot product of 2²⁰', 1, 2 ** 20, 1, false],
  ['XᵀX of 65,536×16', 16, 65_536, 16, true],
  ['1×1024 by 1024×1024', 1, 1024, 1024, false],
])('%s is right, and fills 64 workgroups', async ([, rows, terms, columns, transposeA]) => {
  const b = integers(terms, columns);
  const a = transposeA ? b : integers(rows, terms);
  const [got, workgroups] = await watch(() => nn.matmul(upload(a), upload(b), { transposeA }));
  expectNear(got, product(a, b, rows, columns, transposeA), 0);
  expect(workgroups).toBeGreaterThanOrEqual(64);
});

test('a dense layer’s weight gradient is split too, and so is a mean of few results', async () => {
  const [x, dy] = [integers(131_101, 3), integers(131_101, 2)];
  const weights = nn.tensor(gpu, 0, [2, 3]);
  const [tensorX, tensorDy] = [upload(x), upload(dy)];
  const loss = () => nn.multiply(nn.dense(tensorX, weights), tensorDy);
  const spy = vi.spyOn(gpu.context.queue, 'computePass');
  const [got] = await watch(() => nn.gradients(loss, [weights])[0]);
  expectNear(got, product(dy, x, 2, 3, true), 0);
  expect(spy.mock.calls.map(([, label]) => label).at(-1)).toBe('reduceLines');
  spy.mockRestore();

  const [mean, workgroups] = await watch(() =>
    nn.globalAveragePool(nn.tensor(gpu, 3, [1, 1024, 1024, 1])),
  );
  expect([...mean, workgroups >= 64]).toEqual([3, true]);
});

test.for(['row', 'registers', 'unrolled', 'quad', 'workgroup'] as const)(
  'with the %s kernel, a split sum keeps its groups, bias, activation and place',
  async (variant, { skip }) => {
    skip(variant === 'quad' && !gpu.device.features.has('subgroups'));
    const [x, w, bias] = [integers(2, 4, 5, 2 * 67), integers(6, 3, 3, 67), integers(6)];
    const options = { groups: 2, activation: 'relu' } as const;
    const { data } = ref.convolution(x, w, bias, options);
    const into = nn.tensor(gpu, 9, [2, 2, 3, 7]);
    nn.conv2d(upload(x), upload(w), {
      ...options,
      bias: upload(bias),
      variant,
      into,
      channelOffset: 1,
    });
    const expected = Array.from({ length: 12 }, (_, pixel) => [
      9,
      ...data.slice(6 * pixel, 6 * pixel + 6),
    ]);
    expectNear(await into.read(), expected.flat(), 0);
  },
);

test('every way of splitting gives the same, for any lengths', async () => {
  const cases = Draw.many(3).map(async (one, index) => {
    const [rows, terms, columns] = [one.int(1, 9), one.int(2000, 5000), one.int(9, 40)];
    const [a, b] = [integers(rows, terms), integers(terms, columns)];
    gpu.variants.longSums = ['coarse', 'fine', 'whole'][index];
    const result = nn.matmul(upload(a), upload(b));
    delete gpu.variants.longSums;
    expectNear(await result.read(), product(a, b, rows, columns), 0);
  });
  await Promise.all(cases);
});
