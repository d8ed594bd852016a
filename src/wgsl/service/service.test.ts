import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { stdFns } from 'wesl/core';
import { parseNotebook } from '../../notebook/file/parse.ts';
import { applyEdits, mapSource } from '../syntax/mapped-text.ts';
import { findPasted } from '../syntax/pasted-characters.ts';
import { Analysis } from './analysis.ts';
import { BUILTINS } from './builtins.ts';
import { rowsOf, spansOf } from './byte-map.ts';
import { complete, signatureHelp } from './complete.ts';
import { hover } from './describe.ts';
import { format } from './format.ts';
import { rename } from './rename.ts';
import { tokenize } from './tokens.ts';

const NOISE = `// Layered noise.
fn fbm(p: vec2f, octaves: u32) -> f32 { return hash(p); }
fn hash(p: vec2f) -> f32 { return p.x; }
struct Lamp { at: vec3f, tint: vec3f }`;
const HEAD = `import package::noise::{fbm, Lamp};
@group(0) @binding(0) var<storage> lamps: array<Lamp>;
`;

/** `‸` marks the caret. */
function at(text: string) {
  const file = { id: 'main', source: text.replace('‸', '') };
  return [[{ id: 'noise', name: 'noise', source: NOISE }, file], file, text.indexOf('‸')] as const;
}
const body = (code: string) => `${HEAD}fn f(id: vec3u) {\n  let near = lamps[0];\n  ${code}`;
const labels = (text: string) => complete(...at(text)).map(({ label }) => label);
const hovered = (text: string) => hover(new Analysis(at(text)[0], at(text)[1]), at(text)[2]);
const examples = readdirSync('examples')
  .filter((name) => name.endsWith('.md'))
  .flatMap((name) => parseNotebook(readFileSync(`examples/${name}`, 'utf8')).cells)
  .flatMap(({ language, source }) => (language === 'wgsl' ? [source] : []));

describe('completion', () => {
  test.each([
    [body('let a = near.‸'), ['at', 'tint']],
    [body('if (lamps[id.x + 1].t‸ {\n}\n}'), ['at', 'tint']],
    [body('let p = &lamps[0]; return (*p).‸'), ['at', 'tint']],
    [body('let a = 1 + max(near.at.xy, vec2f()).‸\n}'), ['x', 'y', 'xy', 'r', 'g', 'rg']],
    [body('for (var i = near; i.‸'), ['at', 'tint']],
    ['import package::‸', ['noise']],
    ['import package::noise::{fbm, ‸', ['fbm', 'hash', 'Lamp']],
    ['var<storage, ‸', ['read', 'read_write']],
    [body('// near.‸'), []],
    [body('let a = 1.‸'), []],
    [body('let ne‸'), []],
  ])('%#: exactly what fits', (text, expected) => expect(labels(text)).toEqual(expected));

  test.each([
    ['@‸', 'workgroup_size'],
    ['fn f(@builtin(‸', 'global_invocation_id'],
    ['var<‸', 'workgroup'],
    ['var t: texture_storage_2d<‸', 'rgba16float'],
    [`${HEAD}struct S { a: ‸`, 'Lamp'],
    [body('id.zy‸'), 'zyx'],
    [body('let a = ‸\n}\nfn later() {}'), 'later'],
  ])('%s offers %s', (text, label) => expect(labels(text)).toContain(label));

  test('names follow scope, nearest first', () => {
    const found = labels(
      body('{ let gone = 1; }\n for (var i = 0; i < 2; i++) { let a = s‸\n let after = 1; } }'),
    );
    expect(found.slice(0, 3)).toEqual(['i', 'near', 'id']);
    expect(found).toEqual(expect.arrayContaining(['fbm', 'lamps', 'smoothstep']));
    for (const name of ['gone', 'after', 'hash']) expect(found).not.toContain(name);
  });

  test('nothing throws on a text cut anywhere', () => {
    fc.assert(
      fc.property(fc.constantFrom(...examples), fc.nat(), fc.nat(30), (source, cut, gap) => {
        const offset = cut % source.length;
        const text = `${source.slice(0, offset)}‸${source.slice(offset + gap)}`;
        expect(() => [labels(text), hovered(text), signatureHelp(...at(text))]).not.toThrow();
      }),
      { numRuns: 200 },
    );
  });
});

test('every built-in function that wesl lists is described', () => {
  expect([...BUILTINS.keys()].sort()).toEqual([...stdFns, 'assert', 'printf'].sort());
});

test('formatting leaves the text of a printf alone', () => {
  const text = String.raw`"a=%u;{  // \"%.2f\" ,"`;
  expect(format(`fn f() {\nprintf( ${text},a,b );\n}`)).toBe(
    `fn f() {\n  printf(${text}, a, b);\n}`,
  );
});

test.each([
  ['let a = ne‸ar.at * 2; }', 'let near: Lamp', ''],
  ['let ‸a = near.at.xy * 2; }', 'let a: vec2f', ''],
  ['let a = near.t‸int; }', 'tint: vec3f', ''],
  ['let a = i‸d.x; }', 'id: vec3u', ''],
  ['let a = id.x‸y; }', 'xy: vec2u', ''],
  ['_ = f‸bm(vec2f(), 1); }', 'fn fbm(p: vec2f, octaves: u32) -> f32', 'Layered noise.'],
  ['_ = sq‸rt(', 'fn sqrt(x: T) -> T', 'The square root. T is f32 or f16, or a vector of them.'],
])('hovering %s', (text, code, comment) => {
  expect(hovered(body(text))).toMatchObject({ code, text: comment });
});

test('a struct is drawn with the padding in and between its members', () => {
  const { layout } = hovered(
    `${HEAD}struct ‸S { a: f32, m: mat2x3f, lamp: Lamp, big: array<vec4f, 9> }`,
  )!;
  const rows = rowsOf(spansOf(layout!)).map(
    ({ offset, repeats, cells }) =>
      `${offset}×${repeats} ${cells.map(({ span, bytes }) => `${span.path ?? '-'}:${bytes}`).join(' ')}`,
  );
  expect(rows).toEqual([
    '0×1 a:4 -:12',
    '16×1 m[0]:12 -:4',
    '32×1 m[1]:12 -:4',
    '48×1 lamp.at:12 -:4',
    '64×1 lamp.tint:12 -:4',
    '80×1 big[0]:16',
    '96×8 big[1…8]:16',
  ]);
});

test.each([
  ['fbm(vec2f(1, 2), ‸', 'octaves: u32'],
  ['clamp(array<f32, 2>(1, 2)[0], 0, (1 + ‸', 'high: T'],
  ['atomicAdd(‸', 'a: ptr<AS, atomic<T>>'],
  ['Lamp(vec3f(), ‸', 'tint: vec3f'],
])('signature help in %s', (text, parameter) => {
  const { signatures, activeSignature, activeParameter } = signatureHelp(
    ...at(body(`let a = ${text}`)),
  )!;
  const { label, parameters } = signatures[activeSignature]!;
  expect(label.slice(...parameters[activeParameter]!)).toBe(parameter);
});

describe('rename', () => {
  function renamed(text: string, name: string) {
    const [files, file, offset] = at(text);
    const result = rename(files, file, offset, name);
    if ('refusal' in result) return result.refusal;
    return files.map(
      ({ id, source }) => applyEdits(mapSource({ text: source }), result.edits.get(id) ?? []).text,
    );
  }

  test.each([
    ['_ = f‸bm(vec2f(), 1) + package::noise::fbm(vec2f(), 2); }', 'fbm'],
    ['_ = near.ti‸nt; }', 'tint'],
    ['var b: La‸mp = Lamp(); }', 'Lamp'],
  ])('%s reaches the module and the import', (code, old) => {
    const expected = [NOISE, body(code).replace('‸', '')].map((text) =>
      text.replaceAll(old, 'fresh'),
    );
    expect(renamed(body(code), 'fresh')).toEqual(expected);
  });

  test('leaves a namesake and a comment alone', () => {
    expect(renamed('fn f(‸a: f32) { { let a = 1; _ = a; } _ = a; /* a */ }', 'bb')[1]).toBe(
      'fn f(bb: f32) { { let a = 1; _ = a; } _ = bb; /* a */ }',
    );
  });

  test.each([
    ['_ = f‸bm(vec2f(), 1); }', 'hash', /already/],
    ['_ = f‸bm(vec2f(), 1); }', 'near', /already/],
    ['_ = f‸bm(vec2f(), 1); }', 'lamps', /already/],
    ['_ = ne‸ar; _ = sin(1.0); }', 'sin', /already/],
    ['_ = near.a‸t; }', 'tint', /already/],
    ['let ‸b = 1; }', 'near', /already/],
    ['_ = ne‸ar; }', 'loop', /cannot be a name/],
    ['_ = s‸in(1.0); }', 'a', /Only a name/],
    ['_ = ne‸ar; near + }', 'a', /syntax/],
  ])('refuses %s as %s', (code, name, why) => expect(renamed(body(code), name)).toMatch(why));
});

describe('format', () => {
  test('spaces and indents', () => {
    const messy = `struct S{a:f32,// one\nb:array<vec2<f32>,2>}\n\n\n@compute @workgroup_size (8,8)\nfn f(p:ptr<function,f32>)->f32{var<function> a:array<i32,2>=array(1,-2);\nfor(var i=0;i<2;i++){\n*p=*p*-a[i]>>1;}\nif(a[0]<1&&a[1]>2){return - -1;}else{a[0]=1+\n2;\n}}`;
    expect(format(messy)).toBe(`struct S {
  a: f32, // one
  b: array<vec2<f32>, 2>
}

@compute @workgroup_size(8, 8)
fn f(p: ptr<function, f32>) -> f32 {
  var<function> a: array<i32, 2> = array(1, -2);
  for (var i = 0; i < 2; i++) {
    *p = *p * -a[i] >> 1;
  }
  if (a[0] < 1 && a[1] > 2) { return - -1; } else {
    a[0] = 1 +
      2;
  }
}`);
  });

  test('keeps every token and comment, and is idempotent, on examples and on token soup', () => {
    const pieces = [
      ...'a 1 1. .5 e array vec2 var struct fn if else < > >> >= = - -- & * / ( ) [ ] { } ; , . : :: @ /*c*/'.split(
        ' ',
      ),
      '// c\n',
      '\n',
      '\n\n',
    ];
    const soup = fc
      .array(fc.tuple(fc.constantFrom(...pieces), fc.constantFrom('', ' ')), { maxLength: 40 })
      .map((all) => all.flat().join(''));
    const texts = (source: string) => tokenize(source).map(({ text }) => text.trimEnd());
    fc.assert(
      fc.property(
        fc.oneof({ weight: 30, arbitrary: soup }, fc.constantFrom(...examples)),
        (source) => {
          const once = format(source);
          expect(texts(once)).toEqual(texts(source));
          expect(format(once)).toBe(once);
        },
      ),
      { numRuns: 3000 },
    );
  });
});

test('pasted characters become plain ones, and letters stay', () => {
  const text = 'let\u00a0größe = ﬂoor(a − b\u200b) × “c”;';
  expect(applyEdits(mapSource({ text }), findPasted(text)).text).toBe(
    'let größe = floor(a - b) * "c";',
  );
});
