import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decode } from './decode.ts';
import { createEncoder } from './encode.ts';
import { sizeWithCount } from './layout.ts';
import { mapSource } from '../syntax/mapped-text.ts';
import { parseType } from '../reflect/resolve-types.ts';
import { reflect } from '../reflect/reflect.ts';
import { randomStruct } from '../testing/random-struct.ts';
import type { WgslType } from './types.ts';

const lastStruct = (text: string) => reflect(mapSource({ text })).reflection.structs.at(-1)!;

function encode(type: WgslType, value: unknown): DataView {
  const view = new DataView(new ArrayBuffer(type.size));
  createEncoder(type, 'value')(view, 0, value);
  return view;
}

describe('layout', () => {
  // From the table "Alignment and size for host-shareable types" of the WGSL specification.
  test.each([
    ['f16', 2, 2],
    ['atomic<u32>', 4, 4],
    ['vec2f', 8, 8],
    ['vec3i', 16, 12],
    ['vec3h', 8, 6],
    ['vec4<u32>', 16, 16],
    ['mat3x2f', 8, 24],
    ['mat2x3f', 16, 32],
    ['mat4x3h', 8, 32],
    ['mat3x2h', 4, 12],
    ['array<vec3f, 3>', 16, 48],
  ])('%s has alignment %i and size %i', (text, align, size) => {
    expect(parseType(text)).toMatchObject({ align, size });
  });

  test.each([
    ['struct S { a: vec3f, b: vec3f }', [0, 16], 32],
    ['struct T { a: vec3f, b: f32 }', [0, 12], 16],
    ['struct M { m: mat3x3f, k: f32 }', [0, 48], 64],
    ['struct P { p: array<vec3u, 2>, q: array<array<vec2u, 2>, 2> }', [0, 32], 64],
    ['enable f16; struct H { a: f16, b: vec3h, c: mat3x3h, d: vec2h }', [0, 8, 16, 40], 48],
    ['struct S { a: array<f32, N * 2> } const N = 4u;', [0], 32],
    ['const A = 32; struct S { a: f32, @align(A) b: f32, @size(A * 2) c: f32 }', [0, 32, 36], 128],
    [
      'struct S { a: u32, b: Row } alias Row = array<V, max(2, 1 << 2)>; alias V = vec2f;',
      [0, 8],
      40,
    ],
    ['const D = vec2(2, 3); struct S { a: array<u32, D.x * D.y> }', [0], 24],
  ])('%s', (text, offsets, size) => {
    const struct = lastStruct(text);
    expect(struct.members.map(({ offset }) => offset)).toEqual(offsets);
    expect(struct.size).toBe(size);
  });

  test('a runtime-sized last member takes the length given', () => {
    expect(sizeWithCount(lastStruct('struct B { n: u32, v: array<vec3f> }'), 3)).toBe(64);
  });

  test.each(['vec5f', 'Particle', 'array<f32, N>', 'f32; alias X = u32', '', 'sampler'])(
    '"%s" has no layout',
    (text) => {
      expect(parseType(text)).toBeUndefined();
    },
  );
});

describe('encoding', () => {
  test('random nested structs decode to what was encoded', () => {
    fc.assert(
      fc.property(randomStruct(['f32', 'f16']), ({ declarations, value }) => {
        const type = lastStruct(`enable f16; ${declarations}`);
        expect(decode(type, encode(type, value))).toEqual(value);
      }),
      { numRuns: 300 },
    );
  });

  test('a flat matrix fills padded columns', () => {
    const { buffer } = encode(parseType('mat3x3f')!, [1, 2, 3, 4, 5, 6, 7, 8, 9]);
    expect([...new Float32Array(buffer)]).toEqual([1, 2, 3, 0, 4, 5, 6, 0, 7, 8, 9, 0]);
  });

  test('f16 is IEEE 754 binary16', () => {
    const { buffer } = encode(parseType('vec3h')!, [1, -2, 65504]);
    expect([...new Uint16Array(buffer)]).toEqual([0x3c00, 0xc000, 0x7bff]);
  });

  test.each([
    [{ radius: -1, at: [[0, 0]] }, /value\.radius: expected a whole number from 0 .*got -1/],
    [{ radius: 1.5, at: [[0, 0]] }, /value\.radius: .*got 1\.5/],
    [{ raduis: 1, at: [[0, 0]] }, /Got 'raduis': did you mean 'radius'/],
    [{ radius: 1, at: [[0, '1']] }, /value\.at\[0\]\[1\]: expected a number .*the string "1"/],
    [
      { radius: 1, at: [[0, 0, 0]] },
      /value\.at\[0\]: expected 2 values \(vec2f\), got an array of 3/,
    ],
    [Promise.resolve(), /'await' missing/],
  ])('%j is refused, naming the member', (value, message) => {
    const type = lastStruct('struct P { radius: u32, at: array<vec2f, 1> }');
    expect(() => encode(type, value)).toThrow(message);
  });
});

test('a count that cannot be worked out is an error, never a runtime-sized array', () => {
  const text = 'struct S { a: array<f32, countOneBits(7u)> }';
  expect(() => lastStruct(text)).toThrow(/^1:26: .*cannot work out this constant/);
});
