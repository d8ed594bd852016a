import { describe, expect, test } from 'vitest';
import { mapSource } from '../syntax/mapped-text.ts';
import { outlineWgsl } from '../syntax/outline.ts';
import { reflect } from './reflect.ts';

const reflectText = (text: string) => reflect(mapSource({ text })).reflection;

test('directives, trailing commas, expressions and accents are reflected', () => {
  const { bindings, structs } = reflectText(`
    requires readonly_and_readwrite_storage_textures;
    diagnostic(off, derivative_uniformity);
    const B = 2;
    struct S { größe: f32, // 0..10 = 2
      v: array<vec2<f32,>, 4,>, }
    @group(0,) @binding(B + 1) var<storage, read_write,> s: S;`);
  expect(bindings).toMatchObject([
    { name: 's', group: 0, binding: 3, access: 'read_write', type: { size: 40 } },
  ]);
  expect(structs[0]!.members[0]).toMatchObject({ name: 'größe', comment: '0..10 = 2' });
});

test('textures and samplers are reflected', () => {
  const types = [
    'texture_2d_array<u32>',
    'texture_depth_cube',
    'texture_storage_3d<r32float, read_write>',
    'sampler_comparison',
    'texture_multisampled_2d<f32>',
  ];
  const text = types.map((type, i) => `@group(1) @binding(${i}) var t${i}: ${type};`).join('');
  expect(reflectText(text).bindings).toMatchObject([
    { kind: 'texture', dimension: '2d-array', sampleType: 'u32' },
    { kind: 'texture', dimension: 'cube', sampleType: 'depth' },
    { kind: 'storage-texture', dimension: '3d', format: 'r32float', access: 'read_write' },
    { kind: 'sampler', comparison: true },
    { kind: 'texture', dimension: '2d', multisampled: true },
  ]);
});

test('overrides are reflected, and give the workgroup size their defaults', () => {
  const { overrides, entryPoints } = reflectText(`
    override W = 8u; override H = W / 2; @id(7) override gain: f32; override n = 3; override on = true;
    @compute @workgroup_size(W, H) fn main() {}`);
  expect(overrides).toEqual([
    { name: 'W', scalar: 'u32', required: false },
    { name: 'H', scalar: 'u32', required: false },
    { name: 'gain', scalar: 'f32', id: 7, required: true },
    { name: 'n', scalar: 'i32', required: false },
    { name: 'on', scalar: 'bool', required: false },
  ]);
  expect(entryPoints[0]).toMatchObject({ workgroupSize: [8, 4, 1], overrides: ['W', 'H'] });
});

describe('an entry point', () => {
  const entry = (body: string) =>
    reflectText(`
      @group(0) @binding(0) var<storage, read_write> a: array<u32>;
      @group(0) @binding(1) var<storage, read_write> b: array<u32>;
      @group(0) @binding(2) var<storage, read_write> n: atomic<u32>;
      @group(0) @binding(3) var image: texture_2d<f32>;
      @group(0) @binding(4) var out: texture_storage_2d<rgba8unorm, write>;
      @group(0) @binding(5) var s: sampler;
      alias Cell = ptr<storage, u32, read_write>;
      fn first() -> u32 { return a[0]; }
      fn put(p: Cell) { *p = 1; }
      fn relay(to: Cell, source: Cell) { let q = to; if (*source > 0) { put(q); } }
      fn look(t: texture_2d<f32>) -> vec4f { return textureSampleLevel(t, s, vec2f(), 0); }
      fn wait() { workgroupBarrier(); }
      @compute @workgroup_size(1) fn main() { ${body} }`).entryPoints[0]!;

  test.each([
    ['a[0] = b[0];', 'a:w b:r'],
    ['a[b[0]] += 1;', 'a:rw b:r'],
    ['a[0]++;', 'a:rw'],
    ['let p = &a; let q = &(*p)[b[0]]; *q = 1;', 'a:w b:r'],
    ['let p = &a; p[0] = 1;', 'a:w'],
    ['let p = &a[0]; var x = *p; x = 2;', 'a:r'],
    ['relay(&a[0], &b[0]);', 'a:w b:r'],
    ['b[0] = arrayLength(&a);', 'a: b:w'],
    ['_ = &a;', 'a:'],
    ['var a = 1; a = 2;', ''],
    ['{ let a = 1; } a[0] = 2;', 'a:w'],
    ['switch first() { default {} }', 'a:r'],
    ['switch 1 { case 1 { a[0] = 1; } default { b[0] = 1; } }', 'a:w b:w'],
    ['for (a[0] = 0; false; b[0]++) {}', 'a:w b:rw'],
    ['loop { continuing { b[0] = 1; break if a[0] == 0; } }', 'a:r b:w'],
    ['if false {} else if a[0] > 0 {} else { b[0] = 1; }', 'a:r b:w'],
    ['_ = atomicLoad(&n);', 'n:r'],
    ['atomicStore(&n, a[0]);', 'a:r n:w'],
    ['a[atomicAdd(&n, 1)] = 1;', 'a:w n:rw'],
    ['_ = atomicCompareExchangeWeak(&n, 0, 1).exchanged;', 'n:rw'],
    ['textureStore(out, vec2u(), textureLoad(image, vec2u(), 0));', 'image:r out:w'],
    ['_ = textureDimensions(out);', 'out:'],
    ['_ = look(image);', 'image:rs s:rs'],
  ])('with `%s` uses "%s"', (body, expected) => {
    const uses = entry(body).uses.map(
      ({ name, reads, writes, samples }) =>
        `${name}:${reads ? 'r' : ''}${writes ? 'w' : ''}${samples ? 's' : ''}`,
    );
    expect(uses.join(' ')).toBe(expected);
  });

  test('is collective only if it reaches a barrier', () => {
    expect([entry('wait();').collective, entry('').collective]).toEqual([true, false]);
  });

  test('has a fingerprint of only what it reaches', () => {
    expect(entry('_ = first();').fingerprint).toContain('return a[0]');
    expect(entry('').fingerprint).not.toContain('return a[0]');
  });
});

test('the outline survives broken code and skips comments', () => {
  expect(
    outlineWgsl(`import package::{noise::{a, b}, color::c};
      /* /* nested */ struct Hidden {} */ struct Größe { x }
      @compute @workgroup_size(8) fn main( { let = ; } // @compute fn other`),
  ).toEqual({ entryPoints: ['main'], structs: ['Größe'], imports: ['noise', 'color'] });
});
