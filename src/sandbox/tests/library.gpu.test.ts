import { expect, test } from 'vitest';
import { TestNotebook, ts } from '../../../tests/support/session.ts';
import { createCell } from '../../notebook/model.ts';

const INPUTS = `import * as image from 'kernelbook/image';
import * as parallel from 'kernelbook/parallel';
const photo = gpu.texture({ size: [37, 21], data: new Uint8Array(37 * 21 * 4).map((_, i) => (i * i) % 251) });
const many = { keys: gpu.buffer(new Int32Array(3000).map((_, i) => ((i * 7919) % 1009) - 500)) };`;

test.each([
  [
    'threshold',
    'image.threshold(photo, { level: 0.5, clip: { x: 3, y: 2, width: 9, height: 9 } })',
  ],
  ['gaussianBlur', 'image.gaussianBlur(image.sobel(photo), { sigma: 2 })'],
  ['pyramid', 'image.pyramid(photo)'],
  ['equalize', 'image.equalize(photo)'],
  ['sort', 'parallel.sort(many.keys.slice(64)).keys'],
  ['countIf', "parallel.countIf(many.keys, 'x > 0')"],
])('the opened source of %s runs, and gives what the call gave', async (name, call) => {
  const caller = ts(`const expected = ${call};`);
  const notebook = await TestNotebook.run([ts(INPUTS), caller]);
  expect(notebook.result(caller).calls).toContain(name);
  const parts = await notebook.session.worker.call('source', caller.id, name);
  const opened = parts.map(({ language, source }) => createCell(language, source));
  const result = /display\((\w+)/.exec(opened.at(-1)!.source)![1];
  const check = ts(`await expectClose(${result}, expected); (await expected.read()).some(Boolean)`);
  notebook.cells = [...notebook.cells, ...opened, check];
  await notebook.run(check);
  expect(
    notebook.cells.flatMap((cell) =>
      notebook.result(cell).problems.filter(({ severity }) => severity === 'error'),
    ),
  ).toEqual([]);
  expect(await notebook.shown(check)).toEqual(['true']);
  expect(notebook.result(opened.at(-1)!).calls).toBeUndefined();
});

test('the winners of tune are kept for the adapter, and given to the next session', async () => {
  const kept: Record<string, Record<string, string>> = {};
  const tuned = {
    load: () => kept,
    save: (adapter: string, variants: Record<string, string>) => void (kept[adapter] = variants),
  };
  const tuning = ts(
    "import { tune } from 'kernelbook'; JSON.stringify(await tune(() => parallel.reduce(many.keys, 'sum')))",
  );
  const first = await TestNotebook.run([ts(INPUTS), tuning], { tuned });
  const reader = ts('JSON.stringify(gpu.variants)');
  const second = await TestNotebook.run([reader], { tuned });
  expect(await second.shown(reader)).toEqual(await first.shown(tuning));
  expect(await second.shown(reader)).toEqual([expect.stringContaining('"reduce')]);
});

test('what tune has to warn of is shown under its cell', async () => {
  const cell = ts(`import { tune } from 'kernelbook';
    import { reduce } from 'kernelbook/parallel';
    let count = 0;
    void (await tune(() => reduce(gpu.buffer('u32', [count++, 1]), 'sum')));`);
  const notebook = await TestNotebook.run([cell]);
  expect(await notebook.shown(cell)).toEqual([expect.stringContaining('reduce stays as it was')]);
});

test('tune can check an operation on memory that an earlier cell made', async () => {
  const cell = ts(`import { tune } from 'kernelbook';
    import { scan } from 'kernelbook/parallel';
    Object.keys(await tune(() => scan(data, { into: data }))).join()`);
  const notebook = await TestNotebook.run([ts("const data = gpu.buffer('u32', [1, 2, 3]);"), cell]);
  await notebook.run(cell);
  expect(await notebook.shown(cell)).toEqual([expect.stringMatching(/^.?scan.?$/)]);
});
