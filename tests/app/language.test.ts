import type { Locator, Page } from 'playwright';
import { expect, test } from 'vitest';
import { cellAt, cellsOf, enter, fence, press, stateOf, textOf, upload, useApp } from './page.ts';

const app = useApp({ pictures: false });

const SHAPES = `struct Lamp { power: f32, at: vec3f }
fn twice(x: f32) -> f32 { return 2 * x; }`;
const KERNEL = `import package::shapes::twice;
@group(0) @binding(0) var<storage, read_write> data: array<f32>;
@compute @workgroup_size(64)
fn scale(@builtin(global_invocation_id) id: vec3u) {
  data[id.x] = twice(data[id.x]);
}`;

/** Moves the mouse onto the first place where a word is shown. */
async function pointAt(cell: Locator, word: string): Promise<[number, number]> {
  const lines = cell.locator('.view-lines');
  await lines.getByText(word).first().waitFor();
  const [x, y] = await lines.evaluate((root, word) => {
    const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
    while (!walker.nextNode()!.textContent!.includes(word));
    const range = new Range();
    range.setStart(walker.currentNode, walker.currentNode.textContent!.indexOf(word) + 1);
    range.collapse(true);
    const { x, y } = range.getBoundingClientRect();
    return [x + 2, y + 8];
  }, word);
  await cell.page().mouse.move(x!, y!, { steps: 3 });
  return [x!, y!];
}

const shown = (page: Page, selector: string) => page.locator(`${selector}:visible`);
const suggestions = (page: Page) =>
  expect.poll(() => shown(page, '.suggest-widget .label-name').allInnerTexts());
const sourceOf = (page: Page, index: number) =>
  expect.poll(async () => (await cellsOf(page))[index]);

test('WGSL: hover, completion, signatures, definition, rename, format and fixes', async () => {
  const page = await app.visit();
  await upload(page, fence('wgsl name=shapes', SHAPES), fence('wgsl', KERNEL));
  const [shapes, kernel] = [cellAt(page, 0), cellAt(page, 1)];

  const boxes = shown(page, '.monaco-hover td');
  await expect
    .poll(
      async () => {
        await pointAt(shapes, 'Lamp');
        return boxes.evaluateAll((all) => all.map((box) => box.title));
      },
      { interval: 700 },
    )
    .toEqual([
      'power: f32, 4 bytes at offset 0',
      'padding, 12 bytes at offset 4',
      'at: vec3f, 12 bytes at offset 16',
      'padding, 4 bytes at offset 28',
    ]);
  await page.mouse.move(0, 0);

  await enter(kernel);
  await press(page, 'ControlOrMeta+End', 'ArrowUp', 'End', 'Enter');
  // Whole brackets are inserted, since Monaco does not always close them on a busy machine.
  await page.keyboard.insertText('_=clamp(id)');
  await press(page, 'ArrowLeft', '.');
  await suggestions(page).toEqual(expect.arrayContaining(['x', 'z', 'xyz']));
  await textOf(shown(page, '.suggest-widget .focused .label-name')).toBe('x');
  await press(page, 'ArrowDown');
  await textOf(shown(page, '.suggest-widget .focused .label-name')).toBe('y');
  await press(page, 'Tab');
  await sourceOf(page, 1).toContain('clamp(id.y)');
  await page.keyboard.type(',');
  await textOf(shown(page, '.parameter-hints-widget .parameter.active')).toBe('low: T');
  await press(page, 'Escape');
  await expect.poll(() => kernel.locator('kb-code-editor').getAttribute('data-popup')).toBe(null);
  await page.keyboard.insertText('2−1,\u00a02');
  await press(page, 'End', ';');
  await expect.poll(() => kernel.locator('.pasted-character').count()).toBe(2);
  await press(page, 'ControlOrMeta+.');
  await textOf(shown(page, '.action-widget .monaco-list:focus .focused')).toContain(
    'Fix all 2 pasted characters',
  );
  await press(page, 'Enter');
  await sourceOf(page, 1).toContain('_=clamp(id.y,2-1, 2);');
  await press(page, 'Shift+Alt+F');
  await sourceOf(page, 1).toContain('\n  _ = clamp(id.y, 2 - 1, 2);\n');

  await page.mouse.click(...(await pointAt(kernel, 'twice')));
  await press(page, 'F12');
  await shapes.locator('.monaco-editor.focused').waitFor();
  const renameTo = async (name: string) => {
    await press(page, 'F2');
    await shown(page, '.rename-input').fill(name);
    await press(page, 'Enter');
  };
  await renameTo('data');
  await textOf(shown(page, '.monaco-editor-overlaymessage')).toContain(
    "'data' already means something else",
  );
  await renameTo('doubled');
  await sourceOf(page, 0).toBe(`wgsl:${SHAPES.replace('twice', 'doubled')}`);
  await sourceOf(page, 1).toMatch(/shapes::doubled;[^]*= doubled\(/);
  await press(page, 'ControlOrMeta+z');
  await sourceOf(page, 0).toBe(`wgsl:${SHAPES}`);
  await sourceOf(page, 1).not.toContain('doubled');
});

test('TypeScript: a cell from an entry point, typed by the WGSL above it', async () => {
  const page = await app.visit();
  await upload(page, fence('wgsl name=shapes', SHAPES), fence('wgsl', KERNEL));
  const [kernel, call] = [cellAt(page, 1), cellAt(page, 2)];

  await kernel.getByTitle('Add a cell that runs scale').click();
  await sourceOf(page, 2).toContain('scale({ data }, { threads: 64 });');
  await stateOf(call).toBe('done');
  await textOf(call.locator('kb-outputs')).toContain('126');

  await enter(call);
  await press(page, 'ControlOrMeta+End', 'Enter');
  await page.keyboard.insertText('scale({ })');
  await press(page, 'ArrowLeft', 'ArrowLeft', 'Control+Space');
  await suggestions(page).toEqual(['data']);
  await textOf(shown(page, '.suggest-widget .focused .label-name')).toBe('data');
  await press(page, 'Tab');
  await sourceOf(page, 2).toContain('\nscale({ data})');
  await page.keyboard.insertText(": gpu.buffer('u32', 1) ");
  await press(page, 'ArrowRight');
  await page.keyboard.insertText(', { threads: 1 }');
  await textOf(call).toContain('data: array<f32> cannot take Buffer<Uint32Array>');
  expect(await call.locator('.squiggly-error').count()).toBe(1);
  await press(page, 'ControlOrMeta+Home');
  // Monaco drops a hover that is under way when the text scrolls or its markers change.
  const hover = async () => {
    await pointAt(call, 'buffer');
    return (await shown(page, '.monaco-hover').allInnerTexts()).join();
  };
  await expect.poll(hover, { interval: 700 }).toContain('A buffer of floats');

  await page.keyboard.down('ControlOrMeta');
  await page.mouse.click(...(await pointAt(call, 'scale')));
  await page.keyboard.up('ControlOrMeta');
  await kernel.locator('.monaco-editor.focused').waitFor();
  await press(page, 'ControlOrMeta+.');
  await textOf(shown(page, '.action-widget .monaco-list:focus .focused')).toContain(
    'Add a cell that runs scale',
  );
  await press(page, 'Enter');
  await expect.poll(async () => (await cellsOf(page)).length).toBe(4);

  await page.evaluate(() => {
    document.documentElement.style.setProperty('--code-line', '30px');
    dispatchEvent(new Event('kb-font-size'));
  });
  await expect
    .poll(async () => (await kernel.locator('.view-line').first().boundingBox())?.height)
    .toBe(30);
});
