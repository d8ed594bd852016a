import { encode } from 'fast-png';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TestNotebook, ts, wgsl } from '../../../tests/support/session.ts';
import { recordVideo } from '../../../tests/support/video.ts';
import { compileScript } from '../../notebook/typescript/script.ts';
import { loaderSource } from './loader-cell.ts';

test('each kind of file is loaded and shown, and a downloaded buffer comes back', async () => {
  const kernel = wgsl('struct Body { at: vec3f, id: u32, turn: mat2x2f }');
  const body = ts(
    'const bodies = gpu.buffer(Body, [{ at: [1, 2, 3], id: 4, turn: [5, 6, 7, 8] }]); bodies',
  );
  const source = await TestNotebook.run([kernel, body]);
  const { view } = source.result(body).outputs[0] as any;
  const files = [
    new File(
      [encode({ width: 1, height: 1, depth: 16, data: new Uint16Array(4) })],
      "Zoë's $& 写真.PNG",
    ),
    new File([await recordVideo()], 'video', { type: 'video/webm' }),
    new File([await source.session.worker.call('download', view, 'npy')], 'bodies.npy'),
    new File(['x;y\n1,5;a\n'], '2024 "gpu".csv', { type: 'application/vnd.ms-excel' }),
    new File([Uint8Array.of(7, 0, 0, 0, 9)], 'class.bin'),
    new File([], 'empty'),
  ];
  const cells = files.map((file) => ts(loaderSource(file, new Set())));
  const use = ts(`await expectClose(gpu.buffer(Body, bodiesArray.data), bodies);
    display(gpu.buffer(gpuTable.columns.x));`);
  const notebook = await TestNotebook.run([kernel, body, ...cells, use], {
    file: async (path) => files.find(({ name }) => name === path)!,
  });
  expect(notebook.cells.flatMap((cell) => notebook.result(cell).problems)).toEqual([]);
  expect(await Promise.all([...cells, use].map((cell) => notebook.shown(cell)))).toEqual([
    ['texture'],
    ['texture'],
    [expect.any(String)],
    [expect.stringContaining('x:')],
    ['7 9'],
    [''],
    ['1.5'],
  ]);
});

test('any name stays text, and gives a new variable that hides nothing', () => {
  const stem = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.string(),
    fc.constantFrom('file', 'new', 'my'),
  );
  const extension = fc.constantFrom('', '.png', '.mp4', '.npy', '.csv');
  fc.assert(
    fc.property(stem, extension, (start, end) => {
      const file = { name: start + end, type: '', size: 1 };
      const variableOf = (text: string) => compileScript(text).declares.at(-1)!;
      const taken = variableOf(loaderSource(file, new Set()));
      const text = loaderSource(file, new Set([taken]));
      expect(variableOf(text)).not.toBe(taken);
      expect(taken in globalThis).toBe(false);
      expect(compileScript(text).uses).toEqual(expect.arrayContaining(['file', 'display']));
      expect((0, eval)(/file\(('(?:[^'\\]|\\.)*')\)/.exec(text)![1])).toBe(file.name);
    }),
  );
});
