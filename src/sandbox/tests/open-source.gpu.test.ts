import { expect, test } from 'vitest';
import { TestNotebook, ts } from '../../../tests/support/session.ts';
import { createCell } from '../../notebook/model.ts';

const LEAD = `import * as nn from 'kernelbook/nn';
const make = (...shape) =>
  nn.tensor(gpu, Array.from({ length: shape.reduce((a, b) => a * b) }, (_, i) => Math.sin(i * i + shape[0])), shape);`;

/** Runs `source`, inserts what Open source gives for `name`, and runs that and then `check`. */
async function open(source: string, name: string, check: (shown: string[]) => string) {
  const caller = ts(source);
  const notebook = await TestNotebook.run([ts(LEAD), caller]);
  const cells = await notebook.session.worker.call('source', caller.id, name);
  const shown = cells.flatMap((cell) => /^display\((\w+)/m.exec(cell.source)?.[1] ?? []);
  const checker = ts(`${check(shown)}; true`);
  const opened = cells.map(({ language, source }) => createCell(language, source));
  await notebook.session.runAll((notebook.cells = [...notebook.cells, ...opened, checker]));
  expect(notebook.cells.flatMap((cell) => notebook.result(cell).problems)).toEqual([]);
  expect(await notebook.shown(checker)).toEqual(['true']);
  return { cells, shown, calls: notebook.result(caller).calls };
}

const allEqualY = (shown: string[]) =>
  shown.map((name) => `await expectClose(${name}, y.buffer)`).join(';');

test.for([
  ['matmul', '[make(2, 5, 7), make(7, 3)]', ''],
  ['matmul', '[make(7, 5), make(2, 3, 7)]', 'transposeA: true, transposeB: true'],
  ['conv2d', '[make(1, 6, 5, 2), make(3, 3, 3, 2)]', ''],
  [
    'conv2d',
    '[make(2, 7, 9, 4), make(6, 2, 3, 2)]',
    "padding: 'same', stride: [2, 1], dilation: [1, 2], groups: 2, bias: [1, 0, -1, 2, 0.5, 0], activation: 'tanh'",
  ],
])(
  '%s of %s with {%s} opens with a plain kernel, which gives the numbers of the tuned one',
  async ([name, inputs, options]) => {
    const source = `const [p, q] = ${inputs}; const y = nn.${name}(p, q, { ${options} });`;
    const { cells, shown } = await open(source, name, allEqualY);
    expect(shown).toHaveLength(2);
    expect(cells[0].source).toContain(`fn ${name}Plain(`);
    expect(cells[0].source).toContain('This is not the kernel that ran');
    expect(cells[1].source).toContain(`${name}Plain(`);
    expect(cells.at(-2)!.source).toContain('fn productRegisters');
  },
);

test.for([
  ['matmul', '[make(2, 1, 3, 4), make(3, 4, 2)]'],
  ['convTranspose2d', '[make(1, 3, 3, 2), make(2, 2, 2, 2)]', ', { stride: 2 }'],
])(
  '%s of %s, which no plain kernel covers, opens as what ran',
  async ([name, inputs, rest = '']) => {
    const source = `const [p, q] = ${inputs}; const y = nn.${name}(p, q${rest});`;
    const { shown } = await open(source, name, allEqualY);
    expect(shown).toHaveLength(1);
  },
);

test('adam opens as one kernel and its calls, which take the next step', async () => {
  const { cells } = await open(
    `const shapes = [[5, 3], [8], [1]];
    const [weights, twins, slopes] = [0, 1, 2].map(() => shapes.map((shape) => make(...shape)));
    const options = { learningRate: 0.1, weightDecay: 0.2 };
    const [optimizer, twin] = [nn.adam(weights, options), nn.adam(twins, options)];
    optimizer.step(slopes);
    twin.step(slopes);
    twin.step(slopes);`,
    'adam',
    () => 'for (const i of [0, 1, 2]) await expectClose(weights[i].buffer, twins[i].buffer)',
  );
  expect(cells.map(({ language }) => language)).toEqual(['wgsl', 'ts']);
  expect(cells[1].source).toContain('mean: optimizer.state[0].buffer');
});

test('a network’s backward pass opens apart from the adam that minimized its loss', async () => {
  const { cells, calls } = await open(
    `const [x, filters, matrix] = [make(2, 6, 6, 1), make(4, 3, 3, 1), make(3, 16)];
    const optimizer = nn.adam([filters, matrix]);
    const features = () => nn.maxPool(nn.conv2d(x, filters, { activation: 'relu' }), { size: 2, stride: 2 });
    void optimizer.minimize(() => nn.softmax(nn.dense(features(), matrix)));`,
    'adam',
    () => '',
  );
  expect(calls).toEqual(expect.arrayContaining(['gradients', 'adam']));
  expect(cells).toHaveLength(2);
  expect(cells[1].source).toContain('Zeros stand in for a result of gradients');
});
