import type { Locator, Page } from 'playwright';
import { PNG } from 'pngjs';
import { expect, test } from 'vitest';
import { fence, press, saved, textOf, upload, useApp } from './page.ts';

const app = useApp({ types: false });

async function open(source: string): Promise<Page> {
  const page = await app.visit('#new');
  await upload(page, fence('ts', source));
  return page;
}

const button = (within: Locator, name: string) => within.getByRole('button', { name, exact: true });

const colorAt = (picture: Locator, u: number, v: number) =>
  expect.poll(async () => {
    const { data, width, height } = PNG.sync.read(await picture.screenshot());
    const at = (Math.floor(v * height) * width + Math.floor(u * width)) * 4;
    return [...data.subarray(at, at + 3)];
  });

async function type(field: Locator, text: string): Promise<void> {
  await field.fill(text);
  await field.press('Enter');
}

test('a long buffer scrolls, jumps, changes its reading, plots and downloads', async () => {
  const page = await open(`const values = new Float32Array(100000).map((_, i) => i);
values[1] = NaN;
display(gpu.buffer(values), { label: 'My ramp' });
display([3, 1, 4], { view: 'plot' });`);
  const view = page.locator('kb-buffer-view');
  const firstLine = view.locator('tbody tr').first();
  await textOf(view.locator('.statistics')).toBe('min 0 · max 99999 · mean 50000 · 1 NaN');
  await view.locator('.table').press('PageDown');
  await textOf(firstLine).toBe('[64] 64 65 66 67 68 69 70 71');
  await view.locator('.table').hover();
  await page.mouse.wheel(0, 44);
  await textOf(firstLine).toMatch(/^\[80\]/);
  await view.locator('.scroll-bar').evaluate((bar) => bar.scrollTo(0, 1e9));
  await textOf(view.locator('td').last()).toBe('99999');

  await button(view, 'Buffer tools').click();
  await type(view.getByLabel('Go to index'), '65536');
  await textOf(view.locator('[data-wanted]')).toBe('65536');
  await view.getByLabel('Hex').check();
  await textOf(view.locator('[data-wanted]')).toBe('47800000');
  await view.getByLabel('Hex').uncheck();
  await view.getByLabel('Read as').selectOption('u32');
  await textOf(view.locator('[data-wanted]')).toBe(String(0x47800000));
  await view.getByLabel('Read as').selectOption({ index: 0 });

  await button(view, 'Plot').click();
  await view.getByRole('img', { name: 'Plot of values from 0 to 99999' }).waitFor();
  const area = view.locator('.u-over');
  const { width } = (await area.boundingBox())!;
  const hoverAt = (share: number) => area.hover({ position: { x: share * width, y: 50 } });
  await hoverAt(0.28);
  await page.mouse.down();
  await hoverAt(0.3);
  await hoverAt(0.45);
  await page.mouse.up();
  await view.getByRole('img', { name: /from [23]\d{4} to 4\d{4}/ }).waitFor();
  await button(view, 'Histogram').press('Enter');
  await view.getByRole('img', { name: 'Plot of values from 1562 to 1563' }).waitFor();
  await page
    .locator('kb-value-view')
    .getByRole('img', { name: 'Plot of values from 1 to 4' })
    .locator('canvas')
    .waitFor();

  const { name, bytes } = await saved(page, button(view, 'CSV'));
  expect([name, String(bytes).slice(0, 14)]).toEqual(['my-ramp.csv', 'value\n0\nNaN\n2\n']);
});

test('a texture zooms to single texels, and changes channel, range, layer and size', async () => {
  const page =
    await open(`const data = new Float32Array(64 * 64 * 2 * 2).map((_, i) => i % 2 ? 0.2 : i / 2);
display(gpu.texture({ size: [64, 64], layers: 2, mips: 2, format: 'rg32float', data }), { label: 'grid' });`);
  const view = page.locator('kb-texture-view');
  const picture = view.locator('.picture');
  const readout = textOf(view.locator('.readout'));
  await colorAt(picture, 0.3, 0.3).toEqual([255, 51, 0]);
  await picture.hover({ position: { x: 10, y: 6 } });
  await readout.toBe('(2, 1) 66 0.2');
  await picture.focus();
  await press(page, 'ArrowRight', 'Shift+ArrowDown', '+', '+', '+', '+');
  await readout.toBe('(3, 11) 707 0.2');
  await textOf(view.locator('.texel').first()).toBe('577 0.2');
  await picture.hover({ position: { x: 200, y: 100 } });
  await page.mouse.down();
  await picture.hover({ position: { x: 72, y: 100 } });
  await page.mouse.up();
  await textOf(view.locator('.texel').first()).toBe('579 0.2');
  await press(page, '0');

  await button(view, 'Picture tools').click();
  await view.getByLabel('Channel').selectOption('r');
  await type(view.getByLabel('Layer'), '1');
  await textOf(view.locator('.statistics')).toBe('min 4096 · max 8191 · mean 6143.5');
  await view.getByLabel('Auto').check();
  await textOf(view.locator('.legend')).toBe('4096 8191');
  await view.getByLabel('Colours').selectOption('magma');
  await type(view.getByLabel('to', { exact: true }), '4100');
  await colorAt(picture, 0.3, 0.3).toEqual([0xfc, 0xfd, 0xbf]);
  await type(view.getByLabel('Mip'), '1');
  await colorAt(picture, 0.3, 0.3).toEqual([0, 0, 4]);
  const { name, bytes } = await saved(page, button(view, 'Save as PNG'));
  expect([name, PNG.sync.read(bytes).width]).toEqual(['grid.png', 32]);

  await button(view, 'Full screen').click();
  await expect.poll(async () => (await picture.boundingBox())!.width).toBeGreaterThan(400);
});

test('two pictures wipe and differ; an animation has a timeline and records a video', async () => {
  const page =
    await open(`const flat = (level) => gpu.texture({ size: [64, 64], data: new Uint8Array(16384).map((_, i) => i % 4 === 3 ? 255 : level) });
const [dark, light] = [flat(50), flat(200)];
display([dark, light], { compare: true });
const { kernels } = await gpu.compile('@fragment fn red() -> @location(0) vec4f { return vec4f(1, 0, 0, 1); }');
frame(() => { kernels.red({}, { target: dark }); display(dark); });`);
  const [pair, moving] = [0, 1].map((index) => page.locator('kb-texture-view').nth(index)) as [
    Locator,
    Locator,
  ];
  await colorAt(pair.locator('.picture'), 0.7, 0.3).toEqual([200, 200, 200]);
  await pair.getByRole('slider', { name: 'Wipe' }).press('End');
  await colorAt(pair.locator('.picture'), 0.7, 0.3).toEqual([50, 50, 50]);
  await button(pair, 'Difference').click();
  await pair.locator('.picture').hover({ position: { x: 1, y: 1 } });
  await textOf(pair.locator('.readout')).toBe('(0, 0) 150');

  await colorAt(moving.locator('.picture'), 0.3, 0.3).toEqual([255, 0, 0]);
  await button(moving, 'Record a video').click();
  await page.getByRole('button', { name: 'Timeline' }).click();
  await textOf(page.getByRole('table', { name: 'Timeline' })).toMatch(/^run red /);
  await textOf(page.locator('kb-timeline .u-legend')).toContain('red (ms)');
  const frame = () =>
    page
      .locator('kb-player .index')
      .innerText()
      .then((text) => Number(text.replace(/\D/g, '')));
  await expect.poll(frame).toBeGreaterThan((await frame()) + 30);
  const { bytes } = await saved(page, button(moving, 'Stop recording'));
  const [red, green] = await page.evaluate(
    async (data) => {
      const video = document.createElement('video');
      video.src = URL.createObjectURL(new Blob([new Uint8Array(data)]));
      video.muted = true;
      const ended = new Promise((resolve) => (video.onended = resolve));
      await video.play();
      await ended;
      const surface = new OffscreenCanvas(8, 8).getContext('2d')!;
      surface.drawImage(video, 0, 0);
      return [...surface.getImageData(4, 4, 1, 1).data];
    },
    [...bytes],
  );
  expect(red! - green!).toBeGreaterThan(200);
});

test('figures, readouts and downloads give the numbers as they are', async () => {
  const page = await open(`const values = new Float32Array(20).fill(1233124.5).fill(999999.5, 0, 2);
display(gpu.buffer(values), { view: 'plot' });
display(gpu.buffer(new Float32Array(100).fill(3.5)), { view: 'histogram' });`);
  const [plot, histogram] = [0, 1].map((at) => page.locator('kb-buffer-view').nth(at));
  await textOf(plot.locator('.statistics')).toBe('min 999999.5 · max 1233124.5 · mean 1209812');
  await plot.locator('.u-over').hover();
  await textOf(plot.locator('.u-value').last()).toBe('1233124.5');
  await histogram.locator('.u-over').hover();
  await expect.poll(() => histogram.locator('.u-value').allInnerTexts()).toEqual(['3.5', '100']);

  await button(histogram, 'Buffer tools').click();
  await histogram.getByLabel('Read as').selectOption('u16');
  const csv = async () => String((await saved(page, button(histogram, 'CSV'))).bytes).split('\n');
  expect((await csv()).slice(0, 3)).toEqual(['value', '0', String(0x4060)]);
  await histogram.getByLabel('Hex').check();
  expect((await csv()).slice(-3)).toEqual(['0000', '4060', '']);
});

test('after Stop an output has no tools, until its cell runs again', async () => {
  const page = await app.visit('#new');
  await upload(
    page,
    fence(
      'ts',
      `display(gpu.texture({ size: [2, 1], format: 'r32float', data: [5, 7] }));\ngpu.buffer('u32', 500)`,
    ),
    '- In a list:\n\n  ```ts\n  1\n  ```',
    fence('ts', 'await new Promise(() => {})'),
  );
  await textOf(page.locator('li kb-inert-note')).toMatch(/does not run: it is inside a list/);
  const picture = page.locator('.picture');
  await picture.hover({ position: { x: 10, y: 10 } });
  await textOf(page.locator('.readout')).toBe('(0, 0) 5');
  await page.getByRole('button', { name: /^Stop/ }).first().click();
  await expect.poll(() => page.locator('.ended').count()).toBe(1);
  await picture.hover({ position: { x: 200, y: 10 }, force: true });
  expect(await page.locator('.readout').count()).toBe(0);
  expect(await page.locator('kb-outputs').getByRole('button').count()).toBe(0);

  await page.locator('kb-cell').first().focus();
  await press(page, 'ControlOrMeta+Enter');
  await expect.poll(() => page.locator('.ended').count()).toBe(0);
  await picture.hover({ position: { x: 200, y: 10 } });
  await textOf(page.locator('.readout')).toBe('(1, 0) 7');
});
