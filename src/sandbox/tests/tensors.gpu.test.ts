import { decode } from 'fast-png';
import { expect, test } from 'vitest';
import { TestNotebook, ts } from '../../../tests/support/session.ts';
import { outputText } from '../../app/headless/output-text.ts';
import { createCell } from '../../notebook/model.ts';
import type { BufferOutput, GraphOutput } from '../protocol/outputs.ts';
import { elementAt, guessLayout, placeOf, tensorPicture } from '../protocol/tensor-picture.ts';

const LEAD = `import { add, conv2d, graph, loadOnnx, relu, tensor } from 'kernelbook/nn';
const counting = (shape, type) =>
  tensor(gpu, Array.from({ length: shape.reduce((a, b) => a * b, 1) }, (_, i) => i), shape, { type });`;

async function show(source: string) {
  const cell = ts(source);
  const notebook = await TestNotebook.run([ts(LEAD), cell]);
  const { outputs, problems } = notebook.result(cell);
  return { notebook, cell, outputs, problems, worker: notebook.session.worker };
}

test('a shape suggests its axes', () => {
  const guesses = {
    nhwc: [
      [1, 28, 28, 1],
      [4, 14, 14, 16],
      [1, 3, 3, 16],
      [1, 48, 64, 3],
      [48, 64, 3],
    ],
    nchw: [
      [1, 3, 224, 224],
      [1, 3, 48, 64],
      [2, 64, 56, 56],
      [8, 5, 5],
    ],
    ohwi: [
      [16, 3, 3, 8],
      [64, 7, 7, 3],
      [32, 28, 28, 1],
    ],
  };
  for (const [layout, shapes] of Object.entries(guesses))
    for (const shape of shapes) expect(guessLayout(shape), String(shape)).toBe(layout);
});

test('each tile holds one channel, in every layout, and the gaps are clear', async () => {
  const shape = [2, 3, 5, 7];
  const { outputs, worker } = await show(
    `display(counting([${shape}])); display(counting([${shape}], 'f16'));`,
  );
  // The index on each axis of what a tile shows at (x, y).
  const places = {
    nhwc: (tile: number, x: number, y: number) => [1, y, x, tile],
    nchw: (tile: number, x: number, y: number) => [1, tile, y, x],
    ohwi: (tile: number, x: number, y: number) => [Math.floor(tile / 7), y, x, tile % 7],
  };
  const appearance = { range: [0, 255] as [number, number], colormap: 'grey' as const };
  for (const output of outputs as BufferOutput[]) {
    for (const [layout, tiles, width, height] of [
      ['nhwc', 7, 5, 3],
      ['nchw', 3, 7, 5],
      ['ohwi', 14, 5, 3],
    ] as const) {
      const picture = tensorPicture(
        output,
        shape,
        { layout, item: 1, split: true },
        { appearance },
      )!;
      const expected = Array<number>(4 * picture.size[0] * picture.size[1]).fill(0);
      const columns = (picture.size[0] + 1) / (width + 1);
      for (let index = 0; index < tiles * width * height; index++) {
        const [tile, y, x] = [
          Math.floor(index / (width * height)),
          Math.floor(index / width) % height,
          index % width,
        ];
        const place = places[layout](tile, x, y);
        const value = place.reduce((sum, at, axis) => sum * shape[axis]! + at);
        const at = [
          (tile % columns) * (width + 1) + x,
          Math.floor(tile / columns) * (height + 1) + y,
        ] as const;
        expected.splice(4 * (at[1] * picture.size[0] + at[0]), 4, value, value, value, 255);
        expect(placeOf(elementAt(picture.appearance.tiles!, at)!, shape)).toEqual(place);
      }
      const png = await worker.call('png', output.view, picture.appearance);
      expect([...decode(await png.arrayBuffer()).data], layout).toEqual(expected);
      const { min, max } = await worker.call('statistics', output.view, picture.appearance);
      expect([min, max]).toEqual([layout === 'ohwi' ? 0 : 105, 209]);
    }
  }
});

test('three channels are a colour, and padding is no part of a tensor', async () => {
  const { outputs, worker, cell, problems } =
    await show(`display(counting([1, 3, 1, 2]), { layout: 'nchw' });
    display(tensor(gpu, [1, 2, 6], [3], { type: 'f16' }), { label: 'odd' });
    display(tensor(gpu, 5)); display(tensor(gpu, [], [0, 4, 4, 2]));
    display(counting([2, 2, 2]), { layout: 'chw' });`);
  const [{ view, picture }, odd] = outputs as [BufferOutput, BufferOutput];
  expect(await worker.call('probe', view, picture!.appearance, [0, 0, 2, 1])).toEqual([
    [0, 2, 4],
    [1, 3, 5],
  ]);
  expect(
    await Promise.all(outputs.slice(1).map((output) => outputText(output, cell, worker))),
  ).toEqual([
    'odd: tensor f16 [3] · min 1 · max 6 · mean 3\n[1, 2, 6]',
    'tensor f32 []\n[5]',
    'tensor f32 [0, 4, 4, 2]',
  ]);
  expect(await (await worker.call('download', odd.view, 'csv', odd.shape)).text()).toBe(
    'value\n1\n2\n6\n',
  );
  expect(problems[0]!.message).toContain("there is no layout 'chw'");
});

test('a graph shows its edges, fusions, times and results, and frames update them in place', async () => {
  const { notebook, cell, outputs, worker } = await show(`const w = tensor(gpu, -2, [1, 1, 1, 1]);
    const x = tensor(gpu, 0, [1, 1, 2, 1]);
    const g = graph(gpu, { x: x.shape }, ({ x }) => ({ y: add(relu(conv2d(x, w)), x) }));
    frame(async ({ index }) => {
      x.write([-1 - index, 3]);
      (await g.run({ x })).y.destroy();
      display(g); display(x); display(gpu.memory.live);
    });`);
  const [first, input, live] = outputs as [GraphOutput, BufferOutput, unknown];
  const results = () =>
    Promise.all(
      [...first.layers.map(({ result }) => result!), input].map(async ({ view }) =>
        (await worker.call('rows', view, 0, 2)).join(),
      ),
    );
  expect(await results()).toEqual(['-1,3', '2,0', '1,3', '-1,3']);
  expect(await worker.call('layerTimes', first.timing)).toEqual([
    0,
    expect.any(Number),
    expect.any(Number),
  ]);
  const lines = (await outputText(first, cell, worker))
    .split('\n')
    .map((line) => line.trim().replace(/ +/g, ' '));
  expect(lines).toEqual([
    expect.stringMatching(/^graph · 2 layers · weights 4 bytes/),
    '0 input x [1, 1, 2, 1]',
    expect.stringContaining('1 conv2d + relu ← 0 [1, 1, 2, 1] '),
    expect.stringContaining('2 add y ← 1, 0 [1, 1, 2, 1] '),
  ]);

  await notebook.session.step(cell.id);
  expect(await results()).toEqual(['-2,3', '4,0', '2,3', '-2,3']);
  expect(notebook.result(cell).outputs).toEqual([first, input, live]);
  expect(notebook.result(cell).calls).not.toContain('profile');
});

test('the source of a layer, opened as cells, gives the same numbers', async () => {
  const { notebook, cell } =
    await show(`const [x, w] = [counting([1, 2, 2, 1]), counting([1, 2, 2, 1])];
    const y = conv2d(x, w, { padding: 'valid', bias: 0.5 });`);
  const opened = (await notebook.session.worker.call('source', cell.id, 'conv2d')).map(
    ({ language, source }) => createCell(language, source),
  );
  await notebook.session.runAll((notebook.cells = [...notebook.cells, ...opened]));
  expect(opened.flatMap((each) => notebook.result(each).problems)).toEqual([]);
  expect(await notebook.shown(opened.at(-1)!)).toEqual(['14.5']);
});

test('the source of a graph finds its inputs in a record, and shows its outputs', async () => {
  const { notebook, cell } = await show(`const inputs = { x: tensor(gpu, [-1, 2, -3, 4], [4]) };
    const saved = await graph(gpu, { x: [4] }, ({ x }) => ({ y: relu(x) })).save();
    await (await loadOnnx(gpu, saved)).run(inputs);`);
  expect(notebook.result(cell).calls).toEqual(['run']);
  const opened = (await notebook.session.worker.call('source', cell.id, 'run')).map(
    ({ language, source }) => createCell(language, source),
  );
  await notebook.session.runAll((notebook.cells = [...notebook.cells, ...opened]));
  expect(opened.at(-1)!.source).toContain("{ label: 'y' }");
  expect((await notebook.shown(opened.at(-1)!)).join().match(/\d+/g)).toEqual(['0', '2', '0', '4']);
});
