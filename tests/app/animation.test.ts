import type { Locator, Page } from 'playwright';
import { PNG } from 'pngjs';
import { expect, test } from 'vitest';
import { cellAt, fence, press, retype, stateOf, textOf, upload, useApp } from './page.ts';

const app = useApp({ types: false });

const PAINT = `const BLUE = 0.0;
struct Params {
  red: f32, // 0..1 = 0.2
  green: u32, // toggle
}
@group(0) @binding(0) var<uniform> params: Params;
@fragment fn paint() -> @location(0) vec4f { return vec4f(params.red, f32(params.green), BLUE, 1); }`;

const LOOP = `const params = controls(Params);
const picture = gpu.texture({ size: [64, 32] });
frame(({ index, mouse, keys }) => {
  paint({ params }, { target: picture });
  display(picture);
  display([Math.floor(mouse.x), Math.floor(mouse.y), mouse.down, ...keys]);
});`;

async function open(...more: string[]): Promise<{ page: Page; cell: Locator }> {
  const page = await app.visit('#new');
  await upload(page, fence('wgsl', PAINT), fence('ts', LOOP), ...more);
  await page.locator('kb-player').waitFor();
  return { page, cell: cellAt(page, 1) };
}

const colorOf = (cell: Locator) =>
  expect.poll(async () => {
    const { data, width } = PNG.sync.read(await cell.locator('.picture').screenshot());
    const at = (20 * width + 20) * 4;
    return [...data.subarray(at, at + 3)];
  });

const indexOf = async (page: Page) =>
  Number((await page.locator('kb-player .index').textContent())!.replace(/\D/g, ''));

/** The index of the frame, once half a second has passed without another. */
async function restingIndex(page: Page): Promise<number> {
  for (let last = -1; ; await page.waitForTimeout(500)) {
    const index = await indexOf(page);
    if (index === last) return index;
    last = index;
  }
}

test('a paused animation is drawn again when a control or its shader changes', async () => {
  const { page, cell } = await open();
  await cell.getByRole('button', { name: 'Pause' }).click();
  const index = await restingIndex(page);
  await cell.getByRole('slider', { name: 'red' }).press('End');
  await colorOf(cell).toEqual([255, 0, 0]);
  await retype(cellAt(page, 0), 'const BLUE = 1.0;');
  await press(page, 'Control+Enter');
  await colorOf(cell).toEqual([255, 0, 255]);
  expect(await restingIndex(page)).toBe(index);
});

test('controls and Live change a running animation, and control values are kept', async () => {
  const { page, cell } = await open();
  await colorOf(cell).toEqual([51, 0, 0]);
  await cell.getByRole('slider', { name: 'red' }).press('End');
  await cell.getByRole('switch', { name: 'green' }).check();
  await colorOf(cell).toEqual([255, 255, 0]);
  await cell.getByRole('spinbutton', { name: 'red value' }).fill('0.4');
  await press(page, 'Enter');
  await colorOf(cell).toEqual([102, 255, 0]);

  await page.getByRole('button', { name: 'Live' }).click();
  const before = await indexOf(page);
  await retype(cellAt(page, 0), 'const BLUE = 0.6;');
  await colorOf(cell).toEqual([102, 255, 153]);
  expect(await indexOf(page)).toBeGreaterThan(before);

  await page.reload();
  await colorOf(cell).toEqual([102, 255, 153]);
  await cell.getByRole('button', { name: 'Reset green' }).click();
  await colorOf(cell).toEqual([102, 0, 153]);
  // The picture's 8 KiB, and its copies for the view, for a restart and for the debugger.
  await textOf(page.locator('kb-memory')).toMatch(/^32 KiB live · .+ pooled$/);
});

test('it takes the mouse and keys; pauses, steps and restarts; and rests off screen', async () => {
  const { page, cell } = await open('filler\n\n'.repeat(80));
  await cell.locator('.picture').hover({ position: { x: 42, y: 82 } });
  await page.mouse.down();
  await page.keyboard.down('a');
  await textOf(cell.locator('kb-value-view')).toBe('[10, 20, true, "a"]');
  await page.keyboard.up('a');
  await page.mouse.up();
  await textOf(cell.locator('kb-value-view')).toBe('[10, 20, false]');
  expect(await page.locator('kb-cell').count()).toBe(3);

  await page.evaluate(() => scrollTo(0, document.body.scrollHeight));
  const away = await restingIndex(page);
  await page.evaluate(() => scrollTo(0, 0));
  await expect.poll(() => indexOf(page)).toBeGreaterThan(away);

  await cell.getByRole('button', { name: 'Pause' }).click();
  await cell.getByRole('button', { name: 'Restart' }).click();
  await expect.poll(() => indexOf(page)).toBe(0);
  await cell.getByRole('button', { name: 'Step one frame' }).click();
  await expect.poll(() => indexOf(page)).toBe(1);
  expect(await restingIndex(page)).toBe(1);
});

test('a manual cell says that it is stale, and a lost device reopens paused', async () => {
  const page = await app.visit('#new');
  await upload(page, fence('ts', 'const n = 1;'), fence('ts manual', 'n'));
  const [first, manual] = [cellAt(page, 0), cellAt(page, 1)];
  await stateOf(manual).toBe('done');
  await retype(first, 'const n = 2;');
  await press(page, 'Control+Enter');
  await textOf(manual.locator('.state')).toContain('Stale');
  await textOf(manual.locator('kb-outputs')).toBe('1');

  await retype(first, 'gpu.device.destroy();');
  await press(page, 'Control+Enter');
  await textOf(page.locator('.notice')).toMatch(/The GPU has stopped.*destroyed/);
  await page.reload();
  await textOf(page.locator('.notice')).toContain('This notebook is paused');
});
