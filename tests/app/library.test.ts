import { readFileSync } from 'node:fs';
import { strFromU8, unzipSync } from 'fflate';
import type { Page } from 'playwright';
import { expect, test } from 'vitest';
import { ROOT } from '../support/app.ts';
import { visitWith } from './storage.ts';
import { cellsOf, choose, drop, press, saved, textOf, useApp } from './page.ts';

const app = useApp({ pictures: false, types: false });
const fixture = (name: string) => readFileSync(`${ROOT}tests/fixtures/format-1/${name}`, 'utf8');
const button = (page: Page, name: string) => page.getByRole('button', { name, exact: true });
const titles = (page: Page) =>
  expect.poll(async () => (await page.locator('.rows .name').allInnerTexts()).sort());

const visitStored = () => visitWith(app, JSON.parse(fixture('storage.json')));

test('storage of format 1 opens whole, and an earlier version can be restored and undone', async () => {
  const page = await visitStored();
  await textOf(page.locator('kb-buffer-view tbody')).toBe('[0] 3 6 9');
  await choose(page, 'Earlier versions');
  await textOf(page.locator('.line-diff ins')).toBe('+# First draft');
  await button(page, 'Restore').click();
  await expect.poll(() => cellsOf(page)).toEqual(['prose:# First draft']);
  await choose(page, 'Earlier versions');
  await button(page, 'Restore').click();
  await textOf(page.locator('kb-buffer-view tbody')).toBe('[0] 3 6 9');
});

test('notebooks are searched, renamed, duplicated, trashed, exported and imported', async () => {
  const page = await visitStored();
  await choose(page, 'My notebooks');
  await titles(page).toEqual(['Format one', 'Only noted']);
  const { bytes } = await saved(page, button(page, 'Export all'));
  const files = unzipSync(bytes);
  expect(Object.keys(files).sort()).toEqual([
    'format-one.md',
    'kernelbook.json',
    'only-noted.md',
    'trash/thrown-away.md',
  ]);
  expect(strFromU8(files['format-one.md'])).toBe(fixture('notebook.md'));

  await page.getByRole('searchbox').fill('WORKGROUP_size');
  await titles(page).toEqual(['Format one']);
  await button(page, 'Rename Format one').click();
  await page.getByLabel('Title').fill('<b>Mine</b>');
  await press(page, 'Enter');
  await button(page, 'Duplicate <b>Mine</b>').click();
  await button(page, 'Trash <b>Mine</b>').click();
  await titles(page).toEqual(['<b>Mine</b> (copy)']);
  await textOf(page.locator('kb-header .title')).toBe('<b>Mine</b>');
  await button(page, 'Trash').click();
  await button(page, 'Restore <b>Mine</b>').click();
  await button(page, 'My notebooks').click();
  await page.getByRole('link', { name: '<b>Mine</b> (copy)' }).click();
  await textOf(page.locator('kb-header .title')).toBe('<b>Mine</b> (copy)');
  await textOf(page.locator('kb-buffer-view tbody')).toBe('[0] 3 6 9');
  expect(await button(page, 'Undo').isDisabled()).toBe(true);

  await drop(page, 'all.zip', bytes);
  await textOf(page.locator('kb-notebooks .status')).toBe('Added 1 notebook. 2 were here already.');
  await button(page, 'Examples').click();
  const widths = () =>
    page
      .locator('.gallery img')
      .evaluateAll((all) =>
        all.map((image: any) => ((image.loading = 'eager'), image.naturalWidth)),
      );
  await expect.poll(async () => new Set(await widths())).toEqual(new Set([480]));
  await page.getByRole('link', { name: /^Game of Life/ }).click();
  await page.waitForURL(/#example=game-of-life$/);
});
