import { expect, test } from 'vitest';
import {
  cellAt,
  cellsOf,
  fence,
  press,
  retype,
  runFinished,
  stateOf,
  textOf,
  upload,
  useApp,
} from './page.ts';

const app = useApp({ pictures: false });

const FILL = `const VALUE = 7.0;
@group(0) @binding(0) var<storage, read_write> data: array<f32>;
@compute @workgroup_size(1) fn fill() { data[0] = VALUE; }`;

test('Stop ends an endless loop, which does not start again by itself', async () => {
  const page = await app.visit('#new');
  const picture = 'display(gpu.texture({ size: [2, 2], format: "rgba8unorm" }));';
  await upload(page, fence('ts', picture), fence('ts', 'while (true) {}'));
  const loop = cellAt(page, 1);
  await stateOf(loop).toBe('running');
  await page.locator('kb-header').getByRole('button', { name: 'Stop' }).click();
  await stateOf(loop).toBe('stopped');

  await retype(loop, 'display(6 * 7);');
  await press(page, 'Control+Enter');
  await textOf(loop.locator('kb-outputs')).toBe('42');
  await textOf(
    page.locator('kb-texture-view:not([data-old]):has([aria-busy=false]) .caption'),
  ).toBe('2 × 2 · rgba8unorm');

  await retype(loop, 'for (;;);');
  await press(page, 'Control+Enter');
  await stateOf(loop).toBe('running');
  await page.reload();
  await textOf(page.locator('.notice')).toContain('This notebook is paused');
  await runFinished(page);
  await stateOf(cellAt(page, 0)).toBe('idle');
});

test('a broken kernel is underlined, and its caller waits with its last good output', async () => {
  const page = await app.visit('#new');
  const call =
    'const data = gpu.buffer("f32", 1);\nfill({ data }, { threads: 1 });\ndisplay(data);';
  await upload(page, fence('wgsl', FILL), fence('ts', call));
  const [kernel, caller] = [cellAt(page, 0), cellAt(page, 1)];
  const table = caller.locator('kb-buffer-view');
  const opacity = () => table.evaluate((element) => Number(getComputedStyle(element).opacity));
  await textOf(table.locator('td')).toBe('7');

  await retype(kernel, 'const VALUE = missing;');
  await kernel.locator('.squiggly-error').waitFor();
  await stateOf(kernel).toBe('edited');
  await stateOf(caller).toBe('done');

  await press(page, 'Control+Enter');
  await stateOf(kernel).toBe('failed');
  await textOf(caller.locator('.state')).toBe('Waiting for the WGSL cell “fill”');
  await textOf(table.locator('td')).toBe('7');
  await expect.poll(opacity).toBeLessThan(0.5);

  await kernel.getByRole('button', { name: 'Line 1, column 15' }).click();
  await press(page, 'Shift+End', 'Delete', '9', ';', 'Control+Enter');
  await textOf(table.locator('td')).toBe('9');
  await expect.poll(opacity).toBe(1);
  await kernel.locator('.squiggly-error').waitFor({ state: 'detached' });
});

test('buffers show struct members, and objects open', async () => {
  const page = await app.visit('#new');
  const show = `display(gpu.buffer(Dot, Array.from({ length: 10 }, (_, i) => ({ id: i, mass: i / 2 }))));
display({ outer: { inner: 5 } });`;
  await upload(page, fence('wgsl', 'struct Dot { id: u32, mass: f32 }'), fence('ts', show));
  await textOf(page.locator('kb-buffer-view thead')).toBe('id u32 mass f32');
  await page.locator('kb-buffer-table .table').press('End');
  await textOf(page.locator('kb-buffer-view tbody')).toMatch(/^\[2\] 2 1 .* \[9\] 9 4.5$/);
  await page.locator('kb-value-view summary').click();
  await page.locator('kb-value-view .entries summary').click();
  await textOf(page.locator('.entries .entries')).toBe('inner: 5');
});

test('HTML in prose and in outputs neither runs nor loads anything', async () => {
  const page = await app.visit('#new');
  const requests: string[] = [];
  page.on('request', (request) => requests.push(request.url()));
  const remote = `${app.url()}remote`;
  const markup = `<img src="${remote}" onerror="window.ran = true"><script>window.ran = true</script>`;
  const prose = `<b style="background: url(${remote})">kept</b> ${markup} ![](${remote})
<style>@import "${remote}";</style><form><input></form><iframe src="${remote}"></iframe>
<svg onload="window.ran = true"></svg><a href="javascript:window.ran = true">link</a>`;
  await upload(
    page,
    prose,
    fence('ts', `const s = '${markup}';\nconsole.log(s);\ndisplay(s, { label: s });`),
  );

  await textOf(page.locator('.log')).toBe(markup);
  await textOf(page.locator('kb-value-view')).toContain(markup);
  await textOf(page.locator('kb-prose b')).toBe('kept');
  await page.locator('kb-prose a', { hasText: 'link' }).click();
  const active =
    ':is(kb-prose, kb-outputs) :is(img, script, style, form, input, iframe, svg, [style], [href^=javascript])';
  expect(await page.locator(active).count()).toBe(0);
  expect(await page.evaluate(() => 'ran' in window)).toBe(false);
  expect(requests).not.toContain(remote);
});

test('on plain http, where there is no WebGPU, TypeScript runs and kernels say what they need', async () => {
  const page = await app.visit();
  // Only the address is another host's: every request is answered from our own server.
  const classroom = 'http://classroom.test/';
  await page.context().route(`${classroom}**`, async (route) => {
    const url = route.request().url().replace(classroom, app.url());
    const response = await fetch(url);
    const body = Buffer.from(await response.arrayBuffer());
    await route.fulfill({
      status: response.status,
      contentType: response.headers.get('content-type') ?? '',
      body,
    });
  });
  await page.goto(classroom);
  await textOf(page.locator('.notice')).toMatch(/not on HTTPS.*localhost/);
  await upload(
    page,
    fence('ts', "(await file('coffee.png')).type"),
    fence('ts', "gpu.buffer('f32', 1)"),
  );
  await textOf(cellAt(page, 0).locator('kb-outputs')).toContain('image/png');
  await textOf(cellAt(page, 1).locator('.state')).toContain('Needs WebGPU');
  await retype(cellAt(page, 1), '// still mine');
  await page.reload();
  await expect.poll(async () => (await cellsOf(page))[1]).toContain('// still mine');
});

test('without WebGPU the notice gives the cause and the cure', async () => {
  const page = await app.visit('', { before: () => delete (Navigator.prototype as any).gpu });
  await textOf(page.locator('.notice')).toMatch(/browser has no WebGPU.*current Chrome/);
  expect(await page.getByRole('button', { name: 'Live' }).isDisabled()).toBe(true);
});
