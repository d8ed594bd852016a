import { transformWithOxc } from 'vite';
import { expect, test } from 'vitest';
import { fitForVite } from './namespaces.ts';

test.each([
  'namespace G { export let n = 1; export const get = () => n } G.n = 4; const got = G.get();',
  'namespace G { export const n = 4 } namespace G { export const m = n } const got = G.m;',
  'namespace G { export const n: number = 4 } const got = G.n;',
  'enum Blur { None = 3, Blur } const got = Blur.Blur;',
])('an exported project computes 4 from %j', async (source) => {
  const { code } = await transformWithOxc(fitForVite(source), 'cell.ts');
  expect(new Function(`${code}; return got`)()).toBe(4);
});

test('a namespace that Vite can compile stays as written', () => {
  const source = 'namespace G { export const n: number = 4 }';
  expect(fitForVite(source)).toBe(source);
});
