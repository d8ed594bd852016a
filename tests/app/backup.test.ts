import { readFileSync } from 'node:fs';
import { strToU8, zipSync } from 'fflate';
import type { Page } from 'playwright';
import { expect, test } from 'vitest';
import { ROOT } from '../support/app.ts';
import { choose, drop, press, saved, textOf, useApp } from './page.ts';
import { storageOf, visitWith, type Stored } from './storage.ts';

// Two servers are two sites, with courses at different addresses.
const [app, elsewhere] = [0, 1].map(() => useApp({ pictures: false, types: false }));
const fixture = (name: string) => readFileSync(`${ROOT}tests/fixtures/${name}`);
const button = (page: Page, name: string) => page.getByRole('button', { name, exact: true });
const status = (page: Page) => textOf(page.locator('kb-notebooks .status'));

/** Notebooks, their files and versions, and the notes on exercises, whatever the site. */
function contentsOf({ localStorage, indexedDB }: Stored, site: string) {
  const [records, files, versions] = Object.values(indexedDB) as [any, any][][];
  const notes = Object.entries(localStorage).filter(([key]) => key.includes(':exercise:'));
  const lasting = records.map(([, { writer, base, ...record }]) => (void [writer, base], record));
  return JSON.stringify([lasting, files, versions, notes.sort()]).replaceAll(site, 'SITE/');
}

function storedFor(site: string): Stored {
  return JSON.parse(
    String(fixture('format-2/storage.json')).replaceAll('https://school.example/', site),
  );
}

test('Export all, imported at another site, gives the same notebooks, dates, versions, files and answers', async () => {
  const page = await visitWith(app, storedFor(app.url()));
  await choose(page, 'My notebooks');
  const { bytes } = await saved(page, button(page, 'Export all'));
  const other = await elsewhere.visit('#new');
  await drop(other, 'all.zip', bytes);
  await status(other).toBe('Added 2 notebooks. Restored 1 answer.');
  const expected = contentsOf(await storageOf(page), app.url());
  expect(contentsOf(await storageOf(other), elsewhere.url())).toBe(expected);

  await press(other, 'Escape');
  await drop(other, 'all.zip', bytes);
  await status(other).toBe('Added 0 notebooks. 2 were here already.');
  expect(contentsOf(await storageOf(other), elsewhere.url())).toBe(expected);
});

test('a backup of format 2 imports, and its versions bring back their files', async () => {
  const page = await app.visit('#new');
  await drop(page, 'all.zip', fixture('format-2/backup.zip'));
  await page.getByRole('link', { name: 'Format two' }).click();
  await textOf(page.locator('kb-outputs')).toContain('new');
  await choose(page, 'Earlier versions');
  await button(page, 'Restore').click();
  await textOf(page.locator('kb-outputs')).toContain('old');
});

test('a backup of format 1 imports in its order, with its dates, files and trash', async () => {
  const page = await app.visit('#new');
  await drop(page, 'all.zip', fixture('format-1/backup.zip'));
  await status(page).toBe('Added 3 notebooks.');
  expect(await page.locator('.rows .name').allInnerTexts()).toEqual(['Format one', 'Only noted']);
  await textOf(page.locator('.rows small').last()).toMatch(/Dec 2[01], 2026/);
  await page.getByRole('link', { name: 'Format one' }).click();
  await textOf(page.locator('kb-buffer-view tbody')).toBe('[0] 3 6 9');
});

test('a manifest that is damaged, or newer, is refused before anything is added', async () => {
  const page = await app.visit('#new');
  for (const [manifest, message] of [
    ['{ "backup": 3 }', 'newer Kernelbook'],
    ['{ "backup": 2, "versions": { "a": [{ "time": "noon" }] } }', 'damaged'],
  ]) {
    await drop(
      page,
      'all.zip',
      Buffer.from(zipSync({ 'a.md': strToU8('# A'), 'kernelbook.json': strToU8(manifest) })),
    );
    await status(page).toContain(message);
    await press(page, 'Escape');
  }
  expect((await storageOf(page)).indexedDB['kernelbook/notebooks']).toEqual([]);
});
