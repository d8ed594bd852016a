import { inflateRawSync } from 'node:zlib';
import { strFromU8, unzipSync } from 'fflate';
import type { Page } from 'playwright';
import { expect, test } from 'vitest';
import { fence, saved, textOf, upload, useApp } from './page.ts';

const app = useApp({ pictures: false, types: false });
const permissions = ['clipboard-read', 'clipboard-write'];
const textIn = (link: string) =>
  String(inflateRawSync(Buffer.from(/#nb=1\.([\w-]+)/.exec(link)![1]!, 'base64url')));
const copied = (page: Page) => page.evaluate(() => navigator.clipboard.readText());
const share = (page: Page) =>
  page.locator('kb-header').getByRole('button', { name: 'Share' }).click();
const download = async (page: Page, name: string) =>
  (await saved(page, page.getByRole('button', { name }))).bytes;

test('a lesson is shared without its solutions, unless they are asked for', async () => {
  const page = await app.visit('#new', { permissions });
  await upload(
    page,
    fence('ts exercise=sum', 'const sum = 0;'),
    fence('ts solution=sum', "const sum = 424242; await file('key.txt');"),
    fence('ts check=sum', 'expectClose(sum % 2, 0);'),
    '[key.txt]: data:text/plain;base64,NDI=\n[notes.txt]: data:text/plain;base64,aGk=',
  );
  await share(page);
  await textOf(page.locator('kb-share .status')).toBe('Link copied.');
  const project = Object.values(unzipSync(await download(page, 'Export a project')));
  for (const text of [
    textIn(await copied(page)),
    textIn(await page.getByLabel('Embed', { exact: true }).inputValue()),
    String(await download(page, 'Download the file')),
    String(await download(page, 'Export a web page')),
    project.map((file) => strFromU8(file)).join(),
  ]) {
    expect(text.includes('sum = 0')).toBe(true);
    expect(/sum = 424242|key\.txt/.test(text)).toBe(false);
  }

  await page.getByRole('checkbox', { name: 'Include the solution' }).check();
  await expect.poll(async () => textIn(await copied(page))).toMatch(/424242[^]*\[key\.txt\]/);
  expect(String(await download(page, 'Download the file'))).toContain('424242');

  await page.getByRole('button', { name: 'Remove notes.txt' }).click();
  await textOf(page.locator('kb-share .status')).toMatch(/Undo brings it back\. Link copied/);
  expect(textIn(await copied(page))).not.toContain('notes.txt');
});

test('a photo of 12 megapixels is shrunk for the link, and stays whole in the notebook', async () => {
  const page = await app.visit('#new', { permissions });
  const photo = await page.evaluate(() => {
    const grain = new ImageData(1000, 750);
    let seed = 1;
    for (let at = 0; at < grain.data.length; at++)
      grain.data[at] = at % 4 === 3 ? 255 : (seed = (seed * 48271) % 0x7fffffff) % 256;
    const small = new OffscreenCanvas(1000, 750);
    small.getContext('2d', { willReadFrequently: true })!.putImageData(grain, 0, 0);
    const canvas = Object.assign(document.createElement('canvas'), { width: 4000, height: 3000 });
    canvas.getContext('2d', { willReadFrequently: true })!.drawImage(small, 0, 0, 4000, 3000);
    return canvas.toDataURL('image/jpeg', 0.6);
  });
  await upload(
    page,
    fence(
      'ts',
      "const { width, height } = await createImageBitmap(await file('photo.jpg'));\nconsole.log(width / height, width < 4000);",
    ),
    `[photo.jpg]: ${photo}`,
  );
  await share(page);
  await textOf(page.locator('kb-share .warning')).toContain('too large');
  await page.getByRole('checkbox', { name: 'Shrink the picture for the link' }).check();
  await textOf(page.locator('kb-share .status')).toBe('Link copied.');
  const link = await copied(page);
  expect(link.length).toBeLessThan(2 ** 20);
  expect(String(await download(page, 'Download the file')).includes(photo)).toBe(true);

  await page.goto(link);
  await textOf(page.locator('kb-outputs .log')).toMatch(/^1\.333\d* true$/);
});
