import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileMain, sharedGpu } from '../../../tests/support/gpu.ts';

const gpu = await sharedGpu();
const ramp = (length: number) => Array.from({ length }, (_, i) => i + 1);
const format = 'r32float';

test('regions are read, written and copied as on the CPU, through buffers too', async () => {
  const span = (side: number) =>
    fc
      .integer({ min: 1, max: side })
      .chain((n) => fc.tuple(fc.constant(n), fc.nat(side - n), fc.nat(side - n)));
  const cases = fc.sample(
    fc.tuple(fc.boolean(), fc.oneof(span(64), fc.constant([64, 0, 0])), span(3), span(2)),
    20,
  );
  await Promise.all(
    cases.map(async ([solid, [width, x, toX], [height, y, toY], [depth, z, toZ]]) => {
      const shape = solid
        ? ({ size: [64, 3, 2], format } as const)
        : ({ size: [64, 3], layers: 2, format } as const);
      const data = ramp(384);
      const [cut, pasted] = [[] as number[], Array(384).fill(0)];
      for (let k = 0; k < depth; k++)
        for (let j = 0; j < height; j++)
          for (let i = 0; i < width; i++) {
            cut.push(data[((z + k) * 3 + y + j) * 64 + x + i]);
            pasted[((toZ + k) * 3 + toY + j) * 64 + toX + i] = cut.at(-1);
          }
      const from = { x, y, z, width, height, depth };
      const corner = { x: toX, y: toY, z: toZ };
      const source = gpu.texture({ ...shape, data });
      const [direct, relayed, written] = [0, 1, 2].map(() => gpu.texture(shape));
      const buffer = gpu.buffer('f32', cut.length + 1).slice(1);
      gpu.copy(source, direct, { from, to: corner });
      gpu.copy(source, buffer, { from });
      gpu.copy(buffer, relayed, { to: { ...from, ...corner } });
      written.write(cut, { ...from, ...corner });
      const reads = await Promise.all([
        source.read(from),
        buffer.read(),
        direct.read(),
        relayed.read(),
        written.read(),
      ]);
      expect(reads.map((values) => [...values])).toEqual([cut, cut, pasted, pasted, pasted]);
    }),
  );
});

test('a 3D texture takes its size as threads, and six layers are a cube', async () => {
  const main = await compileMain(
    gpu,
    `@group(0) @binding(0) var sky: texture_cube<f32>;
     @group(0) @binding(1) var how: sampler;
     @group(0) @binding(2) var result: texture_storage_3d<r32float, write>;
     @compute @workgroup_size(2, 2, 2) fn main(@builtin(global_invocation_id) id: vec3u) {
       var direction = vec3f(0);
       direction[id.z] = 1 - 2 * f32(id.x);
       textureStore(result, id, textureSampleLevel(sky, how, direction, 0));
     }`,
  );
  const sky = gpu.texture({ size: [1, 1], layers: 6, format: 'r16float', data: ramp(6) });
  const result = gpu.texture({ size: [2, 1, 3], format });
  main({ sky, result, how: { magFilter: 'nearest' } }, { threads: result.size });
  expect([...(await result.read())]).toEqual(ramp(6));
  expect(() => main({ sky: sky.layer(0), result }, { threads: 1 })).toThrow('6 square layers');
});

test('one level can be read while another is written', async () => {
  const main = await compileMain(
    gpu,
    `@group(0) @binding(0) var source: texture_2d<f32>;
     @group(0) @binding(1) var result: texture_storage_2d<r32float, write>;
     @compute @workgroup_size(1) fn main() { textureStore(result, vec2(0), textureLoad(source, vec2(1), 0)); }`,
  );
  const texture = gpu.texture({ size: [2, 2], layers: 2, mips: true, format, data: ramp(8) });
  expect(texture).toMatchObject({ dimension: '2d', layers: 2, mips: 2, byteLength: 40 });
  const layer = texture.layer(1);
  main({ source: layer.mip(0), result: layer.mip(1) }, { threads: 1 });
  expect([...(await texture.clone().mip(1).read())]).toEqual([0, 8]);
  expect(() => main({ source: layer, result: layer.mip(1) }, { threads: 1 })).toThrow(
    'same texture',
  );
  expect(() => main({ source: texture, result: layer }, { threads: 1 })).toThrow(
    'texture.layer(0)',
  );
});

test('generated mips are area means, for odd sides, layers and 3D too', async () => {
  const textures = [
    gpu.texture({ size: [5, 1], layers: 2, mips: true, format, data: ramp(10) }),
    gpu.texture({ size: [2, 2, 4], mips: true, format, data: ramp(16) }),
  ];
  for (const texture of textures) texture.generateMips();
  const levels = await Promise.all(
    textures.flatMap((texture) => [1, 2].map((level) => texture.mip(level).read())),
  );
  expect(levels.map((values) => [...values])).toEqual(
    [[1.8, 4.2, 6.8, 9.2], [3, 8], [4.5, 12.5], [8.5]].map((level) =>
      level.map((value) => expect.closeTo(value, 4)),
    ),
  );
});

test('clears reach only their view', async () => {
  const texture = gpu.texture({ size: [1, 1], layers: 2 });
  texture.layer(1).clear([1, 0.2, 0]);
  const buffer = gpu.buffer('u32', [1, 2, 3]);
  buffer.slice(1, 2).clear();
  expect(await Promise.all([texture.read(), buffer.read()])).toEqual([
    Uint8Array.of(0, 0, 0, 0, 255, 51, 0, 255),
    Uint32Array.of(1, 0, 3),
  ]);
});

const square = gpu.texture({ size: [2, 2] });
test.each<[() => unknown, RegExp]>([
  [() => gpu.texture({ size: [2, 2], mips: 3 }), /from 1 to 2, got 3/],
  [() => gpu.texture({ size: [2, 2, 2], layers: 2 }), /3D texture cannot have layers/],
  [() => gpu.texture({ size: [1, 1], format: 'depth24plus' }).read(), /Use depth32float/],
  [() => square.read({ x: 1, width: 2 }), /do not fit in a texture of 2×2/],
  [() => square.mip(1), /from 0 to 0, got 1/],
  [() => square.generateMips(), /mips: true/],
  [() => gpu.copy(square, gpu.buffer('u32', 3)), /take 16 bytes/],
  [() => gpu.copy(square, gpu.texture({ size: [1, 2] })), /source is 2×2/],
])('a wrong use is refused (%#)', async (use, message) => {
  await expect(async () => use()).rejects.toThrow(message);
});

test.each([
  ['rgb10a2unorm', [1023, 341, 0, 1], [1, 1 / 3, 0, 1 / 3]],
  ['rg11b10ufloat', [65024, 2 ** -20, 1.03125], [65024, 2 ** -20, 1.03125, 1]],
  ['rgb9e5ufloat', [511, 1, 0], [511, 1, 0, 1]],
  ['rgb9e5ufloat', [0.75, 0.5, 2 ** -9], [0.75, 0.5, 2 ** -9, 1]],
] as const)('%s holds %j, as a shader sees it too', async (format, data, seen) => {
  const main = await compileMain(
    gpu,
    `@group(0) @binding(0) var source: texture_2d<f32>;
    @group(0) @binding(1) var<storage, read_write> texel: array<vec4f, 1>;
    @compute @workgroup_size(1) fn main() { texel[0] = textureLoad(source, vec2(1, 0), 0); }`,
  );
  const source = gpu.texture({ size: [2, 1], format });
  source.clear([1, 1, 1]);
  source.write(data, { x: 1 });
  const texel = gpu.buffer('f32', 4);
  main({ source, texel }, { threads: 1 });
  const white = format === 'rgb10a2unorm' ? [1023, 1023, 1023, 3] : [1, 1, 1];
  expect([...(await source.read())]).toEqual([...white, ...data]);
  expect([...(await texel.read())]).toEqual(seen.map((value) => expect.closeTo(value, 6)));
});
