// What must be the same in every browser, with or without WebGPU. WebKit runs only this file.

import { encode } from 'fast-png';
import { describe, expect, onTestFinished, test } from 'vitest';
import { TestNotebook, ts, wgsl } from '../../../tests/support/session.ts';

const FILES: Record<string, Blob> = {
  'note.txt': new Blob(['héllo'], { type: 'text/plain' }),
  'table.csv': new Blob(['t,v\n0,1.5\n1,2.5\n']),
  'two.png': new Blob([
    encode({ width: 2, height: 1, data: Uint8Array.of(9, 8, 7, 255, 1, 2, 3, 255) }).slice(),
  ]),
};

async function run(...cells: ReturnType<typeof ts>[]) {
  const file = async (path: string) =>
    FILES[path] ?? Promise.reject(new Error(`There is no ${path}.`));
  const notebook = new TestNotebook(cells, { file });
  await notebook.runAll();
  return notebook;
}

/** Runs each source as a cell of one notebook, and gives what it showed, or its error. */
async function outcomesOf(sources: string[]) {
  const notebook = await run(...sources.map((source) => ts(source)));
  const outcomes = notebook.cells.map(
    async (cell) =>
      notebook.result(cell).problems[0]?.message ?? (await notebook.shown(cell)).join(),
  );
  return Promise.all(outcomes);
}

test('a cell reads files and Blobs of its own, in every way', async () => {
  const note = "(await file('note.txt'))";
  const cases = {
    [`await ${note}.text()`]: 'héllo',
    [`new Uint8Array(await ${note}.slice(1, 3).arrayBuffer()).join()`]: '195,169',
    [`(await ${note}.bytes()).length`]: '6',
    [`await new Blob(['<', ${note}, '>']).text()`]: '<héllo>',
    [`await new File(['a'], 'a.txt').text() + await new Blob([]).text()`]: 'a',
    [`await new Response(${note}).text()`]: 'héllo',
    [`await new Response(${note}.stream().pipeThrough(new CompressionStream('gzip')).pipeThrough(new DecompressionStream('gzip'))).text()`]:
      'héllo',
    [`const reader = new FileReader(); reader.readAsDataURL(${note});
      await new Promise((resolve) => (reader.onload = () => resolve(reader.result)))`]:
      'data:text/plain;base64,aMOpbGxv',
    [`import { readCsv } from 'kernelbook/data'; (await readCsv(await file('table.csv'))).columns.v.join()`]:
      '1.5,2.5',
  };
  expect(await outcomesOf(Object.keys(cases))).toEqual(Object.values(cases));
});

test('a cell decodes pictures, whole or in part, and is told of one that is none', async () => {
  const pixels = (
    rest: string,
  ) => `const bitmap = await createImageBitmap(await file('two.png')${rest});
    const pen = new OffscreenCanvas(2, 1).getContext('2d'); pen.drawImage(bitmap, 0, 0);
    pen.getImageData(0, 0, bitmap.width, 1).data.join()`;
  const bad =
    "await createImageBitmap(await file('note.txt')).then(() => 'decoded', () => 'refused')";
  expect(await outcomesOf([pixels(''), pixels(', 1, 0, 1, 1'), bad])).toEqual([
    '9,8,7,255,1,2,3,255',
    '1,2,3,255',
    'refused',
  ]);
});

test('the sandbox has no origin, storage or network', async () => {
  const own = JSON.stringify(location.origin);
  const attempts = [
    `fetch(${own})`,
    `importScripts(${own} + '/src/base/decode-text.ts')`,
    `import(${own} + '/src/base/decode-text.ts')`,
    `new Promise((resolve, reject) => Object.assign(indexedDB.open('kernelbook'), { onsuccess: resolve, onerror: reject }))`,
    `navigator.storage.getDirectory()`,
    `new Promise((resolve, reject) => { const request = new XMLHttpRequest(); request.open('GET', ${own}); Object.assign(request, { onload: resolve, onerror: reject }).send(); })`,
  ];
  const sources = attempts.map(
    (attempt) => `await (async () => ${attempt})().then(() => 'allowed', () => 'refused')`,
  );
  expect(await outcomesOf(['`${origin} ${typeof document}`', ...sources])).toEqual([
    'null undefined',
    ...attempts.map(() => 'refused'),
  ]);
});

// WebKit gives a worker without an origin a `caches` that keeps nothing.
test('no cache is shared with the app, or with another notebook', async () => {
  await (await caches.open('app')).put('/secret', new Response('secret'));
  onTestFinished(async () => void (await caches.delete('app')));
  const attempt = (code: string) => `await (async () => { ${code} })().catch(() => '')`;
  const write =
    attempt(`await (await caches.open('app')).put('https://example.invalid/', new Response('a'));
    await caches.open('left'); return '';`);
  await outcomesOf([write]);
  expect(await outcomesOf([attempt('return (await caches.keys()).join();')])).toEqual(['']);
  expect(await (await caches.open('app')).keys()).toHaveLength(1);
  expect(await caches.has('left')).toBe(false);
});

describe('an error stands at its line', () => {
  test('whether the cell, a function above, the library or an awaited call throws it', async () => {
    const helper = ts('function broken(é: number) {\n  const x: any = null;\n  x.y;\n}');
    const failing = [
      ts('1;\n\nconst a: number = missing;'),
      ts('broken(1);'),
      ts("\ndisplay(1, { view: 'nonsense' });\n1"),
      ts("await 0;\n\n\nawait file('none.png');"),
      ts("import { readNpy } from 'kernelbook/data';\nawait readNpy(new Blob(['no']));"),
      ts("\n\nthrow new RangeError('mine');"),
    ];
    const notebook = await run(helper, ...failing);
    const places = failing
      .map((cell) => notebook.result(cell).problems[0])
      .map(({ cell, line }) => [cell, line]);
    expect(places).toEqual(
      [3, 3, 2, 4, 2, 3].map((line, index) => [(index === 1 ? helper : failing[index]).id, line]),
    );
    expect(notebook.result(failing[0]).problems[0].column).toBeGreaterThanOrEqual(19);
  });

  test('in a timer, and in a promise that nobody waits for', async () => {
    const cells = [
      ts('\nsetTimeout(() => { null.x; });'),
      ts('\n\nvoid (async () => { await 0; null.y; })();'),
    ];
    const notebook = await run(...cells);
    await expect
      .poll(() => cells.map((cell) => notebook.result(cell).problems[0]?.line), { timeout: 30_000 })
      .toEqual([2, 3]);
  });
});

test('Stop ends an endless loop', async () => {
  const [endless, last] = [ts('console.log("in"); for (;;);'), ts('1 + 1')];
  const notebook = new TestNotebook([endless, last]);
  const running = notebook.runAll();
  await expect.poll(() => notebook.shown(endless), { timeout: 60_000 }).toEqual(['in']);
  notebook.session.stop();
  await running;
  await notebook.run(last);
  expect(await notebook.shown(last)).toEqual(['2']);
});

test.runIf(!navigator.gpu)(
  'without WebGPU, a cell runs as far as it can, and says what it needs',
  async () => {
    const cells = [
      wgsl('@compute @workgroup_size(1) fn main() {}'),
      ts('main({}, { threads: 1 });'),
      ts("console.log('before'); const photo = await gpu.image(await file('two.png'));"),
      ts("import { tensor } from 'kernelbook/nn'; tensor(gpu, [1]);"),
      ts("await gpu.image(await file('none.png'));"),
      ts('const p = controls({ a: { min: 0, max: 9, value: 2 } }); frame(() => display(p.a));'),
    ];
    const notebook = await run(...cells);
    expect(cells.map(({ id }) => notebook.session.needsGpu(id))).toEqual([
      true,
      true,
      true,
      true,
      false,
      false,
    ]);
    expect(cells.map((cell) => notebook.result(cell).problems.length)).toEqual([0, 0, 0, 0, 1, 0]);
    expect([await notebook.shown(cells[2]), await notebook.shown(cells[5])]).toEqual([
      ['before'],
      ['controls', '2'],
    ]);
  },
);
