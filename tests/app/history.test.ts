import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import type { Page } from 'playwright';
import { expect, test } from 'vitest';
import { openLink } from '../../src/notebook/file/link.ts';
import { ROOT } from '../support/app.ts';
import {
  cellAt,
  cellsOf,
  choose,
  drop,
  enter,
  fence,
  press,
  textOf,
  upload,
  useApp,
} from './page.ts';

const app = useApp({ pictures: false, types: false });
const button = (page: Page, name: string) => page.getByRole('button', { name, exact: true });
const cells = (page: Page) => expect.poll(() => cellsOf(page));
const BLANK = ['prose:# Untitled', 'wgsl:', 'ts:'];

/** The text of every earlier version that the dialog offers. */
async function versionsOf(page: Page): Promise<string> {
  await choose(page, 'Earlier versions');
  await page.locator('kb-versions :is(select, .empty)').waitFor();
  const texts = await page
    .locator('kb-versions')
    .evaluate((it: any) => it.versions.map(({ text }: any) => text));
  await press(page, 'Escape');
  return texts.join('\n');
}

test('Undo and Redo follow what was done, typing included, and what they remove is in a version', async () => {
  const page = await app.visit('#new');
  await button(page, 'Add a TypeScript cell').last().click();
  await page.keyboard.insertText('// my only copy');
  await button(page, 'Undo').click();
  await cells(page).toEqual([...BLANK, 'ts:']);
  await button(page, 'Undo').click();
  await cells(page).toEqual(BLANK);
  await button(page, 'Redo').click({ clickCount: 2 });
  await cells(page).toEqual([...BLANK, 'ts:// my only copy']);

  await enter(cellAt(page, 3));
  await press(page, 'ControlOrMeta+z');
  await page.keyboard.type('42');
  await cells(page).toEqual([...BLANK, 'ts:42']);
  await press(
    page,
    'ControlOrMeta+z',
    'ControlOrMeta+Shift+z',
    'ControlOrMeta+z',
    'ControlOrMeta+y',
    '3',
  );
  await cells(page).toEqual([...BLANK, 'ts:423']);

  await page.reload();
  await choose(page, 'Earlier versions');
  const option = page.locator('kb-versions option', { hasText: 'my only copy' }).first();
  await page
    .getByLabel('Version', { exact: true })
    .selectOption({ label: await option.innerText() });
  await button(page, 'Restore').click();
  await cells(page).toEqual([...BLANK, 'ts:// my only copy']);
  await button(page, 'Undo').click();
  await cells(page).toEqual([...BLANK, 'ts:423']);
});

test('whatever is typed can be got back, after any steps, other tabs and reloads', async () => {
  const steps = [
    'type',
    'type',
    'overtype',
    'add',
    'delete',
    'undo',
    'undo',
    'redo',
    'reload',
    'other tab',
  ];
  const seed = fc.readConfigureGlobal().seed ?? Number(process.env.VITE_SEED ?? 1);
  const sequence = fc.sample(fc.tuple(fc.constantFrom(...steps), fc.nat(9)), { numRuns: 24, seed });
  const first = await app.visit('#new');
  await upload(first, fence('ts', '// start'), fence('ts', ''));
  const second = await first.context().newPage();
  await second.goto(first.url());
  const words: string[] = [];
  let [page, other] = [first, second];
  for (const [step, pick] of sequence) {
    await page.locator('kb-cell').first().waitFor();
    const count = await page.locator('kb-cell').count();
    const cell = cellAt(page, pick % count);
    await cell.focus();
    if (step === 'type' || step === 'overtype') {
      await press(page, 'Enter', step === 'type' ? 'ControlOrMeta+End' : 'ControlOrMeta+a');
      await page.keyboard.insertText(
        `// ${words[words.push(String.fromCharCode(65 + words.length).repeat(5)) - 1]}`,
      );
    } else if (step === 'reload') await page.reload();
    else if (step === 'other tab') {
      await cells(other).toEqual(await cellsOf(page));
      [page, other] = [other, page];
    } else
      await press(
        page,
        ...{ add: ['b'], delete: count > 1 ? ['d', 'd'] : [], undo: ['z'], redo: ['Shift+Z'] }[
          step
        ]!,
      );
  }
  await page.reload();
  const all = `${await versionsOf(page)} ${await cellsOf(page)}`;
  expect(words.length).toBeGreaterThan(3);
  expect(words.filter((word) => !all.includes(word))).toEqual([]);
});

test('Undo takes a dropped photo out of the link, and a version brings it back', async () => {
  const page = await app.visit('#new');
  const filesInLink = async () => {
    await button(page, 'Share').click();
    const link = await page.getByLabel('Link', { exact: true }).inputValue();
    await press(page, 'Escape');
    return [...(openLink(link.split('#nb=')[1]).attachments?.keys() ?? [])];
  };
  await drop(page, 'mine.png', readFileSync(`${ROOT}examples/chelsea.png`));
  await page.locator('kb-texture-view').waitFor();
  await button(page, 'Undo').click();
  await cells(page).toEqual(BLANK);
  expect(await filesInLink()).toEqual([]);
  await page.reload();
  await choose(page, 'Earlier versions');
  await textOf(page.locator('kb-versions dialog > p')).toContain('brings back mine.png');
  await button(page, 'Restore').click();
  await page.locator('kb-texture-view').waitFor();
  expect(await filesInLink()).toEqual(['mine.png']);
});

test('after Shift+Enter, typing goes into an empty cell; elsewhere the page says that keys are commands', async () => {
  const page = await app.visit('#new');
  await enter(cellAt(page, 1));
  await page.keyboard.insertText('const A = 1;');
  await press(page, 'Shift+Enter');
  await page.keyboard.type('// add');
  await cells(page).toEqual([BLANK[0], 'wgsl:const A = 1;', 'ts:// add']);
  expect(await page.locator('.mode:visible').count()).toBe(0);
  await enter(cellAt(page, 1));
  await press(page, 'Shift+Enter');
  await textOf(page.locator('.mode:visible')).toContain('Keys are commands');
});

test('keys stay in an output, and in a dialog, which gives them back', async () => {
  const page = await app.visit('#new');
  await upload(page, '# Kept', fence('ts', "gpu.buffer('f32', [1, 2])"));
  const before = await cellsOf(page);
  await page.locator('kb-buffer-view td').last().click();
  await press(page, 'd', 'd');
  await choose(page, 'My notebooks');
  await button(page, 'Rename Kept').click();
  await press(page, 'Escape', 'd', 'd');
  await button(page, 'Trash Kept').click();
  await textOf(page.locator('kb-notebooks .empty')).toContain('Notebooks that you make');
  await press(page, 'd', 'd');
  expect(await page.evaluate(() => !!document.activeElement!.closest('dialog'))).toBe(true);
  await press(page, 'Escape', 'd', 'd');
  expect(await page.evaluate(() => document.activeElement!.ariaLabel)).toBe('Menu');
  expect(await cellsOf(page)).toEqual(before);
});

test('a notebook that is trashed or deleted while open says so, and comes back whole', async () => {
  const page = await app.visit('#new');
  await upload(
    page,
    '# Doomed',
    fence('ts', "await (await file('a.txt')).text()"),
    '[a.txt]: data:text/plain;base64,aGk=',
  );
  await choose(page, 'My notebooks');
  await button(page, 'Trash Doomed').click();
  await textOf(page.locator('kb-header .saved')).toBe('In the trash');
  await button(page, 'Trash').click();
  page.once('dialog', (asking) => asking.accept());
  await button(page, 'Delete Doomed').click();
  await textOf(page.locator('.notice')).toContain('has been deleted');
  await press(page, 'Escape');
  await enter(cellAt(page, 1));
  await page.keyboard.insertText('/* kept */');
  await page.locator('kb-header[data-saving=false] .saved', { hasText: 'Saved in' }).waitFor();
  await page.reload();
  await textOf(page.locator('kb-outputs')).toContain('hi');
});

test('a notebook that is left during its run is not taken to have hung', async () => {
  const page = await app.visit('#new');
  await upload(page, fence('ts', "console.log('begun'); await new Promise(() => {});"));
  await textOf(page.locator('.log')).toBe('begun');
  await choose(page, 'New notebook');
  await cells(page).toEqual(BLANK);
  await page.goBack();
  await textOf(page.locator('.log')).toBe('begun');
});

test('nor is a lesson that is reloaded during its first run', async () => {
  const page = await app.visit('#lesson=01-threads-and-guards.md');
  await page.locator('kb-cell[data-state=running]').first().waitFor({ state: 'attached' });
  await page.reload();
  await page.locator('kb-cell[data-state=done]').first().waitFor({ state: 'attached' });
  expect(await page.locator('.notice', { hasText: 'paused' }).count()).toBe(0);
});
