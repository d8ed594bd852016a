import { expect, test } from 'vitest';
import { link } from './link.ts';
import { diagnose } from './mapped-text.ts';

const noise = 'const K = 2.0;\nfn unused() {}\nfn fbm(x: f32) -> f32 {\n  return x * K;\n}';

test('plain WGSL passes unchanged', () => {
  const text = '// größe\r\nenable f16;\nfn f() { futureBuiltin(1); }\n';
  expect(link(text).code.text).toBe(text);
});

test('an import brings only what it reaches, and remembers where from', () => {
  const { code } = link('import package::noise::fbm;\nfn f() { _ = fbm(1); }', { noise });
  expect(code.text).not.toMatch(/import|unused/);
  const start = code.text.indexOf('x * K');
  expect(diagnose(code, { start, end: start + 5 }, '')).toMatchObject({
    module: 'noise',
    line: 4,
    column: 10,
    length: 5,
  });
});

test('a false condition drops its member, comma and all', () => {
  const { code } = link('struct S { @if(false) a: f32, @if(true) b: u32 }');
  expect(code.text.replace(/\s+/g, ' ')).toBe('struct S { b: u32 }');
});

test.each([
  ['import package::nosie::fbm;', /no module named 'nosie'\. Did you mean 'noise'/],
  ['import package::noise::fmb as fbm;', /'noise' has no 'fmb'\. Did you mean 'fbm'/],
  ['import noise::fbm;', /Did you mean 'package::noise::fbm'/],
  ['import package::noise::;', /^1:\d+: /],
])('`%s` is explained', (line, message) => {
  expect(() => link(`${line}\nfn f() { _ = fbm(1); }`, { noise })).toThrow(message);
});

test('an entry point that hides a built-in from a module is refused, not renamed', () => {
  const edge = 'fn edge() -> f32 { return step(0.5, 1.0); }';
  const text = 'import package::m::edge;\n@compute @workgroup_size(1) fn step() { _ = edge(); }';
  expect(() => link(text, { m: edge })).toThrow(/^2:32: 'step' hides the built-in/);
  expect(link(text, { m: 'fn edge() -> f32 { return 1; }' }).code.text).toContain('fn step()');
});
