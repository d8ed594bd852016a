import { expect, test } from 'vitest';
import { parseNotebook } from './file/parse.ts';
import { serializeNotebook } from './file/serialize.ts';
import { KINDS, LANGUAGES, optionsOf } from './kinds.ts';
import { createCell } from './model.ts';

test.each(LANGUAGES)('a %s cell is written so that it reads back as one', (language) => {
  const text = serializeNotebook({ cells: [createCell(language, 'a')] });
  expect(parseNotebook(text).cells).toMatchObject([{ language, source: 'a' }]);
});

test('no two kinds share a key, a fence name or a file ending', () => {
  const all = Object.values(KINDS).flatMap((kind) => [
    kind.key,
    ...kind.fenceNames,
    ...kind.extensions,
  ]);
  expect(all).toEqual([...new Set(all)]);
});

test('a fence gives the options of its kind, and the first of two', () => {
  const words = 'name=a name=b hidden=no manual checked check=x odd';
  const [kernel, script] = parseNotebook(`~~~WGSL ${words}\n~~~\n\n~~~js ${words}\n~~~`).cells.map(
    optionsOf,
  );
  const shared = { name: 'a', hidden: false, manual: true, static: false };
  expect([kernel, script]).toEqual([shared, { ...shared, checked: true, check: 'x' }]);
});
