import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { compileMain, sharedGpu } from '../../../tests/support/gpu.ts';
import { createGpu, type Texture } from '../index.ts';

const gpu = await sharedGpu();
const SCENE = `
  @group(0) @binding(0) var<uniform> color: vec4f;
  @group(0) @binding(1) var<uniform> z: f32;
  override GAIN = 1f;

  struct Dot { @location(1) column: f32, @location(2) value: f32 }
  struct Varying { @builtin(position) position: vec4f, @location(0) value: f32 }

  // On a target of 4×1, covers one column.
  @vertex fn place(@location(0) corner: vec2f, item: Dot) -> Varying {
    return Varying(vec4f((item.column + corner.x) / 2 - 1, corner.y * 2 - 1, z, 1), item.value * GAIN);
  }
  @vertex fn sheet(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
    return vec4f(f32(i & 1) * 4 - 1, f32(i >> 1) * 4 - 1, z, 1);
  }
  @fragment fn show(in: Varying) -> @location(0) vec4f { return vec4f(in.value + z); }
  @fragment fn fill() -> @location(0) vec4f { return color; }
  @fragment fn shadow() {}

  struct Two { @location(0) uv: vec2f, @location(1) pixel: vec2u }
  @fragment fn where_(@builtin(position) at: vec4f, @location(0) uv: vec2f) -> Two { return Two(uv, vec2u(at.xy)); }`;
const { kernels, structs } = await gpu.compile(SCENE);
const { place, sheet, show, fill, shadow, where_ } = kernels;
const values = async (texture: Texture) => [...(await texture.read())];
const near = (list: number[], digits = 4) => list.map((value) => expect.closeTo(value, digits));
const row = () => gpu.texture({ size: [4, 1], format: 'r32float' });
const corner = gpu.buffer(Float32Array.of(0, 0, 1, 0, 0, 1, 1, 1));
const dots = gpu.buffer(structs.Dot, [
  { column: 0, value: 5 },
  { column: 2, value: 7 },
]);
const attributes = { corner, item: { perInstance: dots } };
const RED = [1, 0, 0, 1];
const GREEN = [0, 1, 0, 1];

test('a fragment entry alone covers its targets, with uv from the top left', async () => {
  const target = (['rg32float', 'rg32uint'] as const).map((format) =>
    gpu.texture({ size: [2, 2], format }),
  );
  where_({}, { target });
  expect(await Promise.all(target.map(values))).toEqual([
    near([0.25, 0.25, 0.75, 0.25, 0.25, 0.75, 0.75, 0.75]),
    [0, 0, 1, 0, 0, 1, 1, 1],
  ]);
});

const QUAD = [0, 1, 2, 2, 1, 3];
test.each<[string, object, number[]]>([
  ['a strip', { topology: 'triangle-strip' }, [5, 0, 7, 0]],
  ['32-bit indices', { indices: gpu.buffer('u32', QUAD) }, [5, 0, 7, 0]],
  [
    'an odd count of 16-bit indices',
    {
      indices: gpu.buffer(Uint16Array.of(3, 0, 0, 1, 2, 3, 3).subarray(2)).clone(),
      topology: 'triangle-strip',
    },
    [5, 0, 7, 0],
  ],
  [
    'fewer instances',
    { topology: 'triangle-strip', instances: 1, constants: { GAIN: 2 } },
    [10, 0, 0, 0],
  ],
  ['no instances', { instances: 0, load: [3] }, [3, 3, 3, 3]],
  [
    'indirect counts',
    { topology: 'triangle-strip', indirect: gpu.buffer('u32', [4, 1, 0, 0]) },
    [5, 0, 0, 0],
  ],
  [
    'indirect indices',
    { indices: gpu.buffer('u32', QUAD), indirect: gpu.buffer('u32', [6, 2, 0, 0, 0]) },
    [5, 0, 7, 0],
  ],
  [
    'an input named apart from its struct',
    {
      topology: 'triangle-strip',
      attributes: {
        corner,
        dots: { perInstance: dots.slice(1) },
        value: { perInstance: gpu.buffer('f32', [9]) },
      },
    },
    [0, 0, 9, 0],
  ],
])('instances are drawn from %s', async (_, options, expected) => {
  const target = row();
  show({ z: 0 }, { target, vertex: place, attributes, ...options });
  expect(await values(target)).toEqual(near(expected));
});

test('stages of two modules may use one binding number', async () => {
  const main = await compileMain(
    gpu,
    `@group(0) @binding(1) var<storage> extra: array<f32>;
     @fragment fn main(@builtin(position) at: vec4f) -> @location(0) f32 { return at.z + extra[1]; }`,
  );
  const target = row();
  main({ z: 0.25, extra: [0, 2] }, { target, vertex: sheet, vertices: 3 });
  expect(await values(target)).toEqual(near([2.25, 2.25, 2.25, 2.25]));
});

test('the nearest fragment wins, until the target is cleared', async () => {
  const target = gpu.texture({ size: [1, 1] });
  const draw = (color: number[], z: number) =>
    fill({ color, z }, { target, vertex: sheet, vertices: 3, depth: true, load: 'keep' });
  draw(RED, 0.2);
  draw(GREEN, 0.5);
  const hidden = values(target);
  fill({ color: RED }, { target });
  draw(GREEN, 0.6);
  const afterDraw = values(target);
  target.clear();
  draw(RED, 0.7);
  const depth = gpu.texture({ size: [2, 1], format: 'depth32float' });
  shadow({ z: 0.25 }, { depth, vertex: sheet, vertices: 3 });
  expect(await Promise.all([hidden, afterDraw, values(target), depth.read({ x: 1 })])).toEqual([
    [255, 0, 0, 255],
    [0, 255, 0, 255],
    [255, 0, 0, 255],
    Float32Array.of(0.25),
  ]);
  const { live } = gpu.memory;
  target.destroy();
  expect(live - gpu.memory.live).toBe(8);
});

test.each([
  ['alpha', [0.25, 0, 0.5, 1]],
  ['premultiplied', [0.5, 0, 0.5, 1]],
  ['add', [0.5, 0, 1, 1.5]],
] as const)('blend %s', async (blend, expected) => {
  const target = gpu.texture({ size: [1, 1], format: 'rgba16float' });
  fill({ color: [0.5, 0, 0, 0.5] }, { target, blend, load: [0, 0, 1, 1] });
  expect(await values(target)).toEqual(expected);
});

describe('a wrong draw throws at once', () => {
  const target = row();
  test.each<[object, RegExp]>([
    [{ target: undefined }, /1 colour output/],
    [{ target: gpu.texture({ size: [1, 1], format: 'r32uint' }) }, /r32uint takes 1 u32.*vec4f/],
    [{ vertex: fill }, /takes a @vertex entry point, got the @fragment one fill/],
    [{ vertex: sheet }, /'value' expects f32 at @location\(0\), but sheet gives nothing/],
    [{ vertex: undefined }, /'attributes' needs 'vertex'/],
    [{ attributes: { corner } }, /'column' \(f32\) is missing/],
    [{ attributes: { ...attributes, cornr: corner } }, /Did you mean 'corner'/],
    [
      { attributes: { ...attributes, corner: gpu.buffer('vec3f', 3) } },
      /is vec2f, but the buffer holds vec3f/,
    ],
    [{ instances: 3 }, /'item' has data for 2 instances, not 3/],
    [{ indices: corner }, /expected a buffer of u32/],
    [{ indirect: gpu.buffer('u32', 3) }, /expected 4 u32/],
    [
      { depth: gpu.texture({ size: [1, 1], format: 'depth24plus' }) },
      /1×1, but the first target is 4×1/,
    ],
    [{ blend: 'alfa' }, /Did you mean 'alpha'/],
    [{ load: 'load' }, /clear, keep/],
  ])('%#', (change, message) => {
    expect(() => show({ z: 0 }, { target, vertex: place, attributes, ...change })).toThrow(message);
  });
});

test('a draw is timed, and announces all that it touches', async () => {
  const heard = new Map();
  const watched = await createGpu({
    device: gpu.device,
    timing: true,
    observer: { created() {}, accessing: (resource, access) => heard.set(resource, access) },
  });
  const { kernels } = await watched.compile(SCENE);
  const read = [
    watched.buffer('vec2f', 3),
    watched.buffer(structs.Dot, 3),
    watched.buffer('u32', 3),
    watched.buffer('u32', 5),
  ];
  const written = [
    watched.texture({ size: [1, 1] }),
    watched.texture({ size: [1, 1], format: 'depth24plus' }),
  ];
  const [[corner, item, indices, indirect], [target, depth]] = [read, written];
  kernels.show(
    { z: 0 },
    { target, depth, vertex: kernels.place, attributes: { corner, item }, indices, indirect },
  );
  expect([...read, ...written].map((resource) => heard.get(resource)).join()).toBe(
    'read,read,read,read,write,write',
  );
  expect(await watched.timings()).toMatchObject([{ label: 'show', dispatches: 1 }]);
});

test('a steady loop creates no buffer, texture, bind group or pipeline', async () => {
  const { device } = gpu;
  const timed = await createGpu({ device, timing: true });
  const { kernels } = await timed.compile(
    `${SCENE}
     @group(1) @binding(0) var<storage> before: array<u32>;
     @group(1) @binding(1) var<storage, read_write> after: array<u32>;
     @group(1) @binding(2) var picture: texture_2d<f32>;
     @compute @workgroup_size(8) fn advance(@builtin(global_invocation_id) id: vec3u) {
       for (var i = 0; i < 1; i++) { after[id.x] += before[id.x] + u32(textureLoad(picture, vec2(0), 1).r); }
     }`,
    { loopLimit: 100 },
  );
  const surface = new OffscreenCanvas(4, 4).getContext('webgpu')!;
  surface.configure({ device, format: 'rgba8unorm' });
  let state = timed.buffer('u32', 5);
  const frame = () => {
    const before = state;
    state = timed.scope(() => {
      const [picture, after] = [
        timed.texture({ size: [4, 4], mips: true }),
        timed.buffer('u32', 5),
      ];
      surface.configure({ device, format: 'rgba8unorm' });
      for (const target of [picture, surface.getCurrentTexture()]) {
        kernels.fill(
          { color: RED, z: 0 },
          { target, vertex: kernels.sheet, vertices: 3, depth: true },
        );
      }
      picture.generateMips();
      kernels.advance({ before, after, picture }, { threads: 5 });
      return after;
    });
    before.destroy();
    return [state.read(), timed.timings(), timed.findings()];
  };
  const burst = () => Promise.all(Array.from({ length: 10 }, frame).flat());
  await burst();
  const makers = [
    'createBuffer',
    'createTexture',
    'createBindGroup',
    'createComputePipeline',
    'createRenderPipeline',
  ] as const;
  const spies = makers.map((name) => vi.spyOn(device, name));
  onTestFinished(() => void vi.restoreAllMocks());
  const { live } = timed.memory;
  for (let round = 0; round < 4; round++) await burst();
  expect(spies.map((spy) => spy.mock.calls.length)).toEqual([0, 0, 0, 0, 0]);
  expect(timed.memory.live).toBe(live);
  expect([...(await state.read())]).toEqual([50, 50, 50, 50, 50]);
});
