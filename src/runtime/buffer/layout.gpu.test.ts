import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileMain, plainDevice, sharedGpu } from '../../../tests/support/gpu.ts';
import { randomStruct } from '../../wgsl/testing/random-struct.ts';
import { createGpu } from '../index.ts';

const gpu = await sharedGpu();
const hasF16 = gpu.device.features.has('shader-f16');

/** Compiles a kernel that stores each expression about `input` as an `f32`. */
async function probe(declarations: string, type: string, expressions: string[]) {
  const { kernels, structs } = await gpu.compile(`${declarations}
    @group(0) @binding(0) var<storage> input: ${type};
    @group(0) @binding(1) var<storage, read_write> out: array<f32>;
    @compute @workgroup_size(1) fn main() {
      ${expressions.map((expression, i) => `out[${i}] = f32(${expression});`).join('\n')}
    }`);
  async function run(input: unknown): Promise<number[]> {
    const out = gpu.buffer('f32', expressions.length);
    kernels.main!({ input, out }, { threads: 1 });
    return [...(await out.read())];
  }
  return { run, struct: structs[type]!, structs };
}

test('random nested structs are laid out as the GPU reads them', async () => {
  await fc.assert(
    fc.asyncProperty(
      randomStruct(hasF16 ? ['f32', 'f16'] : ['f32']),
      async ({ declarations, value, leaves }) => {
        // Reading the second element tests the struct's size as well as its offsets.
        const { run, structs } = await probe(
          `${hasF16 ? 'enable f16;' : ''} ${declarations}`,
          'array<Root>',
          ['arrayLength(&input)', ...leaves.map(({ path }) => `input[1]${path}`)],
        );
        const buffer = gpu.buffer(structs.Root!, [value, value]);
        const expected = [2, ...leaves.map((leaf) => leaf.value)];
        const results = await Promise.all([run(buffer), run([value, value]), buffer.read()]);
        expect(results).toEqual([expected, expected, [value, value]]);
      },
    ),
    { numRuns: 40 },
  );
});

test('a matrix is given by columns', async () => {
  const column = [0, 1, 2].map((i) => `(input.m * vec3f(0, 0, 1))[${i}]`);
  const { run } = await probe('struct M { m: mat3x3f, k: f32 }', 'M', [...column, 'input.k']);
  expect(await run({ m: [1, 2, 3, 4, 5, 6, 7, 8, 9], k: 10 })).toEqual([7, 8, 9, 10]);
});

test('nested arrays read back equal', async () => {
  const { structs } = await gpu.compile(
    'struct P { p: array<vec3u, 2>, q: array<array<vec2u, 2>, 2> }',
  );
  // prettier-ignore
  const value = { p: [[1, 2, 3], [4, 5, 6]], q: [[[7, 8], [9, 10]], [[11, 12], [13, 14]]] };
  const buffer = gpu.buffer(structs.P!, value);
  expect([buffer.byteLength, await buffer.read()]).toEqual([64, value]);
});

test('a runtime-sized last member takes the length given', async () => {
  const { run, struct } = await probe('struct B { n: u32, v: array<vec3f> }', 'B', [
    'arrayLength(&input.v)',
    'input.v[2].z',
  ]);
  // prettier-ignore
  const value = { n: 1, v: [[1, 2, 3], [4, 5, 6], [7, 8, 9]] };
  const buffer = gpu.buffer(struct, value);
  expect(buffer.byteLength).toBe(64);
  expect(await Promise.all([run(buffer), run(value), buffer.read()])).toEqual([
    [3, 9],
    [3, 9],
    value,
  ]);
});

test("a struct's padding is not counted as elements of its last member", async () => {
  const { run, struct } = await probe('struct B { a: vec4f, v: array<f32> }', 'B', [
    'arrayLength(&input.v)',
  ]);
  const value = { a: [0, 0, 0, 0], v: [1, 2, 3, 4, 5] };
  expect(await Promise.all([run(gpu.buffer(struct, value)), run(value)])).toEqual([[5], [5]]);
});

const HALVES = 'enable f16; struct H { a: f16, b: vec3h, c: mat3x3h, d: vec2h }';

test.runIf(hasF16)('f16 members reach the kernel', async () => {
  const { run } = await probe(HALVES, 'H', ['input.a', 'input.b.z', 'input.c[2].x', 'input.d.y']);
  const value = { a: 0.5, b: [1, 2, 3], c: [1, 2, 3, 4, 5, 6, 7, 8, 9], d: [10, 11] };
  expect(await run(value)).toEqual([0.5, 3, 7, 11]);
});

test('f16 on a device without it names the feature', async () => {
  const plain = await createGpu({ device: await plainDevice() });
  await expect(plain.compile(HALVES)).rejects.toThrow('shader-f16');
  plain.destroy();
});

test('directives, trailing commas, expressions and accents run', async () => {
  const main = await compileMain(
    gpu,
    `
    requires readonly_and_readwrite_storage_textures;
    diagnostic(off, derivative_uniformity);
    const B = 2;
    struct S { größe: f32, v: array<vec2<f32,>, 4,> }
    @group(0,) @binding(B + 1) var<storage> s: S;
    @group(0) @binding(0) var<storage, read_write> out: f32;
    @compute @workgroup_size(2,) fn main() { out = s.größe + s.v[3].y; }`,
  );
  const out = gpu.buffer('f32', 1);
  main({ s: { größe: 10, v: [1, 2, 3, 4, 5, 6, 7, 8] }, out }, { threads: 1 });
  expect([...(await out.read())]).toEqual([18]);
});
