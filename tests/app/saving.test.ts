import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { cellAt, cellsOf, choose, enter, retype, textOf, useApp } from './page.ts';

const app = useApp({ pictures: false, types: false });

test('text typed just before a reload is there, and at the bare address too', async () => {
  const page = await app.visit('#new');
  await enter(cellAt(page, 2));
  await page.keyboard.type('// last words');
  await page.reload();
  await expect.poll(() => cellsOf(page)).toEqual(['prose:# Untitled', 'wgsl:', 'ts:// last words']);

  await page.locator('kb-header[data-saving=false]').waitFor();
  await page.goto(app.url());
  await expect.poll(() => cellsOf(page)).toContain('ts:// last words');

  await choose(page, 'New notebook');
  await expect.poll(() => cellsOf(page)).toContain('ts:');
  await choose(page, 'Untitled');
  await expect.poll(() => cellsOf(page)).toContain('ts:// last words');
});

test('a failure to save stays on show and offers the file', async () => {
  const page = await app.visit('#new', {
    before: () => {
      IDBObjectStore.prototype.put = () => {
        throw new DOMException('The disk is full.', 'QuotaExceededError');
      };
    },
  });
  await retype(cellAt(page, 2), '// precious');
  await textOf(page.locator('.notice')).toContain('not being saved The disk is full.');
  const downloading = page.waitForEvent('download');
  await page.locator('.notice').getByRole('button', { name: 'Download' }).click();
  expect(readFileSync(await (await downloading).path(), 'utf8')).toContain('// precious');
});

test('text typed just before the page is killed is there', async () => {
  const page = await app.visit('#new');
  await enter(cellAt(page, 2));
  await page.keyboard.type('// last words');
  const context = page.context();
  const crashed = page.waitForEvent('crash');
  (await context.newCDPSession(page)).send('Page.crash').catch(() => {});
  await crashed;
  const next = await context.newPage();
  await next.goto(app.url());
  await expect.poll(() => cellsOf(next)).toContain('ts:// last words');
});

test('a second tab follows the first, and neither overwrites the other', async () => {
  const first = await app.visit('#new');
  await retype(cellAt(first, 2), '// one');
  const [second, deaf] = [await first.context().newPage(), await first.context().newPage()];
  await deaf.addInitScript(() =>
    Object.defineProperty(BroadcastChannel.prototype, 'onmessage', { set() {} }),
  );
  for (const page of [second, deaf]) {
    await page.goto(first.url());
    await expect.poll(() => cellsOf(page)).toContain('ts:// one');
  }
  await retype(cellAt(second, 2), '// two');
  await expect.poll(() => cellsOf(first)).toContain('ts:// two');

  await retype(cellAt(deaf, 2), '// three');
  // A tab that opened during another's run also says that it is paused.
  await deaf.locator('.notice', { hasText: 'changed in another tab' }).waitFor();
  await Promise.all([first.reload(), deaf.reload()]);
  await expect.poll(() => cellsOf(first)).toContain('ts:// two');
  await expect.poll(() => cellsOf(deaf)).toContain('ts:// three');
});

test('with storage blocked, a notebook still opens and warns at its first edit', async () => {
  const page = await app.visit('#new', {
    before: () => {
      const refuse = () => {
        throw new DOMException('', 'SecurityError');
      };
      Object.defineProperty(window, 'localStorage', { get: refuse });
      IDBFactory.prototype.open = refuse;
    },
  });
  await retype(cellAt(page, 2), '// precious');
  await textOf(page.locator('.notice')).toContain('blocks this site’s storage');
});

test('an address that names nothing says so', async () => {
  const page = await app.visit('#example=nonesuch');
  await textOf(page.locator('.notice')).toContain('There is no example "nonesuch"');
});
