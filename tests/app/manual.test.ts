import { AxeBuilder } from '@axe-core/playwright';
import { expect, test } from 'vitest';
import { cellAt, cellsOf, fence, press, stateOf, textOf, upload, useApp } from './page.ts';

const app = useApp({ pictures: false, types: false });

test('the manual opens over a notebook, follows its links, runs its samples, and leaves the notebook alone', async () => {
  const page = await app.visit('#new');
  await upload(page, '# Mine', fence('ts', 'Math.random()'));
  await stateOf(cellAt(page, 1)).toBe('done');
  const state = async () => [
    page.url(),
    await cellsOf(page),
    await page.locator('kb-outputs').allInnerTexts(),
  ];
  await cellAt(page, 1).focus();
  const before = await state();
  const manual = page.getByRole('dialog', { name: 'Manual' });
  const link = (name: string) => manual.locator('article').getByRole('link', { name }).first();
  const isAtTop = (name: string) =>
    expect.poll(async () => {
      const { y } = (await manual.getByRole('heading', { name, exact: true }).boundingBox())!;
      return y > 48 && y < 120;
    });

  await press(page, 'ControlOrMeta+k');
  await page.keyboard.type('cuda traps');
  await page.getByRole('option', { name: 'Traps' }).click();
  await isAtTop('Traps').toBe(true);
  await press(page, 'd', 'd');
  await link('smaller than you are used to').click();
  await textOf(manual.locator('h1')).toBe('Formats and limits');
  expect(new URL(page.url()).hash).toBe('#docs=formats/the-device');
  await page.goBack();
  await link('The library').click();
  await isAtTop('Metal Performance Shaders').toBe(true);

  await manual.getByRole('searchbox').fill('breakpoint');
  await link('Stepping').click();
  await textOf(manual.locator('h1')).toBe('Debugging a kernel');
  // Axe takes a link to `#docs` for a skip link without a target.
  const axe = new AxeBuilder({ page }).setLegacyMode().include('kb-manual');
  const { violations } = await axe.options({ iframes: false }).disableRules('skip-link').analyze();
  expect(violations.map(({ id }) => id)).toEqual([]);

  const [samples] = await Promise.all([
    page.context().waitForEvent('page'),
    link('Run this page').click(),
  ]);
  await samples.getByText('i=2 change=7.00').first().waitFor();
  await samples.close();

  await press(page, 'Escape');
  await page.locator('kb-manual').waitFor({ state: 'detached' });
  expect(await state()).toEqual(before);
  await expect.poll(() => page.title()).toBe('Mine · Kernelbook');

  // By its address alone, it starts no notebook and so needs no GPU.
  for (const name of ['Menu', 'Manual'])
    await page.getByRole('button', { name, exact: true }).click();
  await link('The sandbox').click();
  await page.reload();
  await textOf(manual.locator('h1')).toBe('The sandbox');
  expect(await page.locator('kb-notebook, iframe').count()).toBe(0);
  await manual.getByRole('button', { name: 'Close' }).click();
  await textOf(page.locator('kb-notebook h1')).toBe('Mine');
});

test('a search shows passages, is worked by keys, and is there again after Back and a reload', async () => {
  const page = await app.visit('#new');
  await page.goto(`${app.url()}#docs=sandbox`);
  const manual = page.getByRole('dialog', { name: 'Manual' });
  const [field, results] = [manual.getByRole('searchbox'), manual.locator('.found a')];
  await field.click();
  await page.keyboard.type('Access map');
  await textOf(results.first().locator('p')).toMatch(/access map/i);
  await textOf(results.first().locator('mark').first()).toMatch(/^(access|map)$/i);
  const [first, second] = await results.evaluateAll((links) => links.map((link: any) => link.href));

  await press(page, 'Enter');
  await page.waitForURL(first);
  await manual.locator('h1').waitFor();
  await page.goBack();
  await expect.poll(() => field.inputValue()).toBe('Access map');
  await press(page, 'ArrowDown', 'ArrowDown', 'ArrowUp', 'Enter');
  await page.waitForURL(second);
  await page.goBack();
  await page.reload();
  await expect.poll(() => field.inputValue()).toBe('Access map');
  await page.keyboard.type(' (zzz');
  await textOf(manual.getByRole('status')).toBe('No section has those words.');
  await page.goBack();
  await textOf(manual.locator('h1')).toBe('The sandbox');
});
