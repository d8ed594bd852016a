import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { strToU8, zipSync } from 'fflate';
import { afterAll, expect, test } from 'vitest';
import { encodeLink } from '../../notebook/file/link.ts';
import { findHandIns } from './hand-ins.ts';

const folder = mkdtempSync(join(tmpdir(), 'kernelbook-'));
afterAll(() => rmSync(folder, { recursive: true }));

const work = (answer: string) =>
  `# Sums\n\n${Array.from({ length: 90 }, (_, i) => i ** 3)}\n\n\`\`\`ts exercise=sum\n${answer}\n\`\`\`\n`;
const [A, B] = ['a', 'b'].map((it) => `https://class.example/#${encodeLink(work(it))}`) as [
  string,
  string,
];
const BOTH = ['Zoë Li: a', 'Bo: b'];

async function read(name: string, contents: string | Uint8Array): Promise<string[]> {
  writeFileSync(join(folder, name), contents);
  const found = await findHandIns([join(folder, name)]);
  return found.map(
    ({ learner, cells, problem }) => `${learner}: ${problem ?? cells.at(-1)!.source}`,
  );
}

test.for<[string, string]>([
  ['list.txt', `Zoë Li: ${A}\n\nBo <${B}>.`],
  ['one line.txt', `Zoë Li: ${A} Bo: ${B}`],
  ['links.md', `# Links\n\n- [Zoë Li](${A.replaceAll('_', '\\_')})\n2. **Bo**: [${B}](${B})`],
  ['table.md', `| Name | Link |\n|---|---|\n| Zoë Li | ${A} |\n| Bo | ${B} |`],
  ['chat.txt', `[10:02, 03/01/2026] Zoë Li: here, ${A}!\n3/1/26, 10:04 PM - Bo: mine (${B})`],
  ['mail.txt', `Zoë Li: ${A.replace(/.{60}/g, '$&\n> ')}\nThanks\nBo: ${B}`],
  ['safe.txt', `Zoë Li: https://mail.example/?url=${encodeURIComponent(A)}&x=1\nBo: ${B}`],
  ['bare.csv', `Zoë Li,${A},9\nBo,${B},8`],
  ['parts.csv', `First name,Last name,Username,Link\nZoë,Li,zl,${A}\nBo,,bo,"see ${B}"`],
  [
    'page.html',
    `<a href="https://class.example/">Home</a><ul><li><a href="${A}">Zo&euml; Li</a><li>Bo: <a href='${B}'>${B.slice(0, 50)}…</a></ul>`,
  ],
  [
    'table.html',
    `<table><tr><th>ID<th>Name<th>Work\n<tr><td>x1</td>\n<td>Zoë Li</td><td><a href="${A}">open</a></td></tr><tr><td>x2<td>Bo<td>${B}</table>`,
  ],
])('%s', async ([name, text]) => {
  expect(await read(name, text)).toEqual(BOTH);
});

test('a form export reads the same in any separator, line end and encoding', async () => {
  const rows = [
    ['Timestamp', 'Email', 'Your name', 'Photo', 'Link', 'Comment'],
    ['1/3/2026 9:00', 'z@x.example', 'Zoë Li', 'https://x.example/z.png', A, '"hard; but,\nfun"'],
    ['1/3/2026 9:01', 'b@x.example', 'Bo', '', B, ''],
  ];
  for (const separator of ',;\t')
    for (const newline of ['\n', '\r\n', '\r'])
      for (const [mark, encoding] of [
        ['', 'utf8'],
        ['\uFEFF', 'utf8'],
        ['\uFEFF', 'utf16le'],
        ['', 'latin1'],
      ] as const) {
        const text = mark + rows.map((row) => row.join(separator)).join(newline);
        expect(await read('form.csv', Buffer.from(text, encoding))).toEqual(BOTH);
      }
});

test('two links on a line are two hand-ins, even with nothing between them', async () => {
  expect(await read('two.txt', `Bo: ${A}${B}`)).toEqual(['Bo: a', 'Bo: b']);
});

test('zips within zips and workbooks are opened, and a damaged zip is said to be', async () => {
  const book = zipSync({
    '[Content_Types].xml': strToU8('<Types/>'),
    'xl/sharedStrings.xml': strToU8(`<?xml version="1.0"?><sst><si><t>${B}</t></si></sst>`),
  });
  const inner = zipSync({ 'a.md.txt': strToU8(work('a')), 'Thumbs.db': Uint8Array.of(0) });
  const zip = zipSync({ 'x/1.zip': inner, 'x/2.xlsx': book }, { level: 0 });
  expect(await read('all.zip', zip)).toEqual([': a', ': b']);
  expect(await read('bad.zip', zip.with(90, zip[90]! ^ 1))).toEqual([
    ': The zip is damaged at x/1.zip.',
  ]);
});
