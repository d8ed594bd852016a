import { describe, expect, test } from 'vitest';
import { compileMain, sharedGpu } from '../../../tests/support/gpu.ts';
import { createGpu } from '../index.ts';

const gpu = await sharedGpu();
const SCALE = `
  struct Params { factor: f32 }
  override TILE = 2u;
  @group(0) @binding(0) var<storage> source: array<f32>;
  @group(0) @binding(1) var<storage, read_write> result: array<f32>;
  @group(0) @binding(2) var<uniform> params: Params;
  @compute @workgroup_size(TILE) fn main() { result[0] = source[0] * params.factor; }`;

describe('a wrong call throws at once', async () => {
  const main = await compileMain(gpu, SCALE);
  const result = gpu.buffer('f32', 4);
  const good = { source: [3], result, params: { factor: 2 } };
  const destroyed = gpu.buffer('f32', 1);
  destroyed.destroy();

  test.each<[string, object, RegExp]>([
    ['a misspelt binding', { reslut: result }, /no binding 'reslut'\. Did you mean 'result'/],
    ['a missing binding', { source: undefined }, /'source' \(array<f32>\) is missing/],
    ['a misspelt member', { params: { factr: 2 } }, /params: .*did you mean 'factor'/],
    ['a string', { params: { factor: '2' } }, /params\.factor: expected a number/],
    ['a plain value to write to', { result: [1] }, /result: expected a buffer/],
    ['another element type', { source: gpu.buffer('u32', 1) }, /source: .*array<f32>.*u32/],
    [
      'a texture for a buffer',
      { source: gpu.texture({ size: [1, 1] }) },
      /source: .*got a Texture/,
    ],
    ['one buffer twice', { source: result }, /'result' and 'source' are the same buffer/],
    ['an empty array', { source: [] }, /source: .*empty/],
    ['an empty typed array', { source: new Float32Array() }, /source: .*empty/],
    ['a destroyed buffer', { source: destroyed }, /source: the buffer was destroyed/],
  ])('%s', (_, change, message) => {
    expect(() => main({ ...good, ...change }, { threads: 1 })).toThrow(message);
  });

  test.each<[any, RegExp]>([
    [undefined, /expected options/],
    [{}, /either 'threads' or 'workgroups'/],
    [{ thread: 1 }, /Did you mean 'threads'/],
    [{ threads: 1.5 }, /whole numbers.*got 1\.5/],
    [{ threads: 1, constants: { tile: 1 } }, /Did you mean 'TILE'/],
    [{ threads: 1, constants: 4 }, /constants.*got 4/],
    [{ threads: 1, constants: { TILE: 1 << 20 } }, /maxComputeInvocationsPerWorkgroup/],
  ])('the options %j', (options, message) => {
    expect(() => main(good, options)).toThrow(message);
  });

  test('and spoils none of the work around it', async () => {
    main(good, { threads: 1 });
    expect(() => main({ ...good, params: {} }, { threads: 1 })).toThrow();
    main({ ...good, source: result.clone() }, { threads: 1 });
    expect((await result.read())[0]).toBe(12);
  });
});

test.each<[() => unknown, RegExp]>([
  [() => gpu.buffer('f32', gpu.device.limits.maxBufferSize / 4 + 1), /maxBufferSize/],
  [() => gpu.buffer('vec3', 1), /Did you mean 'vec3f'/],
  [() => gpu.buffer(new Float64Array(1)), /no 64-bit/],
  [() => gpu.buffer('f32', 2).write([1, 2], 1), /do not fit/],
  [() => gpu.texture({ size: [1 << 20, 1] }), /maxTextureDimension2D/],
  [() => gpu.texture({ size: [1, 1], data: [1] }), /expected 4 values/],
  [() => gpu.texture({ size: [1, 1], data: [0.5, 0, 0, 1] }), /data\[0\] is 0\.5/],
  [() => gpu.image(new Blob(['text'])), /not an image/],
])('a wrong resource is refused (%#)', async (make, message) => {
  await expect(async () => make()).rejects.toThrow(message);
});

describe('what only the GPU can reject', () => {
  test('in a pipeline fails the read, and then each call', async () => {
    const main = await compileMain(
      gpu,
      `
      @group(0) @binding(0) var<storage, read_write> data: u32;
      @compute @workgroup_size(1) fn main() { data = big[data].x; }
      var<workgroup> big: array<vec4u, 1 << 14>;`,
    );
    const data = gpu.buffer('u32', 1);
    main({ data }, { threads: 1 });
    await expect(data.read()).rejects.toThrow('The GPU rejected the kernel main');
    expect(() => main({ data }, { threads: 1 })).toThrow('The GPU rejected the kernel main');
  });

  test('in raw commands fails finish, once', async () => {
    const { raw } = gpu.buffer('u32', 1);
    gpu.encode((encoder) => encoder.clearBuffer(raw, 0, 400));
    await expect(gpu.finish()).rejects.toThrow('gpu.encode');
    gpu.device.createBuffer({ size: 4, usage: 0 });
    await expect(gpu.finish()).rejects.toThrow('raw WebGPU call');
  });
});

describe('a destroyed device', () => {
  test.each(['before', 'during'])(
    '%s a read gives one message, and a new one works',
    async (when) => {
      const doomed = await createGpu();
      const buffer = doomed.buffer('u32', 1 << 20);
      if (when === 'before') doomed.device.destroy();
      const reading = buffer.read();
      doomed.device.destroy();
      await expect(reading).rejects.toThrow('The GPU device was destroyed');
      await expect(doomed.finish()).rejects.toThrow('The GPU device was destroyed');
      expect(() => doomed.buffer('u32', 1)).toThrow('The GPU device was destroyed');
      const next = await createGpu();
      expect([...(await next.buffer('u32', [5]).read())]).toEqual([5]);
      next.destroy();
    },
  );
});
