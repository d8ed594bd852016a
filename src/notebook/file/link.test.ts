import { readFileSync } from 'node:fs';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { attachedFile } from './attachments.ts';
import { encodeLink, inflateLink, openLink } from './link.ts';
import { NotebookError } from '../model.ts';
import { openNotebook, parseNotebook, withTitle } from './parse.ts';
import { serializeNotebook } from './serialize.ts';

const valueOf = (text: string) => encodeLink(text).slice('nb='.length);
const fixture = (name: string) =>
  readFileSync(new URL(`../../../tests/fixtures/format-1/${name}`, import.meta.url));

test('a link to 100 KB of hex and accented text is exact, and is raw deflate in base64url', () => {
  const [bytes] = fc.sample(fc.uint8Array({ minLength: 50_000, maxLength: 50_000 }), 1);
  const text = `# Größe à ça\n\n${Buffer.from(bytes).toString('hex')}\n`;
  const value = valueOf(text);
  expect(serializeNotebook(openLink(value))).toBe(text);
  expect(String(inflateRawSync(Buffer.from(value.slice(2), 'base64url')))).toBe(text);
  expect(() => openLink(value.slice(0, value.length / 2))).toThrow('this link is incomplete');
});

test('a link cut anywhere is called incomplete', () => {
  fc.assert(
    fc.property(
      fc.string({ minLength: 1, maxLength: 400, size: 'max' }),
      fc.nat(20),
      fc.nat(),
      (text, repeats, at) => {
        const value = valueOf(text.repeat(repeats + 1));
        expect(() => inflateLink(value.slice(0, at % value.length))).toThrow(
          'this link is incomplete',
        );
      },
    ),
    { numRuns: 2000 },
  );
});

test('garbled links and files open or give a named error', () => {
  const [value, file] = [
    String(fixture('link.txt')).trim().split('#nb=')[1],
    fixture('notebook.md'),
  ];
  const changes = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 9 });
  const garble = (bytes: Uint8Array, list: [number, number][]) =>
    list.reduce(
      (garbled, [at, byte]) => garbled.with(at % garbled.length, byte),
      Uint8Array.from(bytes),
    );
  let refused = 0;
  fc.assert(
    fc.property(changes, fc.nat(), (list, cut) => {
      const letters = list.map(([at, byte]): [number, number] => [at, 65 + (byte % 26)]);
      for (const open of [
        () => openLink(String(Buffer.from(garble(Buffer.from(value), letters)))),
        () => openNotebook('a.md', garble(file, list).subarray(0, cut % file.length)),
      ]) {
        try {
          open();
        } catch (error) {
          expect(error).toBeInstanceOf(NotebookError);
          refused++;
        }
      }
    }),
    { numRuns: 1000 },
  );
  expect(refused).toBeGreaterThan(100);
});

test('a link survives line breaks and the end of a sentence; a newer one says so', () => {
  const value = valueOf('# Hello, world\n');
  expect(openLink(`${value.slice(0, 9)}\r\n ${value.slice(9)}).`).cells[0].source).toBe(
    '# Hello, world',
  );
  expect(() => openLink('2.AAAA')).toThrow('newer Kernelbook');
});

test('what is past a limit is refused, with the limit', () => {
  const open = (text: string) => () => openNotebook('a.md', Buffer.from(text));
  expect(open('```ts\n```\n'.repeat(5001))).toThrow('5,001 cells');
  expect(open('\n'.repeat(100_001))).toThrow('100,001 lines');
  expect(open('a'.repeat(4_000_001))).toThrow('4,000,001 characters');
  expect(open(`${'> '.repeat(50_000)}deep`)().cells).toHaveLength(1);
  // The stream has no end, so only a refusal on the way can name the size.
  const bomb = deflateRawSync(Buffer.alloc(40 * 2 ** 20, 'a')).subarray(0, -10);
  expect(() => openLink(`1.${bomb.toString('base64url')}`)).toThrow('larger than the 32 MiB');
});

test.each([
  ['file', () => openNotebook('notebook.md', fixture('notebook.md'))],
  ['link', () => openLink(String(fixture('link.txt')).split('#nb=')[1])],
])('a %s of format 1 opens whole', async (_, open) => {
  const notebook = open();
  expect(notebook.cells.map(({ language, words }) => [language, ...words].join(' '))).toEqual([
    'prose',
    'prose',
    'wgsl name=scaling hidden',
    'ts manual set.factor=3',
    'ts static',
  ]);
  expect(await attachedFile(notebook, './my values.txt')!.text()).toBe('1 2 3');
  expect(serializeNotebook(notebook)).toBe(String(fixture('notebook.md')));
});

test.each([
  ['text\n\nOld\n===\nmore', 'text\n\n# New\nmore'],
  ['```ts\n1\n```\n', '# New\n\n```ts\n1\n```\n'],
])('renaming %j rewrites or adds the first heading', (text, expected) => {
  const notebook = parseNotebook(text);
  expect(serializeNotebook({ ...notebook, cells: withTitle(notebook.cells, 'New\n') })).toBe(
    expected,
  );
});
