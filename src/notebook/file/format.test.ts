import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { encodeLink, openLink } from './link.ts';
import { createCell, withWord, type Cell } from '../model.ts';
import { openNotebook, parseNotebook, titleOf } from './parse.ts';
import { serializeNotebook } from './serialize.ts';

const contents = (cells: readonly Cell[]) => cells.map((c) => [c.language, c.source, c.words]);
const read = (text: string) => contents(parseNotebook(text).cells);

const PLAIN =
  '# Größe “eins”\n\n```wgsl name=a\nconst A = 1;\n\nconst B = 2;\n```\n\n```ts\n1\n```\n';
const CELLS = [
  ['prose', '# Größe “eins”', []],
  ['wgsl', 'const A = 1;\n\nconst B = 2;', ['name=a']],
  ['ts', '1', []],
];

describe('reading', () => {
  test('top-level fences of the two languages are cells, and all else is prose', () => {
    const prose =
      '```python\nx\n```\n\n> ```ts\n> quoted\n> ```\n\n- item\n\n  ```ts\n  listed\n  ```';
    expect(read(`${prose}\n\n\`\`\`JavaScript hidden title="a b"\ny\n\`\`\`\n`)).toEqual([
      ['prose', prose, []],
      ['ts', 'y', ['hidden', 'title="a b"']],
    ]);
  });

  const utf16 = (text: string) => Buffer.from(text, 'utf16le');
  test.each(
    Object.entries({
      'a byte-order mark': Buffer.from(`\uFEFF${PLAIN}`),
      CRLF: Buffer.from(PLAIN.replaceAll('\n', '\r\n')),
      CR: Buffer.from(PLAIN.replaceAll('\n', '\r')),
      'UTF-16': utf16(`\uFEFF${PLAIN}`),
      'UTF-16, big-endian': utf16(`\uFEFF${PLAIN}`).swap16(),
      'UTF-16 without a mark': utf16(PLAIN),
      'Windows-1252': Buffer.from(PLAIN.replace('“', '\x93').replace('”', '\x94'), 'latin1'),
      tildes: Buffer.from(PLAIN.replaceAll('```', '~~~')),
      capitals: Buffer.from(PLAIN.replace('wgsl', 'WGSL')),
      'no last line end': Buffer.from(PLAIN.trimEnd()),
      'front matter': Buffer.from(`---\nkernelbook: 1\n---\n\n${PLAIN}`),
    }),
  )('a file saved with %s has the same cells', (_, bytes) => {
    expect(contents(openNotebook('a.md', bytes).cells)).toEqual(CELLS);
  });

  test('a .wgsl file is one cell', () => {
    const { cells } = openNotebook('a.WGSL', Buffer.from('\uFEFFconst A = 1;\r\n// ```'));
    expect(contents(cells)).toEqual([['wgsl', 'const A = 1;\n// ```', []]]);
  });

  test('what cannot be read is refused with the cause', () => {
    expect(() => read('---\nkernelbook: 2\n---\n')).toThrow('made by a newer Kernelbook');
    expect(() => read('---\nkernelbook: one\n---\n')).toThrow('not a format version');
    const png = Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 13, 10, 26, 10, 0, 0, 0, 13);
    expect(() => openNotebook('a.png', png)).toThrow('a.png is not a text file');
  });

  test('the title is the first heading', () => {
    expect(titleOf(parseNotebook('```ts\n# no\n```\ntext\n\nThe `scale`\n===\n# no').cells)).toBe(
      'The scale',
    );
    expect(titleOf(parseNotebook('text').cells)).toBeUndefined();
  });
});

describe('writing', () => {
  const line = fc.oneof(
    fc.constantFrom(
      '',
      '',
      ' ',
      '```',
      '```ts',
      '````wgsl a=1',
      '  ~~~ts',
      '~~~',
      '---',
      'a: 1',
      '- item',
    ),
    fc.constantFrom(
      '<!-- cell -->',
      '<!--',
      '<div>',
      '```markdown prose',
      '> quote',
      '\tx',
      '# Title',
    ),
    fc.constantFrom('[a.png]: data:image/png;base64,AAAA', '[b\\]]: <data:;base64,>  '),
    fc.string({ unit: 'grapheme', maxLength: 5 }),
  );
  const cell = fc
    .tuple(
      fc.constantFrom('prose', 'wgsl', 'ts'),
      fc.array(line, { maxLength: 6 }),
      fc.subarray(['hidden', 'x=`']),
    )
    .map(([language, lines, words]) =>
      createCell(language, lines.join('\n'), language === 'prose' ? [] : words),
    );
  const file = fc
    .tuple(
      fc.constantFrom('', '\uFEFF'),
      fc.array(fc.tuple(line, fc.constantFrom('\n', '\n', '\r\n', '\r')), { maxLength: 20 }),
      line,
    )
    .map(([mark, lines, last]) => mark + lines.flat().join('') + last);

  test('an unchanged file keeps every byte', () => {
    fc.assert(
      fc.property(file, (text) => serializeNotebook(parseNotebook(text)) === text),
      { numRuns: 2000 },
    );
  });

  test('any cells read back exactly', () => {
    fc.assert(
      fc.property(fc.array(cell, { maxLength: 5 }), (cells) => {
        expect(read(serializeNotebook({ cells }))).toEqual(contents(cells));
      }),
      { numRuns: 2000 },
    );
  });

  test('attachments of any name survive in any file, and in a link', () => {
    const name = fc.string({ unit: fc.constantFrom(...'a é[]\\:#/'), minLength: 1 });
    fc.assert(
      fc.property(
        file,
        fc.array(cell, { maxLength: 2 }),
        name,
        fc.uint8Array(),
        (text, added, path, bytes) => {
          const notebook = parseNotebook(text);
          const cells = [...notebook.cells, ...added];
          const attachments = new Map(notebook.attachments).set(
            path,
            `data:a/b;base64,${Buffer.from(bytes).toString('base64')}`,
          );
          const opened = openLink(
            encodeLink(serializeNotebook({ ...notebook, cells, attachments })).slice('nb='.length),
          );
          expect([contents(opened.cells), opened.attachments]).toEqual([
            contents(cells),
            attachments,
          ]);
        },
      ),
      { numRuns: 1000 },
    );
  });

  test('any change to the cells of any file reads back exactly', () => {
    fc.assert(
      fc.property(file, fc.array(cell, { maxLength: 2 }), fc.gen(), (text, added, draw) => {
        const notebook = parseNotebook(text);
        const cells = draw(fc.shuffledSubarray, [...notebook.cells, ...added]);
        expect(read(serializeNotebook({ ...notebook, cells }))).toEqual(contents(cells));
      }),
      { numRuns: 2000 },
    );
  });

  test('a file reads back exactly at each of a series of edits', () => {
    const edits = fc.array(fc.tuple(fc.nat(), cell), { maxLength: 6 });
    fc.assert(
      fc.property(file, edits, (text, edits) => {
        const notebook = parseNotebook(text);
        let { cells } = notebook;
        fc.pre(cells.length > 0);
        for (const [place, { source }] of edits) {
          const index = place % cells.length;
          cells = cells.with(index, { ...cells[index]!, source });
          expect(read(serializeNotebook({ ...notebook, cells }))).toEqual(contents(cells));
        }
      }),
      { numRuns: 1000 },
    );
  });

  test('an edit changes only its own lines, and unknown words and front matter stay', () => {
    const text =
      '---\r\nauthor: x\r\n---\r\nHi\r\n~~~JS odd\r\n1\r\n~~~\r\n\r\n\r\n````  WGSL\r\n````';
    const notebook = parseNotebook(text);
    const cells = notebook.cells.with(
      1,
      withWord({ ...notebook.cells[1], source: '2\n3' }, 'hidden', true),
    );
    expect(serializeNotebook({ ...notebook, cells })).toBe(
      text.replace('odd\r\n1', 'odd hidden\r\n2\r\n3'),
    );
  });
});
