import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { compileMain, sharedGpu } from '../../../tests/support/gpu.ts';
import { createGpu, type GpuOptions } from '../index.ts';
import { IDLE_MILLISECONDS } from './pool.ts';

const gpu = await sharedGpu();
const { device } = gpu;
const fresh = (options?: GpuOptions) => createGpu({ device, ...options });

describe('the pool', () => {
  test('keeps zeros and program order through any reuse', async () => {
    const add = await compileMain(
      gpu,
      `@group(0) @binding(0) var<storage, read_write> data: u32;
       @compute @workgroup_size(1) fn main() { data += 1; }`,
    );
    const step = fc.tuple(
      fc.constantFrom('zero', 'filled', 'add', 'write', 'clone', 'clear'),
      fc.nat(2),
      fc.nat(2),
    );
    const programs = fc.sample(fc.array(step, { minLength: 20, maxLength: 40 }), 30);
    await Promise.all(
      programs.map(async (steps) => {
        const buffers = [0, 1, 2].map(() => gpu.buffer('u32', 1));
        const model = [0, 0, 0];
        steps.forEach(([action, i, j], value) => {
          const old = buffers[i];
          if (action === 'zero') [buffers[i], model[i]] = [gpu.buffer('u32', 1), 0];
          if (action === 'filled') [buffers[i], model[i]] = [gpu.buffer('u32', [value]), value];
          if (action === 'clone') [buffers[i], model[i]] = [buffers[j].clone(), model[j]];
          if (action === 'add') add({ data: old }, { threads: 1 });
          if (action === 'write') old.write([value]);
          if (action === 'clear') old.clear();
          model[i] = { add: model[i] + 1, write: value, clear: 0 }[action as string] ?? model[i];
          if (old !== buffers[i]) old.destroy();
        });
        const reads = buffers.map(async (buffer) => (await buffer.read())[0]);
        for (const buffer of buffers) buffer.destroy();
        expect(await Promise.all(reads)).toEqual(model);
      }),
    );
  });

  test('zeroes every level and layer of a reused texture', async () => {
    const shapes = [
      { size: [4, 4], layers: 2, mips: 2 },
      { size: [4, 4, 4], mips: 2, format: 'r32float' },
      { size: [4, 4], mips: 2, format: 'rg8snorm' },
      { size: [4, 4], mips: 2, format: 'depth32float' },
    ] as const;
    const values = shapes.map(async (shape) => {
      const old = gpu.texture(shape);
      old.clear(1);
      const before = old.mip(1).read();
      old.destroy();
      const next = gpu.texture(shape);
      expect(next.allocation.raw).toBe(old.allocation.raw);
      const reads = await Promise.all([before, next.read(), next.mip(1).read()]);
      return reads.map((texels) => [...new Set(texels)]);
    });
    expect(await Promise.all(values)).toEqual([255, 1, 127, 1].map((one) => [[one], [0], [0]]));
  });

  test('keeps to its budget, and gives back idle and exposed memory', async () => {
    const small = await fresh({ poolBytes: 1000 });
    vi.useFakeTimers({ toFake: ['setTimeout', 'performance'] });
    onTestFinished(() => void vi.useRealTimers());
    const [exposed, ...others] = [0, 1, 2, 3].map(() => small.buffer('u32', 100));
    const destroyed = vi.spyOn(exposed.raw, 'destroy');
    exposed.destroy();
    expect(destroyed).toHaveBeenCalled();
    expect(small.memory).toEqual({ live: 1200, pooled: 0 });
    for (const buffer of others) buffer.destroy();
    expect(small.memory).toEqual({ live: 0, pooled: 800 });
    vi.advanceTimersByTime(2 * IDLE_MILLISECONDS);
    expect(small.memory).toEqual({ live: 0, pooled: 0 });
  });
});

describe('a scope', () => {
  test('keeps what it returns, and passes that to the scope around it', async () => {
    const own = await fresh();
    const make = () => own.buffer('u32', 1);
    class Holder {
      self = this;
      held = make();
    }
    own.scope(() => {
      own.scope(() => [make(), [{ a: make().slice(0) }, new Holder(), new Map([[1, make()]])]][1]);
      expect(own.memory).toEqual({ live: 12, pooled: 4 });
    });
    expect(own.memory).toEqual({ live: 0, pooled: 16 });
  });

  test('frees on a throw, and when its promise settles', async () => {
    const own = await fresh();
    expect(() => own.scope(() => own.buffer('u32', 1).write([1, 2]))).toThrow('do not fit');
    expect(own.memory.live).toBe(0);
    const pending = own.scope(async () => {
      const [kept] = [own.buffer('u32', 1), own.buffer('u32', 2)];
      await null;
      return kept;
    });
    expect(own.memory.live).toBe(12);
    await pending;
    expect(own.memory.live).toBe(4);
  });
});

test('an observer can refuse a destroy, hears of .raw, and can snapshot to another Gpu', async () => {
  const accessing = vi.fn();
  const watched = await fresh({ observer: { created() {}, accessing, destroying: () => false } });
  const texture = watched.texture({ size: [2, 2], layers: 2, mips: 2, format: 'depth32float' });
  texture.mip(1).layer(1).clear(0.5);
  let snapshot!: typeof texture;
  gpu.scope(() => void (snapshot = gpu.blankLike(texture)));
  gpu.copy(texture, snapshot);
  texture.clear(1);
  texture.destroy();
  watched.copy(snapshot, texture);
  expect([...(await texture.mip(1).read())]).toEqual([0, 0.5]);
  void texture.raw;
  expect(accessing).toHaveBeenLastCalledWith(texture, 'write');
});

test('memory that the device refuses gives one error with the size, and is not pooled', async () => {
  const own = await fresh({ poolBytes: Infinity });
  // A quarter of a terabyte in one piece, which is refused without being touched.
  own.texture({ size: [8192, 8192], layers: 256, format: 'rgba32float' }).destroy();
  await expect(own.finish()).rejects.toMatchObject({
    name: 'OutOfMemoryError',
    message: expect.stringContaining(`${2 ** 38} bytes`),
  });
  expect(own.memory).toEqual({ live: 0, pooled: 0 });
  await own.finish();
});

test('gpu.lost resolves with the message that later work throws', async () => {
  const doomed = await createGpu();
  doomed.device.destroy();
  const { message } = await doomed.lost;
  expect(message).toContain('The GPU device was destroyed');
  expect(() => doomed.buffer('u32', 1)).toThrow(message);
});
