import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { strToU8, zipSync } from 'fflate';
import Papa from 'papaparse';
import sirv from 'sirv';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { encodeLink } from '../src/notebook/file/link.ts';
import { launchChromium, ROOT, runCommand } from './support/app.ts';

const folder = mkdtempSync(join(tmpdir(), 'kernelbook-'));
afterAll(() => rmSync(folder, { recursive: true }));

const kernelbook = (...args: string[]) => runCommand(folder, args);

function write(path: string, contents: string | Buffer): string {
  mkdirSync(dirname(join(folder, path)), { recursive: true });
  writeFileSync(join(folder, path), contents);
  return path;
}

const LESSON = readFileSync(`${ROOT}tests/fixtures/lesson.md`, 'utf8');
const RIGHT = LESSON.replace('// Double it.', 'data[id.x] *= 2;').replace('=> n;', '=> n * 0.5;');
write('lessons/README.md', '# Our course\n\nWelcome.\n');
write('lessons/2-doubling.md', LESSON);
write('lessons/10-reading.md', '# Reading\n\nNo exercises.\n');
write('lessons/2-doubling.md.bak', LESSON);

test('run --solutions points at a broken solution, and at a check that passes the starter', async () => {
  const lax = write('lax.md', LESSON.replace('half(8) !== 4', 'half(0) !== 0'));
  const broken = write('broken.md', LESSON.replace('+= teachersWay', '+= missing'));
  const { status, stdout } = await kernelbook(
    'run',
    '--solutions',
    '--json',
    'lessons/2-doubling.md',
    broken,
    lax,
  );
  const line = LESSON.split('\n').findIndex((text) => text.includes('+= teachersWay')) + 1;
  expect(JSON.parse(stdout).results).toMatchObject([
    { ok: true },
    { ok: false, problems: [{ line }] },
    { ok: false, problems: [{ message: expect.stringContaining('half passes its starter') }] },
  ]);
  expect(status).toBe(1);
});

test('grade marks each hand-in by itself, with the teacher’s checks', async () => {
  write('class/1 slow.md', RIGHT.replace('const half', 'await new Promise(() => {});\nconst half'));
  write(
    'class/2 saved on Windows.md',
    Buffer.from(`\uFEFF${RIGHT.replaceAll('\n', '\r\n')}`, 'utf16le'),
  );
  write('class/3 binary.md', Buffer.from([1, 0, 0, 0, 2]));
  write('=cheat.md', LESSON.replace(/^(await|if) .*/gm, ''));
  const link = `https://example.org/#${encodeLink(RIGHT)}`;
  write('links.txt', `Ada: ${link}\n\n${link.slice(0, 90)}\n`);
  const given = ['class', '=cheat.md', 'links.txt', 'missing.md', '--timeout', '10'];
  const { status, stdout } = await kernelbook('grade', 'lessons/2-doubling.md', ...given);
  const has = (text: string) => expect.stringContaining(text);
  const both = (file: string, passed: string, message: unknown) =>
    ['double', 'half'].map((id) => [file, id, passed, message]);
  expect(Papa.parse(stdout.trim()).data).toEqual([
    ['file', 'exercise', 'passed', 'message'],
    ['class/1 slow.md', 'double', 'true', ''],
    ['class/1 slow.md', 'half', 'false', has('Timed out after 10 s')],
    ...both('class/2 saved on Windows.md', 'true', ''),
    ['class/3 binary.md', '', '', has('not a text file')],
    ["'=cheat.md", 'double', 'false', has('expected 2, got 1')],
    ["'=cheat.md", 'half', 'false', `'=half(8) is not 4, but "more".`],
    ...both('links.txt:1 Ada', 'true', ''),
    ['links.txt:3', '', '', has('incomplete')],
    ['missing.md', '', '', 'Not marked: no such file or folder'],
  ]);
  expect(status).toBe(0);
});

test('grade takes a zip and a form export for lessons that share an ID, and writes a sheet and a page', async () => {
  const tripling = (text: string) =>
    text.replace('# Doubling', '# Tripling').replace('[2, 4, 6]', '[3, 6, 9]');
  write('shared/1.md', LESSON);
  write('shared/2.md', tripling(LESSON));
  const signed = (name: string, text: string) => `Handed in by ${name}\n\n<!-- cell -->\n\n${text}`;
  // A module may lie below the cell that imports it.
  const helped = LESSON.replace('@group', 'import package::mine::twice;\n@group')
    .replace('// Double it.', 'data[id.x] = twice(data[id.x]);')
    .replace(
      '## In TypeScript',
      '```wgsl name=mine\nfn twice(n: u32) -> u32 { return 2 * n; }\n```\n\n```ts\nconst TWO = 2;\n```',
    )
    .replace('=> n;', '=> n / TWO;');
  const zip = zipSync({
    'class/Zoë/work.md': strToU8(signed('Zoë 李\n\nLesson: 1.md', helped)),
    '__MACOSX/class/Zoë/._work.md': Uint8Array.of(0, 5, 22, 7),
    'class/.DS_Store': Uint8Array.of(0, 0, 0, 1),
  });
  const link = (text: string) => `https://example.org/#${encodeLink(text)}`;
  const form = [
    'Time;Full name;Link;Comment',
    `9:00;Bo;${link(signed('=1+1 \\<img src=x\\>', tripling(RIGHT)))};fine`,
    '9:01;Cy;;forgot',
  ];
  const given = [write('class.zip', Buffer.from(zip)), write('form.csv', form.join('\r\n'))];
  const outputs = ['--out', 'out/marks.csv', '--report', 'out/marks.html'];
  const { stdout } = await kernelbook('grade', 'shared', ...given, ...outputs);
  expect(stdout).toMatch(/^file,exercise,passed,message\nclass.zip/);
  const sheet = readFileSync(join(folder, 'out/marks.csv'), 'utf8');
  expect(sheet[0]).toBe('\uFEFF');
  const bo = ["'=1+1 <img src=x>", 'form.csv:2 Bo', '2.md'];
  expect(Papa.parse(sheet.trim()).data).toEqual([
    ['name', 'file', 'lesson', 'exercise', 'passed', 'message'],
    ['Zoë 李', 'class.zip/class/Zoë/work.md', '1.md', 'double', 'true', ''],
    ['Zoë 李', 'class.zip/class/Zoë/work.md', '1.md', 'half', 'true', ''],
    [...bo, 'double', 'false', expect.stringContaining('expected 3, got 2')],
    [...bo, 'half', 'true', ''],
    ['Cy', 'form.csv:3 Cy', '', '', '', expect.stringContaining('no link')],
  ]);
  const page = readFileSync(join(folder, 'out/marks.html'), 'utf8');
  expect(page).toContain('=1+1 &lt;img src=x&gt;');
  expect(page).toContain('<h1>shared</h1>');
  expect(page).toContain('expected 3, got 2');
  expect(page).not.toMatch(/<img|<script|<link/);

  expect((await kernelbook('grade', 'shared', 'clas.zip', ...outputs)).status).toBe(1);
  expect(readFileSync(join(folder, 'out/marks.csv'), 'utf8')).toBe(sheet);
  const { stderr } = await kernelbook('grade', 'shared', 'class.zip', '--out', 'form.csv');
  expect(stderr).toContain('holds a lesson or hand-ins');
});

test('build lists what it publishes, and keeps answers, hand-ins and earlier builds out', async () => {
  const handIn = `Handed in by Ada\n\n<!-- cell -->\n\n${RIGHT}`;
  const files = {
    '1-doubling.md': LESSON,
    '2-numerical-solutions.md': LESSON.replace('# Doubling', '# Again').replaceAll('=half', '=h2'),
    'ada.md': handIn,
    'answers.md': '# Answers\n\nMultiply by two.\n',
    'done.md': LESSON.replace('=> n;', '=> n / 2;'),
    'draft.md': '# Draft\n',
    'hand-ins/bo.md': RIGHT,
    'links.md': `- Ada: https://example.org/#${encodeLink(handIn)}\n`,
    'march/cy.md': RIGHT,
    'notes.md': '---\npublish: false\n---\n\n# Notes\n',
    'old/course/course.json': '{}',
    'old/course/1-doubling.md': LESSON,
  };
  for (const [path, text] of Object.entries(files)) write(`messy/${path}`, text);
  const build = (...more: string[]) =>
    kernelbook('build', 'messy', '--out', 'tidy', '--no-solutions', ...more);
  const { stdout, stderr } = await build('--exclude', 'dra*');
  expect(readdirSync(join(folder, 'tidy/course'))).toEqual([
    '1-doubling.md',
    '2-numerical-solutions.md',
    'course.json',
  ]);
  expect(stdout.replace(/ +/g, ' ')).toBe(`Published:
 1-doubling.md lesson: Doubling
 2-numerical-solutions.md lesson: Again
Left out:
 draft.md --exclude
 hand-ins/ hand-ins
 old/ an earlier build
 ada.md a hand-in
 links.md hand-ins
 notes.md publish: false
 answers.md named as answers
 done.md an answered copy of 1-doubling.md
 march/cy.md an answered copy of 1-doubling.md
Built tidy, without solutions.
`);
  expect(stderr).toContain('1-doubling.md has an exercise double too');
  expect((await build('--exclude', 'drat.md')).stderr).toContain('fits no file');
  expect((await build('--exclude', '*-*')).stderr).toContain('half holds its solution');
});

test('build --no-solutions leaves none, of this course, an earlier build or ours', async () => {
  const holding = (text: string) =>
    readdirSync(join(folder, 'secret'), { recursive: true, withFileTypes: true })
      .filter(
        (entry) =>
          entry.isFile() && readFileSync(join(entry.parentPath, entry.name)).includes(text),
      )
      .map(({ name }) => name);
  await kernelbook('build', 'lessons', '--out', 'secret');
  expect(holding('teachersWay')).toContain('2-doubling.md');
  expect((await kernelbook('build', 'lessons', '--out', 'secret', '--no-solutions')).status).toBe(
    0,
  );
  expect([...holding('teachersWay'), ...holding('wgsl solution=')]).toEqual([]);
  expect(holding('Double it.')).toEqual(['2-doubling.md']);
});

test('build overwrites nothing that it did not make', async () => {
  write('mine/notes.txt', 'Mine');
  expect((await kernelbook('build', 'lessons', '--out', 'mine')).stderr).toContain('other files');
  expect((await kernelbook('build', 'lessons', '--out', '.')).stderr).toContain('built from');
  expect(readdirSync(join(folder, 'mine'))).toEqual(['notes.txt']);
});

test('a site under a sub-path checks the machine, and presents a lesson offline', async () => {
  await kernelbook('build', 'lessons', '--out', 'host/a/b');
  const server = createServer(sirv(join(folder, 'host'), { dev: true }));
  const [browser] = await Promise.all([
    launchChromium(),
    once(server.listen(0, '127.0.0.1'), 'listening'),
  ]);
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}/a/b/machine.html`);
  await page.getByText('This machine is ready').waitFor();
  await page.getByRole('link', { name: 'Go to the course' }).click();
  await page.getByRole('heading', { name: 'Our course' }).waitFor();
  await expect
    .poll(() => page.evaluate(() => !!navigator.serviceWorker.controller), { timeout: 60_000 })
    .toBe(true);
  server.close();
  server.closeAllConnections();

  await page.reload();
  await page
    .getByRole('link', { name: /Doubling/ })
    .first()
    .click();
  await page.locator('kb-cell').first().waitFor();
  await page.evaluate(() =>
    document
      .querySelector('kb-header')!
      .dispatchEvent(new CustomEvent('kb-command', { detail: 'present', bubbles: true })),
  );
  const headings = () =>
    expect.poll(() => page.locator('kb-prose :is(h1, h2):visible').allInnerTexts());
  await headings().toEqual(['Doubling']);
  await page.keyboard.press('ArrowRight');
  await headings().toEqual(['Your turn']);
  await page.getByText('expected 2, got 1').first().waitFor();
  await page.keyboard.press('Escape');
  await headings().toEqual(['Doubling', 'Your turn', 'In TypeScript']);
});
