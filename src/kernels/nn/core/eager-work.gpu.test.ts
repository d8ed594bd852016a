import { describe, expect, test } from 'vitest';
import { sharedGpu } from '../../../../tests/support/gpu.ts';
import { TestNotebook, ts, wgsl } from '../../../../tests/support/session.ts';
import { scan } from '../../parallel/index.ts';
import * as nn from '../index.ts';

const KERNELS = `@group(0) @binding(0) var<storage, read> x: array<f32>;
@group(0) @binding(1) var<storage, read_write> y: array<f32>;
@compute @workgroup_size(1) fn cube(@builtin(global_invocation_id) id: vec3u) { y[id.x] = x[id.x] * x[id.x] * x[id.x]; }
@compute @workgroup_size(1) fn twice(@builtin(global_invocation_id) id: vec3u) { y[id.x] *= 2; }`;

const gpu = await sharedGpu();
const { kernels } = await gpu.compile(KERNELS);
const pair = (a = 1, b = 2) => nn.tensor(gpu, [a, b]);
const list = async (x: nn.Tensor) => [...(await x.read())];
const twice = (x: nn.Tensor) => (kernels.twice({ y: x.buffer }, { threads: 2 }), x);
function cube(x: nn.Tensor, y = pair()) {
  kernels.cube({ x: x.buffer, y: y.buffer }, { threads: 2 });
  return y;
}
function copied(x: nn.Tensor, y = pair()) {
  y.write(x);
  return y;
}

const RECORDERS = {
  gradients: (w: nn.Tensor, body: () => nn.Tensor) => nn.gradients(body, [w]),
  minimize: (w: nn.Tensor, body: () => nn.Tensor) => nn.sgd([w]).minimize(body),
  graph: (_: nn.Tensor, body: () => nn.Tensor) => nn.graph(gpu, {}, () => ({ y: body() })),
};

describe.for(Object.entries(RECORDERS))('inside %s', ([name, record]) => {
  test.for<[string, (w: nn.Tensor) => nn.Tensor]>([
    ['cube', (w) => nn.add(w, cube(w))],
    ['cube', (w) => cube(w)],
    ['twice', (w) => nn.add(w, twice(copied(w)))],
    ['gpu.copy', (w) => nn.add(w, copied(w))],
    ['buffer.clone', (w) => nn.add(w, nn.tensor(gpu, w.buffer.clone()))],
    ['scan', (w) => nn.add(w, nn.tensor(gpu, scan(w.buffer)))],
    ['toTensor', (w) => nn.add(w, nn.toTensor(nn.toTexture(nn.tensor(gpu, w.buffer, [1, 2, 1]))))],
  ])('%s between the weights and the result is refused by name', ([culprit, body]) => {
    const w = pair();
    expect(() => record(w, () => body(w))).toThrow(
      new RegExp(`^${name}: ${culprit} .*no layer.* Write that step with layers`),
    );
  });

  test('so is work that would overtake an earlier layer', () => {
    const w = pair();
    const overwrite = (x = pair()) => [nn.multiply(w, x), x.write([5, 6])][0]!;
    expect(() => record(w, overwrite)).toThrow(/buffer.write .* the earlier multiply reads/);
    const readEarly = () => cube(nn.relu(w, { into: pair() }));
    expect(() => record(w, readEarly)).toThrow(/cube runs at once, before the earlier layer/);
  });
});

test('a gradient allows kernels that prepare its data, or only look at the weights', async () => {
  const [w, data, batch, seen] = [pair(), pair(2, 3), pair(), pair()];
  const [gradient] = nn.gradients(() => {
    batch.write([1, 10]);
    cube(w, seen);
    return nn.multiply(nn.multiply(w, cube(data)), batch);
  }, [w]);
  expect([await list(gradient), await list(seen)]).toEqual([
    [8, 270],
    [1, 8],
  ]);
});

test('a graph allows kernels that make its constants, but no write to the outside', async () => {
  const photo = gpu.texture({ size: [1, 1], format: 'r32float', data: [100] });
  const net = nn.graph(gpu, { x: [1, 2] }, ({ x }) => ({
    y: nn.add(nn.add(x, cube(twice(pair()))), nn.toTensor(photo)),
  }));
  for (const batch of [1, 2]) {
    const { y } = await net.run({ x: nn.tensor(gpu, 0, [batch, 2]) });
    expect((await list(y)).slice(-2)).toEqual([108, 164]);
  }
  const outside = pair();
  expect(() => RECORDERS.graph(outside, () => twice(outside))).toThrow(/^graph: twice .* each run/);
});

test('a notebook’s own copies of a tensor are not taken for the cell’s', async () => {
  const start = ts(`import * as nn from 'kernelbook/nn';
    const [w, batch] = [nn.tensor(gpu, [1, 2]), nn.tensor(gpu, [0, 0])];`);
  const step = ts(`console.log(String(await nn.gradients(() => {
      twice({ y: batch.buffer }, { threads: 2, check: true });
      return nn.multiply(w, batch);
    }, [w])[0].read()))`);
  const wrong = ts(`nn.graph(gpu, {}, () => {
      const y = nn.tensor(gpu, 0, [2]);
      cube({ x: w.buffer, y: y.buffer }, { threads: 2 });
      return { y };
    })`);
  const notebook = await TestNotebook.run([
    wgsl(KERNELS),
    start,
    ts('batch.write([3, 4])'),
    step,
    wrong,
  ]);
  await notebook.run(step);
  expect(await notebook.shown(step)).toEqual(['6,8']);
  expect(notebook.result(wrong).problems[0]!.message).toContain('graph: cube is no layer');
});
