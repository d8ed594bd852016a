import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { collectDeclarations } from '../../../build/cell-declarations.ts';
import { createCell, type Cell } from '../../notebook/model.ts';
import { parseNotebook } from '../../notebook/file/parse.ts';
import { tryReflect } from '../../wgsl/service/try-reflect.ts';
import { callCell } from '../wgsl/call-cell.ts';
import { EVERY_KIND, LONE_STAGES } from '../testing/every-kind.ts';
import { CellTypes } from './cell-types.ts';

const types = new CellTypes(collectDeclarations());
const kernels = createCell('wgsl', EVERY_KIND);
const setUp = createCell(
  'ts',
  `const data = gpu.buffer('f32', 4), params = { gain: 1 }, target = gpu.texture({ size: [1, 1] });
const one = { threads: 1 };
const rest = { particles: gpu.buffer(Particle, 1), world: gpu.buffer(World, { n: 1, hits: 0, all: [] }), points: [1, 2, 3],
  frame: [1], total: gpu.buffer('u32', 1), nested: gpu.buffer(new Uint8Array(32)) };`,
);

/** `‸` marks the caret. */
function open(text: string, above: Cell[] = [kernels, setUp]) {
  const cell = createCell('ts', text.replace('‸', ''));
  types.setCells([...above, cell]);
  return [cell.id, text.indexOf('‸')] as const;
}
const problems = (text: string, above?: Cell[]) =>
  types
    .problems(open(text, above)[0])
    .map(({ start, end, message }) => `${text.slice(start, end)} → ${message}`);

test.each([
  'scale({ data, params }, one); scale({ data: data.raw, params: controls(Params), source: target }, one)',
  'scale({ data: gpu.buffer(Uint16Array.of(1)), params: gpu.buffer(Params, { gain: 1 }) }, { workgroups: target.size })',
  "buffers({ ...rest, points: gpu.buffer('vec3<f32>', 1) }, { threads: 1, constants: { SCALE: 1 } })",
  'shine({ params, frame: [1] }, { target, vertex: place })',
  'const size = [1, 2], load = [0, 0, 0, 1]; ids({}, { target: gpu.texture({ size }), load })',
  'function f(a) { let b; return [a][0].c + b; } (await target.read()).reduce((a, b) => a + b)',
  "import type { Buffer } from 'kernelbook'; const run = (data: Buffer) => scale({ data, params }, one)",
  'const p: Particle = { at: [0, 0], mass: 1, tag: 0 }; gpu.buffer(Particle, [p]); Particle.size; setTimeout(() => {}, 1)',
])('accepts %s', (text) => expect(problems(text)).toEqual([]));

test.each([
  ['scale({ dtaa: data, data, params }, one)', /^dtaa → 'dtaa' is not expected/],
  ['scale({ data, parms: params }, one)', /^parms → .*Did you mean 'params'/],
  ['scale({ params }, one)', /'data' is missing \(var<storage, read_write> data: array<f32>\)/],
  [
    "scale({ data: gpu.buffer('u32', 1), params }, one)",
    /^data → .*array<f32> cannot take Buffer<Uint32Array>/,
  ],
  ['scale({ data: target, params }, one)', /^data → .*cannot take Texture/],
  ['scale({ data: [1], params }, one)', /^data → .*needs a gpu.buffer/],
  ['scale({ data, params: { gian: 1 } }, one)', /^gian → /],
  ["scale({ data, params: { gain: 'a' } }, one)", /^gain → /],
  ['scale({ data, params, source: data }, one)', /^source → .*texture_2d<f32> cannot take Buffer/],
  [
    "buffers({ ...rest, points: gpu.buffer('vec4f', 1) }, { threads: 1, constants: { SCALE: 1 } })",
    /^points → /,
  ],
  [
    'buffers({ ...rest, particles: gpu.buffer(Params, 1) }, { threads: 1, constants: { SCALE: 1 } })',
    /^particles → /,
  ],
  ['buffers(rest, one)', /constants/],
  ['scale({ data, params }, { threads: 1, constants: { SCAEL: 1 } })', /^SCAEL → /],
  ['ids({}, { target, threads: 1 })', /^threads → /],
  ['shine({ params }, { target, vertex: place })', /'frame' is missing/],
  ['gpu.buffer(Particle, [{ at: [0, 0], mas: 1, tag: 0 }])', /mas/],
  ['gpu.dropTimings()', /^dropTimings → /],
  ['document.title', /^document → /],
])('underlines %s', (text, expected) =>
  expect(problems(text)).toEqual([expect.stringMatching(expected)]),
);

test.each([
  ['await gpu.buffer(Particle, 9).read()', 'Particle[]'],
  ['await gpu.buffer(Params, { gain: 1 }).read()', 'Params'],
  ['controls(Params)', 'Params'],
  [
    "controls({ a: { min: 0, max: 9 }, b: true, c: '#ff8800', d: { options: ['x', 'y'] }, e: 2 })",
    '{ a: number; b: boolean; c: number[]; d: "x" | "y"; e: number; }',
  ],
])('%s is %s', (expression, type) => {
  expect(types.hover(...open(`const ‸v = ${expression}`))?.code.replace(/\s+/g, ' ')).toBe(
    `const v: ${type}`,
  );
});

test('names flow down, and the nearest wins', () => {
  const above = [
    'const a = 1; let b = 1; type T = { n: number }; import { WgslError } from "kernelbook";',
    'export const a = "text", { c: [d] } = { c: [true] };',
  ].map((source) => createCell('ts', source));
  const ignored = createCell('ts', 'const a = 1, e = 1', ['static']);
  expect(
    problems('a.length; b = 2; const t: T = { n: b }; new WgslError([]); d; e', [
      ...above,
      ignored,
    ]),
  ).toEqual(["e → Cannot find name 'e'."]);
  expect(types.definition(...open('‸a', above))).toEqual({ id: above[1]!.id, start: 13, end: 14 });
  expect(types.hover(...open('‸b', above))?.code).toBe('let b: number');
});

test('completion, documentation and signatures', () => {
  const labels = (text: string) => types.complete(...open(text)).map(({ label }) => label);
  expect(labels('scale({ data, ‸ }, one)')).toEqual(expect.arrayContaining(['params', 'source']));
  expect(labels('‸')).toEqual(
    expect.arrayContaining(['scale', 'Particle', 'rest', 'gpu', 'display']),
  );
  expect(types.hover(...open('‸scale'))?.code).toMatch(/data: array<f32>;\s+params: Params;/);
  expect(types.hover(...open('‸file'))?.text).toBe('A file at a path relative to the notebook.');
  const { signatures, activeParameter } = types.signatureHelp(...open('gpu.copy(data, ‸'))!;
  expect(signatures[0]!.label.slice(...signatures[0]!.parameters[activeParameter]!)).toMatch(
    /^destination: /,
  );
});

test('imported bindings are typed and found, and a broken cell keeps its last types', () => {
  const module = createCell('wgsl', '@group(0) @binding(0) var<uniform> seed: u32;', [
    'name=random',
  ]);
  const user = createCell(
    'wgsl',
    'import package::random::seed; @compute @workgroup_size(1) fn go() { _ = seed; }',
  );
  expect(types.definition(...open('go({ ‸seed: 1 }, {})', [module, user]))).toEqual({
    id: module.id,
    start: 35,
    end: 39,
  });
  expect(types.definition(...open('‸go({ seed: 1 }, {})', [module, user]))).toEqual({
    id: user.id,
    start: 61,
    end: 63,
  });
  expect(problems('go({}, {})', [module, { ...user, source: 'fn (' }])).toEqual([
    expect.stringMatching(/'seed' is missing/),
  ]);
  expect(problems('go({}, {})', [createCell('wgsl', user.source)])).toEqual([]);
});

test('the cell written for an entry point type-checks', () => {
  for (const source of [EVERY_KIND, ...LONE_STAGES]) {
    const reflection = tryReflect(source, {})!;
    for (const { name } of reflection.entryPoints) {
      expect(problems(callCell(reflection, name), [createCell('wgsl', source)]), name).toEqual([]);
    }
  }
});

test.each(readdirSync('examples').filter((name) => name.endsWith('.md')))(
  '%s has no type errors',
  (name) => {
    const { cells } = parseNotebook(readFileSync(`examples/${name}`, 'utf8'));
    types.setCells(cells);
    expect(
      cells.filter(({ language }) => language === 'ts').flatMap(({ id }) => types.problems(id)),
    ).toEqual([]);
  },
);
