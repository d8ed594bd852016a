import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { inflateRawSync } from 'node:zlib';
import type { Page } from 'playwright';
import { PNG } from 'pngjs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { ROOT } from '../support/app.ts';
import {
  cellAt,
  cellsOf,
  choose,
  drop,
  fence,
  press,
  retype,
  saved,
  textOf,
  upload,
  useApp,
} from './page.ts';

const app = useApp({ pictures: false, types: false });
const LINK = readFileSync(`${ROOT}tests/fixtures/format-1/link.txt`, 'utf8').trim();
const DOT = PNG.sync.write(new PNG({ width: 3, height: 2 }));
const READER = fence(
  'ts',
  "console.log(await (await file('note.txt')).text(), (await file('coffee.png')).size > 0);",
);

/** Another site. Only what is under /open/ may be read from other origins. */
const requests: string[] = [];
const host = createServer(({ url = '' }, response) => {
  requests.push(url);
  const body = { 'lab.md': READER, 'note.txt': 'hosted', 'dot.png': DOT }[url.split('/').at(-1)!];
  response
    .writeHead(
      body ? 200 : 404,
      url.startsWith('/open/') ? { 'Access-Control-Allow-Origin': '*' } : {},
    )
    .end(body);
});
const origin = () => `http://127.0.0.1:${(host.address() as AddressInfo).port}`;
beforeAll(() => new Promise<void>((resolve) => host.listen(0, '127.0.0.1', resolve)));
afterAll(() => void host.close());

const button = (page: Page, name: string) => page.getByRole('button', { name, exact: true });
const go = (page: Page, address: string) =>
  page.evaluate((hash) => (location.hash = hash), address);

test('a link runs without touching saved work; its first edit makes a copy, which shares again', async () => {
  const page = await app.visit(LINK, { permissions: ['clipboard-read', 'clipboard-write'] });
  await textOf(page.locator('kb-buffer-view tbody')).toBe('[0] 3 6 9');
  await choose(page, 'My notebooks');
  await textOf(page.locator('kb-notebooks .empty')).toContain('are kept here');
  await press(page, 'Escape');

  await page.getByRole('slider', { name: 'factor' }).press('End');
  await page.waitForURL(/#notebook=/);
  await page.locator('kb-header').getByRole('button', { name: 'Share' }).click();
  await textOf(page.locator('kb-share .status')).toBe('Link copied.');
  const link = await page.evaluate(() => navigator.clipboard.readText());
  await textOf(page.locator('kb-share .length')).toBe(`${link.length} characters`);
  const text = String(inflateRawSync(Buffer.from(link.split('#nb=1.')[1], 'base64url')));
  expect(text).toMatch(/set\.factor=9[^]*\[my values\.txt\]: data:/);
  expect(
    String((await saved(page, page.getByRole('button', { name: 'Download the file' }))).bytes),
  ).toBe(text);
  expect(await page.locator('.qr').isVisible()).toBe(true);
  const snippet = await page.getByLabel('Embed', { exact: true }).inputValue();
  await press(page, 'Escape');

  await go(page, LINK.slice(0, LINK.length / 2));
  await textOf(page.locator('.notice')).toContain('this link is incomplete');
  expect(await cellsOf(page)).toContain('ts:never();');

  const blog = await page.context().newPage();
  await blog.goto(`${origin()}/note.txt`);
  await blog.setContent(snippet);
  await textOf(blog.frameLocator('iframe').first().locator('kb-buffer-view tbody')).toBe(
    '[0] 9 18 27',
  );
  expect(await blog.frameLocator('iframe').first().locator('kb-header').count()).toBe(0);
});

test('dropped and pasted files get a cell, survive a reload, and travel in the link', async () => {
  const page = await app.visit('#new');
  await drop(page, "it's [mine].png", DOT);
  await textOf(page.locator('kb-texture-view')).toContain('3 × 2');
  await drop(page, 'k.wgsl', '\uFEFFconst A = 1;\r\n', 'paste');
  await expect.poll(() => cellsOf(page)).toContain('wgsl:const A = 1;\n');
  await drop(
    page,
    'noise.bin',
    Buffer.from(readFileSync(`${ROOT}examples/coffee.png`).subarray(1000, 5000)),
  );
  await page.locator('kb-buffer-view').waitFor();
  await retype(cellAt(page, 2), "file('coffee.png');");
  await page.locator('kb-header[data-saving=false]').waitFor();
  await page.reload();
  await textOf(page.locator('kb-texture-view')).toContain('3 × 2');
  await choose(page, 'Share');
  await expect
    .poll(() => page.locator('kb-share .name').allInnerTexts())
    .toEqual(["it's [mine].png", 'noise.bin']);
  await textOf(page.locator('kb-share .warning').first()).toContain('may cut a link');
  expect(await page.locator('.qr').count()).toBe(0);
});

test('a hosted notebook opens with the files beside it, and a failure is explained', async () => {
  const page = await app.visit(`#src=${origin()}/open/lab.md`);
  await textOf(page.locator('.log')).toBe('hosted true');
  await go(page, `src=${origin()}/open/none.md`);
  await textOf(page.locator('.notice')).toContain('(404)');
  await go(page, `src=${encodeURIComponent(`${origin()}/closed/lab.md`)}`);
  await textOf(page.locator('.notice')).toContain('CORS');

  // Every request to another host is answered here.
  const answers: Record<string, string> = {
    'https://raw.githubusercontent.com/me/repo/main/a/lab.md': READER,
    'https://raw.githubusercontent.com/me/repo/main/a/note.txt': 'in a repository',
    'https://api.github.com/gists/abc123': JSON.stringify({
      owner: { login: 'me' },
      files: { 'note.txt': {}, 'z.md': {} },
    }),
    'https://gist.githubusercontent.com/me/abc123/raw/z.md': READER,
    'https://gist.githubusercontent.com/me/abc123/raw/note.txt': 'in a gist',
  };
  await page.route(/^https:/, (route) => {
    const body = answers[route.request().url()];
    return route.fulfill({
      status: body ? 200 : 404,
      body,
      headers: { 'Access-Control-Allow-Origin': '*' },
    });
  });
  await go(page, 'src=https://github.com/me/repo/blob/main/a/lab.md?plain=1');
  await textOf(page.locator('.log')).toBe('in a repository true');
  await go(page, 'src=https://gist.github.com/me/abc123');
  await textOf(page.locator('.log')).toBe('in a gist true');
});

test('other origins and the camera wait for the reader', async () => {
  const page = await app.visit('#new');
  requests.length = 0;
  const reader = fence(
    'ts',
    `console.log(await (await file('${origin()}/open/note.txt')).text());`,
  );
  await upload(page, `![dot](${origin()}/closed/dot.png)`, reader, fence('ts', 'await camera();'));
  await textOf(page.locator('.notice')).toContain(`asks to load from ${origin()}`);
  await expect.poll(() => cellAt(page, 1).getAttribute('data-state')).toBe('running');
  expect(requests).toEqual([]);
  await button(page, 'Allow').click();
  await textOf(page.locator('.log')).toBe('hosted');
  await expect
    .poll(() => page.locator('kb-prose img').evaluate((image: any) => image.naturalWidth))
    .toBe(3);
  await textOf(page.locator('.notice')).toContain('asks to use your camera');
  await button(page, 'Don’t allow').click();
  await textOf(page.locator('.problem')).toContain('not allowed to use the camera');
});
