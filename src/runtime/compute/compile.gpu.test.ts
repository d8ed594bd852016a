import { expect, test } from 'vitest';
import { sharedGpu } from '../../../tests/support/gpu.ts';
import { WgslError } from '../index.ts';

const gpu = await sharedGpu();

test('imports run, through modules and past clashing names', async () => {
  const modules = {
    base: 'const K = 100u; const WIDTH = 4u; struct Pair { a: u32, b: u32 }',
    sums: `import package::base::{K, Pair};
      @group(0) @binding(1) var<uniform> pair: Pair;
      fn helper() -> u32 { return K; }
      fn sum() -> u32 { return pair.a + pair.b + helper(); }`,
  };
  const { kernels, structs } = await gpu.compile(
    `import package::sums::sum as total;
    const K = 1000u;
    fn helper() -> u32 { return K; }
    @group(0) @binding(0) var<storage, read_write> data: array<u32>;
    @compute @workgroup_size(package::base::WIDTH) fn main(@builtin(global_invocation_id) id: vec3u) {
      data[id.x] = total() + helper();
    }`,
    { modules },
  );
  const data = gpu.buffer('u32', 2);
  kernels.main!({ data, pair: { a: 1, b: 20 } }, { threads: 1 });
  expect([...(await data.read())]).toEqual([1121, 0]);
  expect(structs.Pair!.size).toBe(8);
});

const IMPORT = 'import package::noise::fbm;\n';
const USER = `${IMPORT}fn f() { _ = fbm(); }`;
const NOISE = 'fn fbm() -> f32 { return 1; }';

test.each([
  ['plain WGSL', 'fn f() {\n  _ = oops;\n}', NOISE, [undefined, 2, 7]],
  ['CRLF text', 'fn f() {\r\n\r\n  _ = oops;\r\n}', NOISE, [undefined, 3, 7]],
  [
    'a line of wide characters',
    '// é😀\nfn f() { /* ü😀 */ _ = oops; }',
    NOISE,
    [undefined, 2, 24],
  ],
  [
    'the importer',
    `${IMPORT}fn f() { _ = package::noise::fbm() + oops; }`,
    NOISE,
    [undefined, 2, 38],
  ],
  ['a module', USER, '// Noise\n\nfn fbm() -> f32 {\n  return oops;\n}', ['noise', 4, 10]],
  ["the importer's syntax", `${IMPORT}fn f() {\n  let x = ;\n}`, NOISE, [undefined, 3, 11]],
  ["a module's syntax", USER, '\nfn fbm() -> f32 { let x = ; }', ['noise', 2, 27]],
])('an error in %s is placed where it was written', async (_, text, noise, place) => {
  const error = await gpu.compile(text, { modules: { noise } }).catch((error) => error);
  expect(error).toBeInstanceOf(WgslError);
  const { module, line, column } = error.diagnostics[0];
  expect([module, line, column]).toEqual(place);
});

test('half-typed code either compiles or gives a WgslError', async () => {
  const text = `${IMPORT}struct S { @align(16) a: array<f32, 2> }
    @group(0) @binding(0) var<storage, read_write> s: S;
    @compute @workgroup_size(8) fn main() { for (var i = 0; i < 2; i++) { s.a[i] = fbm(); } } /* end */`;
  const attempts = Array.from(text, (_, length) =>
    gpu.compile(text.slice(0, length), { modules: { noise: NOISE } }).catch((error) => {
      expect(error, text.slice(0, length)).toBeInstanceOf(WgslError);
    }),
  );
  await Promise.all(attempts);
});

/** What `result`, an expression beside `declarations`, comes to in a guarded kernel. */
async function evaluate(declarations: string, result: string, modules = {}): Promise<number> {
  const { kernels } = await gpu.compile(
    `${declarations}
    @group(0) @binding(0) var<storage, read_write> out: i32;
    @compute @workgroup_size(2) fn main() { out = ${result}; }`,
    { modules },
  );
  const out = gpu.buffer('i32', 1);
  kernels.main!({ out }, { threads: 1 });
  return (await out.read())[0]!;
}

test.each([
  [
    "a module's function named as a built-in",
    'import package::m::f;',
    'f() + max(1, 2)',
    'fn max(a: i32, b: i32) -> i32 { return 50; } fn f() -> i32 { return max(0, 0); }',
    52,
  ],
  [
    "the importer's function named as a built-in",
    'import package::m::f; fn max(a: i32, b: i32) -> i32 { return 50; }',
    'f() + max(0, 0)',
    'fn f() -> i32 { return max(1, 2); }',
    52,
  ],
  [
    "a local named as a module's constant",
    'fn g() -> i32 { let K = 1; return K + package::m::K; }',
    'g()',
    'const K = 20;',
    21,
  ],
  [
    "a module's local named as an import's alias",
    'import package::m::{K as k, f};',
    'k + f()',
    'const K = 20; fn f() -> i32 { let k = 1; return K + k; }',
    41,
  ],
  [
    'a local named as a renamed constant',
    'import package::m::f; const K = 300;',
    'K + f()',
    'const K = 20; fn f() -> i32 { let K0 = 1; let K1 = 2; return K + K0 + K1; }',
    323,
  ],
])('%s captures nothing', async (_, declarations, result, m, expected) => {
  expect(await evaluate(declarations, result, { m })).toBe(expected);
});

test.each([
  [
    'templates beside comparisons',
    'fn f(a: i32) -> i32 { return i32(a < 2 || a > 3) + array<i32, (8 >> 2)>(1, 2)[a >> 2]; }',
    3,
  ],
  ['hexadecimal floats', 'fn f(a: i32) -> i32 { return i32(0x1.8p1f + .5e1 + 1.); }', 9],
  [
    'empty statements and, where the compiler has them, attributes on statements',
    `fn f(a: i32) -> i32 { ${navigator.userAgent.includes('Firefox') ? '' : '@diagnostic(off, derivative_uniformity)'} { ; return a; } };`,
    4,
  ],
  [
    'assertions and mixed cases',
    'const_assert 1 < 2; fn f(a: i32) -> i32 { const_assert(true); switch a { case 1, default, 2,: { return 7; } } }',
    7,
  ],
  [
    'names that WESL gives a meaning',
    'fn f(a: i32) -> i32 { let lib = 1; let constants = 2; let env = 3; return lib + constants + env; }',
    6,
  ],
  [
    'a struct sized by an override elsewhere',
    'override N = 4; var<workgroup> w: array<i32, N>; struct Flag { on: bool } fn f(a: i32) -> i32 { w[1] = a; return w[1]; }',
    4,
  ],
  [
    'counts from built-in calls',
    'struct S { a: array<i32, clamp(9, 1, 4)>, b: array<i32, u32(ceil(sqrt(10.0)))>, c: array<i32, array(1, 2)[1]> } fn f(a: i32) -> i32 { return S().a[3]; }',
    0,
  ],
])('WGSL with %s runs', async (_, declarations, expected) => {
  expect(await evaluate(declarations, 'f(4)')).toBe(expected);
});
