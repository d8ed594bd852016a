import { afterAll, expect, test } from 'vitest';
import { compileMain } from '../../../tests/support/gpu.ts';
import { createGpu } from '../index.ts';

const gpu = await createGpu();
afterAll(() => gpu.destroy());

const main = (body: string, above = '') => `${above}
@group(0) @binding(0) var<storage, read_write> data: array<f32>;
@group(0) @binding(1) var<storage> input: array<f32>;
@group(0) @binding(2) var<uniform> factor: f32;
@compute @workgroup_size(4) fn main(@builtin(global_invocation_id) id: vec3u) { ${body} }`;

const MISTAKES: [mistake: string, source: string, hint: RegExp][] = [
  ['adding i32 to u32', main('let i = 1i; data[id.x + i] = 0;'), /signed and unsigned/],
  [
    'comparing i32 with u32',
    main('for (var i = 0; i < id.x; i++) { data[i] = 0; }'),
    /signed and unsigned/,
  ],
  ['multiplying f32 by u32', main('data[0] = factor * id.x;'), /f32\(n\)/],
  ['storing u32 in f32', main('data[0] = id.x;'), /f32\(n\)/],
  [
    'a barrier under a condition',
    main('if (id.x > 1) { workgroupBarrier(); }'),
    /Every invocation/,
  ],
  [
    'a uniform array of f32',
    main('data[0] = taps[0];', '@group(1) @binding(0) var<uniform> taps: array<f32, 4>;'),
    /16 bytes/,
  ],
  ['assigning to let', main('let a = 1; a = 2;'), /Declare it with 'var'/],
  ['assigning to a parameter', 'fn f(a: f32) { a = 2; }', /Declare it with 'var'/],
  ['writing read-only storage', main('input[0] = 1;'), /read_write/],
  ['writing a uniform', main('factor = 1;'), /read_write/],
  ['assigning to a swizzle', main('var v = vec3f(); v.xy = vec2f();'), /one component/],
  ['reading an atomic', main('data[n + 1] = 0;', 'var<workgroup> n: atomic<u32>;'), /atomicLoad/],
  [
    'sampling in a compute kernel',
    main(
      'data[0] = textureSample(t, s, vec2f()).x;',
      '@group(1) @binding(0) var t: texture_2d<f32>; @group(1) @binding(1) var s: sampler;',
    ),
    /textureSampleLevel/,
  ],
  ['a conditional operator', main('data[0] = id.x > 1 ? 1.0 : 0.0;'), /select\(/],
  ['an if without braces', main('if (id.x > 1) return;'), /braces/],
  ['a bool in a buffer', main('_ = on;', '@group(1) @binding(0) var<uniform> on: bool;'), /u32/],
  ['a reserved word', main('let target = 1;'), /another name/],
  ['arrayLength without &', main('_ = arrayLength(data);'), /&/],
  ['a CUDA barrier', main('__syncthreads();'), /is workgroupBarrier\(\)/],
  ['a CUDA index', main('data[threadIdx.x] = 0;'), /local_invocation_id/],
  ['a Metal vector', main('_ = float3(1);'), /float3 is vec3f\./],
  ['a C function', main('_ = sqrtf(2.0);'), /sqrtf is sqrt\./],
  ['a C declaration', main('int i = 0;'), /starts with 'let' or 'var'/],
  ['a pasted minus sign', main('data[0] = 1 − 2;'), /minus sign \(U\+2212\)/],
  ['a no-break space', main('let\u00a0a = 1;'), /no-break space \(U\+00A0\)/],
];

/** Firefox does not check barriers, and Chromium has extensions that allow the other two. */
const ACCEPTED = navigator.userAgent.includes('Firefox')
  ? ['a barrier under a condition']
  : ['a uniform array of f32', 'assigning to a swizzle'];

test.each(MISTAKES)('%s gets a hint', async (mistake, source, hint) => {
  const message = await gpu.compile(source).then(
    () => undefined,
    (error) => error.message,
  );
  if (message === undefined) expect(ACCEPTED).toContain(mistake);
  else expect(/^Hint: .*/m.exec(message)?.[0], message).toMatch(hint);
});

test('a call with its buffers in a row, as in CUDA, is told what it gave', async () => {
  const kernel = await compileMain(gpu, main('data[0] = input[0];'));
  const [data, input] = [gpu.buffer('f32', 1), gpu.buffer('f32', 1)];
  expect(() => kernel(data as never, input as never)).toThrow(/options such as.*got a Buffer/);
});

test('an error that needs no hint gets none, whatever else is on its line', async () => {
  const error = await gpu.compile(main('let a: i32 = 1; let b: u32 = nope;')).catch((e) => e);
  expect(error.message).toContain('nope');
  expect(error.message).not.toContain('Hint');
});
