import { describe, expect, inject, test } from 'vitest';
import { compileMain, sharedGpu } from '../../../tests/support/gpu.ts';

const gpu = await sharedGpu();
const dataUrl = inject('dataUrl');

describe('a buffer', () => {
  test('of 16-bit integers is padded to whole words', async () => {
    const bytes = await gpu.buffer(Uint16Array.of(1, 2, 3)).bytes();
    expect([...bytes]).toEqual([1, 0, 2, 0, 3, 0, 0, 0]);
  });

  test('of vec3f is padded, from nested or flat values', async () => {
    const flat = gpu.buffer('vec3f', Float32Array.of(1, 2, 3, 4, 5, 6));
    const [values, bytes] = await Promise.all([
      flat.read(),
      gpu
        .buffer('vec3f', [
          [1, 2, 3],
          [4, 5, 6],
        ])
        .bytes(),
    ]);
    expect(values).toEqual([
      [1, 2, 3],
      [4, 5, 6],
    ]);
    expect([...new Float32Array(bytes.buffer)]).toEqual([1, 2, 3, 0, 4, 5, 6, 0]);
  });

  test('shares its memory with its slices', async () => {
    const whole = gpu.buffer(Int32Array.of(9, 0, 1, 2, 3, 4).subarray(1));
    whole.slice(1, -1).write([-7], 1);
    expect(await Promise.all([whole.read(), whole.slice(-3).read()])).toEqual([
      Int32Array.of(0, 1, -7, 3, 4),
      Int32Array.of(-7, 3, 4),
    ]);
  });

  test('of f16 may have an odd length', async () => {
    const halves = gpu.buffer('f16', [1, 2.5, -3]);
    expect(await Promise.all([halves.read(), halves.slice(1).read()])).toEqual([
      Float32Array.of(1, 2.5, -3),
      Float32Array.of(2.5, -3),
    ]);
  });
});

describe('a texture', () => {
  test.each([
    [1, 1, 4],
    [3, 2, 24],
    [65, 3, 780],
  ])('of %i×%i reads back its %i bytes', async (width, height, length) => {
    const data = Uint8Array.from({ length }, (_, i) => (i * 7 + 1) % 251);
    const written = gpu.texture({ size: [width, height] });
    written.write(data);
    const made = gpu.texture({ size: [width, height], data });
    expect(await Promise.all([written.read(), made.clone().read()])).toEqual([data, data]);
  });

  test('of any format reads back what was written', async () => {
    const cases = ['r', 'rg', 'rgba'].flatMap((channels) =>
      [
        '8unorm',
        '8snorm',
        '8uint',
        '8sint',
        '16uint',
        '16sint',
        '16float',
        '32uint',
        '32sint',
        '32float',
      ].map(async (type) => {
        const data = Array.from({ length: 6 * channels.length }, (_, i) => i + 1);
        const format = (channels + type) as GPUTextureFormat;
        expect([...(await gpu.texture({ size: [3, 2], format, data }).read())], format).toEqual(
          data,
        );
      }),
    );
    await Promise.all(cases);
  });

  test('is sampled linearly and clamped unless a descriptor says otherwise', async () => {
    const main = await compileMain(
      gpu,
      `
      @group(0) @binding(0) var source: texture_2d<f32>;
      @group(0) @binding(1) var how: sampler;
      @group(0) @binding(2) var result: texture_storage_2d<r32float, write>;
      @compute @workgroup_size(8) fn main(@builtin(global_invocation_id) id: vec3u) {
        textureStore(result, id.xy, textureSampleLevel(source, how, vec2f((f32(id.x) + 0.5) / 4, 0.5), 0));
      }`,
    );
    const source = gpu.texture({ size: [2, 1], format: 'r16float', data: [0, 4] });
    const result = gpu.texture({ size: [4, 1], format: 'r32float' });
    const rows = [undefined, { magFilter: 'nearest', minFilter: 'nearest' }].map(async (how) => {
      main({ source, how, result }, { threads: result.size });
      return [...(await result.read())];
    });
    expect(await Promise.all(rows)).toEqual([
      [0, 1, 3, 4],
      [0, 0, 4, 4],
    ]);
  });
});

describe.runIf(dataUrl)('an image', () => {
  const load = async (path: string) =>
    gpu.image(await (await fetch(`${dataUrl}/images/${path}`)).blob());

  test.each([
    ['basn6a08.png', 0, [255, 0, 8, 0]],
    ['g03n2c08.png', 16, [0, 200, 0, 255]],
  ])('%s keeps its stored values', async (name, at, expected) => {
    const texels = await (await load(`pngsuite/${name}`)).read();
    const start = 4 * (at * 32 + at);
    expect([...texels.subarray(start, start + 4)]).toEqual(expected);
  });

  test('stored on its side is upright', async () => {
    const { size } = await load('exif-orientation/Portrait_6.jpg');
    expect(size[1]).toBeGreaterThan(size[0]);
  });
});
