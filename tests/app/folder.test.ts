import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { strFromU8, unzipSync } from 'fflate';
import type { Page } from 'playwright';
import { afterAll, beforeEach, expect, test } from 'vitest';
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
  useApp,
} from './page.ts';

const folder = mkdtempSync(join(tmpdir(), 'kernelbook-'));
const app = useApp({ folder, pictures: false, types: false });
afterAll(() => rmSync(folder, { recursive: true }));

const at = (path: string) => join(folder, path);
const onDisk = (path: string) => expect.poll(() => readFileSync(at(path), 'utf8'));
const button = (page: Page, name: string) => page.getByRole('button', { name, exact: true });
const lab = (line: string) =>
  `# Lab\n\n${fence('ts', `${line}\nconsole.log(await (await file('note.txt')).text());`)}\n`;
const LAB = 'week 1/lab.md';

beforeEach(() => {
  for (const name of readdirSync(folder)) rmSync(at(name), { recursive: true });
  mkdirSync(at('week 1'));
  writeFileSync(at('week 1/note.txt'), 'from beside');
  writeFileSync(at(LAB), lab('// first'));
});

async function openEdited(): Promise<Page> {
  const page = await app.visit('#file=week%201/lab.md');
  await textOf(page.locator('.log')).toBe('from beside');
  await retype(cellAt(page, 1), '// mine');
  await onDisk(LAB).toBe(lab('// mine'));
  await page.locator('kb-header[data-saving=false]').waitFor();
  return page;
}

test('the app opens on the folder, where notebooks are made, renamed and saved from anywhere', async () => {
  const page = await app.visit();
  await textOf(page.locator('kb-notebooks .rows')).toBe(LAB);
  await page.locator('kb-notebooks').getByRole('button', { name: 'New notebook' }).click();
  await page.waitForURL(/#file=untitled.md$/);
  await retype(cellAt(page, 2), '// new');
  await choose(page, 'Rename the file');
  await page.getByLabel('File name').pressSequentially('sums\n');
  await page.waitForURL(/#file=sums.md$/);
  await onDisk('sums.md').toContain('// new');
  expect(readdirSync(folder).sort()).toEqual(['sums.md', 'week 1']);

  await page.goto(`${app.url()}#example=game-of-life`);
  await textOf(page.locator('kb-header .title')).toBe('Game of Life');
  await choose(page, 'Save to the folder');
  await page.getByLabel('File name').pressSequentially('sums\n\n');
  await textOf(page.locator('kb-save-file .status')).toContain('There is a sums.md already');
  await button(page, 'Replace it').click();
  await onDisk('sums.md').toContain('# Game of Life');
  await page.goto(app.url());
  await textOf(page.locator('kb-header .saved')).toBe('Saved to sums.md');
  await choose(page, 'Earlier versions');
  await textOf(page.locator('.line-diff')).toContain('+// new');
});

test('a save by another editor is followed; if it drops edits made here, they are offered back', async () => {
  const page = await openEdited();
  writeFileSync(at(LAB), lab('// mine\nconsole.log("followed");'));
  await textOf(page.locator('kb-outputs')).toBe('followed from beside');
  expect(await page.locator('.notice').count()).toBe(0);

  writeFileSync(at(LAB), lab('// first'));
  await button(page, 'Bring my version back').click();
  await onDisk(LAB).toContain('// mine');

  await page.locator('kb-header[data-saving=false]').waitFor();
  await page.goto('about:blank');
  writeFileSync(at(LAB), lab('// first'));
  await page.goto(app.url());
  await button(page, 'Bring my version back').click();
  await onDisk(LAB).toContain('// mine');
  await button(page, 'Undo').click();
  await onDisk(LAB).toBe(lab('// first'));

  await drop(page, 'note.txt', 'abcd');
  await onDisk(LAB).toContain('note-2.txt');
  await onDisk('week 1/note-2.txt').toBe('abcd');
  await button(page, 'Undo').click();
  await button(page, 'Share').click();
  await textOf(page.locator('kb-share .rows')).toMatch(/^note.txt [^ ]+ [^ ]+$/);
});

test('a conflict overwrites nothing, and its copy is backed up with its files and can go back', async () => {
  const page = await openEdited();
  // Once the page no longer hears from the disk, its next save is what finds the change.
  await page.route('**/lab.md', (route) =>
    route.request().method() === 'GET' ? route.abort() : route.continue(),
  );
  await page.waitForEvent('requestfailed');
  writeFileSync(at(LAB), lab('// from another editor'));
  await retype(cellAt(page, 1), '// still mine');
  await textOf(page.locator('.notice')).toContain('lab.md has changed on disk');
  await page.unrouteAll();
  await page.reload();
  await expect.poll(async () => (await cellsOf(page))[1]).toContain('// still mine');
  await onDisk(LAB).toBe(lab('// from another editor'));

  await choose(page, 'My notebooks');
  const { bytes } = await saved(page, button(page, 'Export all'));
  expect(strFromU8(unzipSync(bytes)['lab.md'])).toContain(`base64,${btoa('from beside')}`);
  await press(page, 'Escape');
  await choose(page, 'Save to the folder');
  await button(page, 'Save').click();
  await button(page, 'Replace it').click();
  await onDisk(LAB).toBe(lab('// still mine'));
});

test('a file that is renamed on disk is followed, and typing in a deleted one outlasts a reload', async () => {
  const page = await openEdited();
  renameSync(at(LAB), at('week 1/moved.md'));
  await retype(cellAt(page, 1), '// after');
  await onDisk('week 1/moved.md').toBe(lab('// after'));
  await page.waitForURL(/moved.md$/);
  await page.locator('kb-header[data-saving=false]').waitFor();

  rmSync(at('week 1/moved.md'));
  await textOf(page.locator('.notice')).toContain('is no longer in the folder');
  await page.reload();
  await retype(cellAt(page, 1), '// orphan');
  await page.reload();
  await expect.poll(async () => (await cellsOf(page))[1]).toContain('// orphan');
  expect(readdirSync(at('week 1'))).toEqual(['note.txt']);
});
