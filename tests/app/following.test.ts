// What is on the screen keeps up with the reader: in long cells, among many pictures, and after edits.

import type { Locator, Page } from 'playwright';
import { expect, test } from 'vitest';
import { cellAt, enter, fence, press, stateOf, textOf, upload, useApp } from './page.ts';

const app = useApp({ pictures: false, types: false });
const button = (within: Page | Locator, name: string) =>
  within.getByRole('button', { name, exact: true });

async function open(...parts: string[]): Promise<Page> {
  const page = await app.visit('#new');
  await upload(page, ...parts);
  await stateOf(page.locator('kb-cell').last()).toBe('done');
  return page;
}

const isOnScreen = (locator: Locator) =>
  expect.poll(async () => {
    const box = (await locator.count()) > 0 && (await locator.first().boundingBox());
    return !!box && box.y >= 0 && box.y + box.height <= 900;
  });

test('a long cell draws only the lines near the screen, and the wheel, the caret, Find and the debugger reach the rest', async () => {
  const lines = Array.from({ length: 1500 }, (_, n) => `// line ${n + 1} of many, many`);
  const kernel = '@compute @workgroup_size(1) fn last() {\n  let far = 7;\n}';
  const page = await open(
    fence('wgsl', `${lines.join('\n')}\n${kernel}`),
    fence('ts', 'last({}, { threads: 1 });'),
  );
  const cell = cellAt(page, 0);
  const line = (text: string) => cell.locator('.view-line', { hasText: text });
  await enter(cell);
  await isOnScreen(line('line 1 of')).toBe(true);
  expect(await cell.locator('.view-line').count()).toBeLessThan(120);

  const [first, second] = [
    await line('line 1 of').boundingBox(),
    await line('line 2 of').boundingBox(),
  ];
  await page.mouse.move(600, 400);
  await page.mouse.wheel(0, 700 * (second!.y - first!.y));
  await expect
    .poll(async () => (await line('line 701 of').boundingBox())?.y)
    .toBeCloseTo(first!.y, 0);
  await line('line 710 of').click();
  await press(page, 'End', '!');
  await isOnScreen(line('line 710 of many, many!')).toBe(true);

  // A key brings back a caret that was scrolled out of sight.
  await page.mouse.wheel(0, 8000);
  await line('line 710 of').waitFor({ state: 'detached' });
  await press(page, 'Backspace');
  await isOnScreen(line('line 710 of')).toBe(true);
  await press(page, 'ControlOrMeta+End');
  await isOnScreen(line('let far')).toBe(true);

  await press(page, 'ControlOrMeta+f');
  await page.keyboard.type('40 of many');
  await press(page, 'Enter', 'Enter', 'Enter');
  await isOnScreen(line('line 340 of')).toBe(true);
  const current = () =>
    [...CSS.highlights.get('current-match')!].map(
      (range) => range.startContainer.parentElement!.closest('.view-line')?.textContent,
    );
  await expect.poll(async () => String(await page.evaluate(current))).toMatch(/line\s340\s/);
  await press(page, 'Escape');

  await button(cellAt(page, 1), 'Debug').click();
  const mark = cell.locator('.line-marks [aria-current]');
  await isOnScreen(mark).toBe(true);
  await press(page, 'End');
  await textOf(mark).toContain('far = 7');
  await expect
    .poll(async () => (await line('let far').boundingBox())!.y - (await mark.boundingBox())!.y)
    .toBeCloseTo(0, 0);
});

test('of hundreds of pictures only those near the screen are drawn, in places that were kept for them', async () => {
  const page = await open(
    fence(
      'ts',
      `const picture = gpu.texture({ size: [16, 16] });
for (let n = 0; n < 300; n++) display(picture, { label: 'Picture ' + n });`,
    ),
  );
  const outputs = page.locator('kb-outputs');
  await expect.poll(() => outputs.locator('> *').count()).toBe(300);
  expect(await outputs.locator('canvas').count()).toBeLessThan(30);
  const { height } = (await outputs.boundingBox())!;
  await page.mouse.move(600, 400);
  await page.mouse.wheel(0, height);
  await isOnScreen(page.getByText('Picture 299')).toBe(true);
  expect((await outputs.boundingBox())!.height).toBe(height);
  expect(await outputs.locator('canvas').count()).toBeLessThan(60);

  const last = outputs.locator('kb-texture-view').last();
  await last.getByRole('img').dblclick();
  await button(last, 'Show all').click();
  await last.locator('[data-zoomed]').waitFor({ state: 'detached' });
});

test('a breakpoint follows its line, and the access map opens on the workgroup of a race', async () => {
  const page = await open(
    fence(
      'wgsl',
      `@group(0) @binding(0) var<storage, read_write> out: array<u32>;
var<workgroup> tile: array<u32, 64>;
@compute @workgroup_size(64) fn copy(@builtin(global_invocation_id) id: vec3u) {
  let slot = select(id.x % 64, 0, id.x == 650);
  tile[slot] = id.x;
  out[id.x] = slot;
}`,
    ),
    fence('ts', "copy({ out: gpu.buffer('u32', 1024) }, { threads: 1024 });"),
  );
  const [code, call] = [cellAt(page, 0), cellAt(page, 1)];
  const panel = page.getByRole('dialog', { name: 'Debugger' });
  await button(call, 'Debug').click();
  await button(code, 'Breakpoint on line 5').click();
  await enter(code);
  await page.keyboard.type('// A note\n');
  await press(page, 'ControlOrMeta+Enter');
  await expect
    .poll(() => code.locator('.line-marks [aria-pressed=true]').getAttribute('aria-label'))
    .toBe('Breakpoint on line 6');
  await panel.press('c');
  await textOf(panel.locator('.now')).toContain('line 6 tile[slot] = id.x');
  await button(code, 'Breakpoint on line 6').click();
  await code.locator('.line-marks [aria-pressed=true]').waitFor({ state: 'detached' });
  await press(page, 'Escape');

  await call.hover();
  await button(call, 'Cell options').click();
  await call.locator('.menu-item', { hasText: 'Check bounds and races' }).click();
  await button(call, 'Step through it').click();
  await button(panel, 'Access map').click();
  await expect.poll(() => panel.getByLabel('Workgroup').inputValue()).toBe('10');
  expect(await panel.locator('.element[data-faulty]').count()).toBe(1);
});

test('a zoomed plot shows its way out, and leaves the zoom when a re-run changes its length', async () => {
  const page = await open(
    fence(
      'ts',
      `const length = 100;
display(gpu.buffer(Float32Array.from({ length }, (_, n) => n)), { view: 'plot' });`,
    ),
  );
  const plot = page.locator('kb-plot');
  const shows = () => expect.poll(() => plot.getByRole('img').getAttribute('aria-label'));
  const zoom = async () => {
    const { x, y, width } = (await plot.locator('.u-over').boundingBox())!;
    await page.mouse.move(x + width / 4, y + 40);
    await page.mouse.down();
    await page.mouse.move(x + width / 2, y + 40, { steps: 3 });
    await page.mouse.up();
    await shows().toMatch(/from 2\d to 5\d/);
  };
  await zoom();
  await cellAt(page, 0).press('ControlOrMeta+Enter');
  await button(plot, 'Show all').click();
  await shows().toBe('Plot of values from 0 to 99');

  await zoom();
  await enter(cellAt(page, 0));
  await press(page, 'End', 'ArrowLeft', '0', 'ControlOrMeta+Enter');
  await shows().toBe('Plot of values from 0 to 999');
  expect(await button(plot, 'Show all').count()).toBe(0);
});

test('a clicker goes on after a slider was touched, and through all of a long section', async () => {
  const paragraphs = Array.from({ length: 25 }, (_, n) => `Point ${n + 1}.`);
  const page = await open(
    '# One',
    fence('ts', 'const { gain } = controls({ gain: { min: 0, max: 100, value: 50 } });'),
    '# Two',
    ...paragraphs,
    '# Three',
    fence('ts', '3'),
  );
  await page.keyboard.press('ControlOrMeta+k');
  await page.keyboard.type('Present\n');
  const [slider, place] = [page.getByRole('slider'), page.locator('.presenter [role=status]')];
  for (const [forward, back] of [
    ['PageDown', 'PageUp'],
    ['ArrowRight', 'ArrowLeft'],
  ]) {
    await slider.click();
    const value = await slider.inputValue();
    await press(page, forward!);
    await textOf(place).toBe('2 / 3');
    await press(page, back!);
    expect(await slider.inputValue()).toBe(value);
  }

  await enter(cellAt(page, 1));
  const seen = new Set<string>();
  const readable = (all: Element[]) =>
    all.flatMap((part) => {
      const { top, bottom, height } = part.getBoundingClientRect();
      return height > 0 && top >= 0 && bottom <= innerHeight ? [part.textContent] : [];
    });
  for (let presses = 0; presses < 9 && (await place.innerText()) !== '3 / 3'; presses++) {
    await press(page, 'PageDown');
    for (const text of await page.locator('kb-prose p').evaluateAll(readable)) seen.add(text);
  }
  expect([...seen]).toEqual(paragraphs);
  await textOf(place).toBe('3 / 3');
  await press(page, 'PageUp');
  await isOnScreen(page.getByText('Point 25.')).toBe(true);
});
