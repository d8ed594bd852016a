// Runs every exported operation with checked dispatch, which fails on a race or a stray access.
// Compiling takes most of the time, so the inputs are tiny and each kernel appears about once.

import { describe, expect, test } from 'vitest';
import { sharedGpu } from '../../tests/support/gpu.ts';
import { noise } from '../../tests/support/image-reference.ts';
import { Draw } from '../../tests/support/nn/random.ts';
import { randomNumbers, VARIANTS } from '../../tests/support/parallel.ts';
import * as image from './image/index.ts';
import * as nn from './nn/index.ts';
import * as parallel from './parallel/index.ts';

const gpu = await sharedGpu();

/** Gives a buffer, a texture or a tensor, or arrays and objects of those. */
type Operation = () => unknown;

function readAll(result: any): Promise<unknown> {
  if (result === undefined) return Promise.resolve();
  return result.read ? result.read() : Promise.all(Object.values(result).map(readAll));
}

/** A fault in a checked dispatch rejects the reads that follow it. */
async function runChecked(operation: Operation): Promise<unknown> {
  gpu.checking = true;
  try {
    return await readAll(await operation());
  } finally {
    gpu.checking = false;
  }
}

/** A name begins with the export that it covers. */
function testEach(operations: Record<string, Operation>): void {
  test.for(Object.keys(operations))('%s', async (name) => {
    await expect(runChecked(operations[name])).resolves.toBeDefined();
  });
}

function testCoverage(library: object, names: string[], withoutKernels: string[] = []): void {
  test('no export is left out', () => {
    const covered = new Set([...names.map((name) => name.split(',')[0]), ...withoutKernels]);
    expect([...covered].sort()).toEqual(Object.keys(library).sort());
  });
}

function inVariants<V>(name: string, variants: readonly V[], run: (variant: V) => unknown) {
  return Object.fromEntries(variants.map((variant) => [`${name}, ${variant}`, () => run(variant)]));
}

// No side or length is a multiple of a tile's, so every kernel meets a partly filled tile.
const photo = noise(gpu, [19, 9], 'rgba8unorm').texture;
const other = noise(gpu, [19, 9], 'rgba8unorm', 2).texture;
const numbers = gpu.buffer(randomNumbers('u32', 1100));
const keys = gpu.buffer(new Int32Array(numbers.length).map((_, i) => Math.sqrt(i)));

test('a checked run fails on a stray write', async () => {
  const { kernels } = await gpu.compile(`
    @group(0) @binding(0) var<storage, read_write> data: array<u32>;
    @compute @workgroup_size(1) fn main() { data[arrayLength(&data)] = 1; }`);
  const data = gpu.buffer('u32', 4);
  const stray = () => (kernels.main({ data }, { workgroups: 1 }), data);
  await expect(runChecked(stray)).rejects.toThrow(/data/);
});

test('kernels that share workgroup memory give the same results when checked', async () => {
  const variant = 'workgroup';
  const operation = () => [
    image.histogram(photo, { variant }),
    parallel.scan(numbers, { variant }),
  ];
  expect(await runChecked(operation)).toEqual(await readAll(operation()));
});

describe('parallel', () => {
  const { compact, countIf, reduce, reduceByKey, scan, sort } = parallel;
  const operations = {
    ...inVariants('reduce', VARIANTS, (variant) => reduce(numbers, 'sum', { variant })),
    ...inVariants('countIf', VARIANTS, (variant) => [
      countIf(numbers, 'x % 3 == 1', { variant }),
      countIf(photo, 'x.r > 0.5', { variant, block: [16, 16] }),
    ]),
    ...inVariants('scan', VARIANTS, (variant) => scan(numbers, { variant })),
    ...inVariants('compact', VARIANTS, (variant) => compact(numbers, 'x % 3 == 1', { variant })),
    ...inVariants('sort', VARIANTS, (variant) => sort(numbers, { values: keys, variant })),
    ...inVariants('reduceByKey', VARIANTS, (variant) => reduceByKey(keys, numbers, { variant })),
    workgroupsFor: () => parallel.workgroupsFor(gpu.buffer('u32', [100]), 64),
  };
  testEach(operations);
  testCoverage(parallel, Object.keys(operations));
});

describe('image', () => {
  const table = () => image.equalizationTable(image.histogram(photo));
  const operations = {
    ...inVariants('convolve', ['registers', 'workgroup', 'unrolled'] as const, (variant) =>
      image.convolve(photo, { weights: [[0.25, 0.5, 0.25]], variant }),
    ),
    gaussianBlur: () => image.gaussianBlur(photo, { sigma: 0.3, variant: 'registers' }),
    laplacian: () => image.laplacian(photo),
    sobel: () => image.sobel(photo, { edge: 'zero', clip: { x: 3, y: 2 }, offset: [-2, 5] }),
    boxBlur: () => image.boxBlur(photo, { size: 3, edge: 'mirror' }),
    tentBlur: () => image.tentBlur(photo, { size: 3 }),
    areaMin: () => image.areaMin(photo, { size: 3 }),
    areaMax: () => image.areaMax(photo, { size: 3 }),
    ...inVariants('median', [3, 5], (size) => image.median(photo, { size })),
    dilate: () => image.dilate(photo),
    erode: () => image.erode(photo),
    threshold: () => image.threshold(photo, { level: 0.5 }),
    ...inVariants('resize', ['bilinear', 'lanczos'] as const, (method) =>
      image.resize(photo, { size: 13, method }),
    ),
    pyramid: () => image.pyramid(photo, { mips: 3 }).mip(2),
    transpose: () => image.transpose(photo),
    convert: () => image.convert(photo, { grey: true, format: 'r8unorm' }),
    add: () => image.add(photo, other),
    subtract: () => image.subtract(photo, other),
    multiply: () => image.multiply(photo, other),
    divide: () => image.divide(photo, other),
    mean: () => image.mean(photo),
    meanAndVariance: () => image.meanAndVariance(photo),
    minAndMax: () => image.minAndMax(photo),
    ...inVariants('histogram', [...VARIANTS, 'atomic'] as const, (variant) =>
      image.histogram(photo, { variant }),
    ),
    integral: () => image.integral(photo),
    integralOfSquares: () => image.integralOfSquares(photo),
    equalizationTable: table,
    matchingTable: () => image.matchingTable(image.histogram(photo), image.histogram(other)),
    applyTable: () => image.applyTable(photo, table()),
    equalize: () => image.equalize(photo),
    matchHistogram: () => image.matchHistogram(photo, other),
  };
  testEach(operations);
  testCoverage(image, Object.keys(operations), ['sourceRegion']);
});

describe('nn', () => {
  const draw = new Draw(1);
  const random = (...shape: number[]) => nn.tensor(gpu, draw.values(shape, 0.1, 1).data, shape);
  const [x, y] = [random(2, 5, 3, 3), random(2, 5, 3, 3)];
  const [rows, filters, perChannel] = [random(5, 3), random(3, 2, 2, 3), random(3)];
  const sequence = random(1, 2, 3);
  const gates = (count: number) => ({
    input: random(2 * count, 3),
    recurrent: random(2 * count, 2),
  });
  const bits = (...shape: number[]) => nn.packBits(draw.values(shape).data, shape);
  const sumOfSquares = (weights: nn.Tensor) => () => nn.meanSquaredError(weights, y);

  /** The arguments of each layer that has a gradient function. That takes `dy`, then the same. */
  const layers: Record<string, unknown[]> = {
    ...Object.fromEntries(
      `softmax logSoftmax
       maxPool averagePool l2Pool globalMaxPool globalAveragePool globalL2Pool transpose
       batchStatistics instanceNorm crossChannelNorm spatialNorm localContrastNorm`
        .split(/\s+/)
        .map((name) => [name, [x]]),
    ),
    prelu: [x, perChannel],
    add: [x, perChannel],
    subtract: [x, y],
    multiply: [x, y],
    divide: [x, y],
    batchNorm: [x, { gamma: perChannel, beta: random(3), training: true }],
    dropout: [x, { rate: 0.5, seed: 1 }],
    upsample: [x, { scale: 2, method: 'bilinear' }],
    concat: [[x, y]],
    reshape: [x, [10, 9]],
    pad: [x, [0, 1, 1, 0], { edge: 'mirror' }],
    slice: [x, [0, 1], [2, 4]],
    // `row` is the quickest product kernel to compile. The others run once each, below.
    matmul: [rows, random(3, 7), { variant: 'row' }],
    dense: [rows, random(7, 3), { bias: random(7), variant: 'row' }],
    conv2d: [x, filters, { padding: 'same', stride: 2, bias: perChannel, variant: 'row' }],
    convTranspose2d: [x, filters, { stride: 2, variant: 'row' }],
    rnn: [sequence, gates(1)],
    gru: [sequence, gates(3)],
    lstm: [sequence, gates(4)],
  };
  const withGradients = Object.entries(layers).flatMap(([name, inputs]) => {
    const forward = () => (nn as any)[name](...inputs);
    // A result has the shape of its own gradient, and so serves as `dy`.
    const backward = () => (nn as any)[`${name}Gradient`](forward(), ...inputs);
    return [
      [name, forward],
      [`${name}Gradient`, backward],
    ];
  });

  // These differ only in the expression of one element-wise kernel, so a graph fuses them into it.
  const activations = 'abs elu hardSigmoid linear relu reluN sigmoid softplus softsign tanh'.split(
    ' ',
  );
  const fusedActivations = () =>
    nn
      .graph(gpu, { x: x.shape }, ({ x }) => {
        const apply = (dy: nn.Tensor, name: string) =>
          (nn as any)[`${name}Gradient`]((nn as any)[name](dy), x);
        return { y: activations.reduce(apply, x) };
      })
      .run({ x });

  const products = ['registers', 'unrolled', 'workgroup', 'row'] as const;
  const quad = gpu.device.features.has('subgroups') ? (['quad'] as const) : [];
  const network = () => nn.graph(gpu, { x: x.shape }, ({ x }) => ({ y: nn.relu(nn.maxPool(x)) }));
  const operations: Record<string, Operation> = {
    ...Object.fromEntries(withGradients),
    ...inVariants('matmul', [...products, ...quad], (variant) =>
      nn.matmul(rows, random(3, 7), { variant }),
    ),
    'matmul, long sums': () => nn.matmul(random(1, 4099), random(4099, 5)),
    'conv2d, depthwise': () =>
      nn.conv2d(x, random(3, 2, 2, 1), { groups: 3, variant: 'depthwise' }),
    'upsample, nearest': () => nn.upsample(x, { scale: 2, method: 'nearest' }),
    ...inVariants('binaryDense', ['weights', 'xnor'] as const, (mode) =>
      nn.binaryDense(rows, bits(7, 3), { mode }),
    ),
    binaryConv2d: () => nn.binaryConv2d(x, bits(3, 2, 2, 3), { size: 2, mode: 'and', beta: true }),
    convert: () => nn.convert(rows, 'f16'),
    toTensor: () => nn.toTensor(photo),
    toTexture: () => nn.toTexture(x),
    meanSquaredError: sumOfSquares(x),
    meanAbsoluteError: () => nn.meanAbsoluteError(x, y),
    softmaxCrossEntropy: () => nn.softmaxCrossEntropy(rows, nn.tensor(gpu, [0, 1, 2, 0, 1])),
    sigmoidCrossEntropy: () => nn.sigmoidCrossEntropy(x, y),
    hinge: () => nn.hinge(x, y),
    yoloLoss: () => nn.yoloLoss(random(1, 2, 3, 7), random(1, 2, 3, 7), { anchors: [[1, 2]] }),
    gradients: () => nn.gradients(sumOfSquares(x), [x]),
    sgd: () => nn.sgd([x], { momentum: 0.9 }).minimize(sumOfSquares(x)),
    adam: () => nn.adam([x]).minimize(sumOfSquares(x)),
    graph: () => network().run({ x }),
    loadOnnx: async () => (await nn.loadOnnx(gpu, await network().save())).run({ x }),
  };
  testEach(operations);
  testEach({ 'activations and their gradients': fusedActivations });
  const fused = activations.flatMap((name) => [name, `${name}Gradient`]);
  testCoverage(
    nn,
    [...Object.keys(operations), ...fused],
    ['OnnxError', 'packBits', 'tensor', 'weightsOf'],
  );
});
