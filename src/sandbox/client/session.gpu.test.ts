import { decode } from 'fast-png';
import { describe, expect, test } from 'vitest';
import { TestNotebook, ts, wgsl } from '../../../tests/support/session.ts';

const SCALE = `@group(0) @binding(0) var<storage, read_write> data: array<f32>;
@group(0) @binding(1) var<uniform> factor: f32;
@compute @workgroup_size(64)
fn scale(@builtin(global_invocation_id) id: vec3u) { data[id.x] *= factor; }`;

const CALL = `const data = gpu.buffer(new Float32Array([1, 2, 3]));
scale({ data, factor: 2 }, { threads: data.length });
data`;

describe('scope', () => {
  test('a cell sees the nearest name above it, and none below', async () => {
    const cells = [
      ts('const a = 1'),
      ts('a'),
      ts('const a = await Promise.resolve(2)'),
      ts('[a, typeof b]'),
      ts('const b = 3'),
    ];
    const notebook = await TestNotebook.run(cells);
    expect(await notebook.shown(cells[1])).toEqual(['1']);
    expect(await notebook.shown(cells[3])).toEqual(['[2, "undefined"]']);
  });

  test('an assignment to a name from above counts once, however often it runs', async () => {
    const cells = [ts('let n = 1'), ts('n += 1'), ts('n')];
    const notebook = await TestNotebook.run(cells);
    await notebook.run(cells[1]);
    expect(await notebook.shown(cells[2])).toEqual(['2']);
  });

  test('an edit re-runs its dependents and nothing else', async () => {
    const [kernel, other, call, after] = [
      wgsl(SCALE),
      ts('const x = 1'),
      ts(CALL),
      ts('data.length + x'),
    ];
    const notebook = await TestNotebook.run([kernel, other, call, after]);
    expect(await notebook.shown(call)).toEqual(['2 4 6']);
    await notebook.run(kernel, SCALE.replace('*=', '+='));
    expect(await notebook.shown(call)).toEqual(['3 4 5']);
    expect(notebook.ran).toEqual([kernel.id, call.id, after.id]);
  });

  test('moving and deleting a cell change what the cells below see', async () => {
    const [one, two, reader] = [ts('const a = 1'), ts('const a = 2'), ts('a')];
    const notebook = await TestNotebook.run([one, two, reader]);
    await notebook.arrange([two, one, reader]);
    expect(await notebook.shown(reader)).toEqual(['1']);
    expect(notebook.ran).toEqual([reader.id]);
    await notebook.arrange([reader]);
    expect(notebook.result(reader).problems[0].message).toContain('a is not defined');
  });

  test('typing runs nothing below, but running a cell takes up edits above it', async () => {
    const [above, middle, below] = [ts('const a = 1'), ts('a'), ts('"old"')];
    const notebook = await TestNotebook.run([above, middle, below]);
    notebook.type(above.id, 'const a = 2');
    notebook.type(below.id, '"new"');
    await notebook.run(middle);
    expect([await notebook.shown(middle), await notebook.shown(below)]).toEqual([['2'], ['old']]);
    expect(notebook.cells.map((cell) => notebook.session.isEdited(cell))).toEqual([
      false,
      false,
      true,
    ]);
  });

  test('a WGSL cell imports another by name, and follows its edits', async () => {
    const module = wgsl('fn twice(x: f32) -> f32 { return x * 2; }', 'name=maths');
    const kernel = wgsl(
      `import package::maths::twice;\n${SCALE.replace('*= factor', '= twice(factor)')}`,
    );
    const call = ts(CALL);
    const notebook = await TestNotebook.run([module, kernel, call]);
    expect(await notebook.shown(call)).toEqual(['4 4 4']);
    await notebook.run(module, module.source.replace('* 2', '* 3'));
    expect(await notebook.shown(call)).toEqual(['6 6 6']);
    await notebook.run(module, module.source.replace('* 2', '* 2u'));
    expect(notebook.result(call)).toMatchObject({ state: 'waiting', waitingFor: module.id });
  });

  test('a function displays under the cell that calls it; static cells do not run', async () => {
    const cells = [ts('const show = (x) => display(x)'), ts('show = 0', 'static'), ts('show(5)')];
    const notebook = await TestNotebook.run(cells);
    expect(await Promise.all(cells.map((cell) => notebook.shown(cell)))).toEqual([[], [], ['5']]);
  });
});

describe('errors', () => {
  test('only dependents wait, they name the cause, and the last good output stays', async () => {
    const [kernel, call, after, free] = [wgsl(SCALE), ts(CALL), ts('data.length'), ts('7')];
    const notebook = await TestNotebook.run([kernel, call, after, free]);
    await notebook.run(kernel, SCALE.replace('*= factor', '*= factr'));
    expect(notebook.result(kernel).problems[0]).toMatchObject({
      cell: kernel.id,
      line: 4,
      column: 68,
    });
    for (const cell of [call, after]) {
      expect(notebook.result(cell)).toMatchObject({ state: 'waiting', waitingFor: kernel.id });
    }
    expect(notebook.result(free).state).toBe('done');
    const [{ view }] = notebook.result(call).lastGood as any;
    expect(await notebook.session.worker.call('rows', view, 0, 3)).toEqual([['2'], ['4'], ['6']]);
    await notebook.run(kernel, SCALE);
    expect(await notebook.shown(after)).toEqual(['3']);
  });

  test.each([
    ['const a: number = 1;\nconst b: Array<string> = missing;', 2, 'missing is not defined'],
    ['1;\nconst a = (;', 2, 'Unexpected token'],
    ["1;\n\nawait file('none.png');", 3, 'There is no none.png'],
    ["\nimport { x } from 'lodash';", 2, 'Cannot import "lodash"'],
    [
      "const data = gpu.buffer('f32', 1);\nscale({ data, facter: 1 }, { threads: 1 });",
      2,
      'factor',
    ],
    ['throw { code: 5 }', 1, 'Threw { code: 5 }'],
  ])('%j fails at its line', async (source, line, message) => {
    const cell = ts(source);
    const notebook = await TestNotebook.run([wgsl(SCALE), cell]);
    expect(notebook.result(cell)).toMatchObject({
      state: 'failed',
      problems: [{ cell: cell.id, line, message: expect.stringContaining(message) }],
    });
  });

  test('errors in timers and forgotten promises fail their own cell', async () => {
    const cells = [
      ts('\nsetTimeout(() => null.x, 20);'),
      ts('\n\n(async () => { await 0; null.y; })(); 1'),
    ];
    const notebook = await TestNotebook.run(cells);
    await expect
      .poll(() => cells.map((cell) => notebook.result(cell).problems[0]?.line), { timeout: 30_000 })
      .toEqual([2, 3]);
  });

  test('what the GPU rejects fails the cell', async () => {
    const cell = ts('gpu.device.createBuffer({ size: 4, usage: 0 }); 1');
    const notebook = await TestNotebook.run([cell]);
    expect(notebook.result(cell).problems[0].message).toMatch(/usage/i);
  });

  test('checking finds errors without running anything', async () => {
    const cells = [wgsl('const a = 1;\nconst b: u32 = 1.5;'), ts('console.log(1);\nlet = = 2')];
    const { session } = new TestNotebook(cells);
    for (const { id } of cells) {
      expect(await session.check(cells, id)).toMatchObject([{ cell: id, line: 2 }]);
      expect(session.result(id).state).toBe('idle');
    }
  });
});

describe('outputs', () => {
  test('display shows a buffer as it is at that moment, typed by its struct', async () => {
    const cell = ts(`const ps = gpu.buffer(P, [{ at: [0.1, 2], id: 7 }]);
      display(ps); ps.write([{ at: [3, 4], id: 8 }]); display(ps);`);
    const notebook = await TestNotebook.run([wgsl('struct P { at: vec2f, id: u32 }'), cell]);
    expect(await notebook.shown(cell)).toEqual(['(0.1, 2),7', '(3, 4),8']);
    expect(notebook.result(cell).outputs[0]).toMatchObject({
      type: 'P',
      columns: [
        { name: 'at', type: 'vec2f' },
        { name: 'id', type: 'u32' },
      ],
    });
  });

  test.each([
    ['rgba8unorm', 'new Uint8Array([255, 0, 8, 0, 1, 2, 3, 4])', [255, 0, 8, 0, 1, 2, 3, 4]],
    ['r32float', 'new Float32Array([0.2, 9])', [51, 51, 51, 255, 255, 255, 255, 255]],
    ['r32uint', 'new Uint32Array([7, 300])', [7, 7, 7, 255, 255, 255, 255, 255]],
  ])('a %s texture becomes a picture', async (format, data, pixels) => {
    const cell = ts(`gpu.texture({ size: [2, 1], format: '${format}', data: ${data} })`);
    const notebook = await TestNotebook.run([cell]);
    const png = await notebook.session.worker.call(
      'png',
      (notebook.result(cell).outputs[0] as any).view,
    );
    expect([...decode(await png.arrayBuffer()).data]).toEqual(pixels);
  });

  test('plain values print on one line, cycles too', async () => {
    const cell = ts(`const a = { list: [1n, 'x'], map: new Map([[1, new Float32Array([0.1])]]) };
      a.self = a; console.log('a is', a, -0)`);
    const notebook = await TestNotebook.run([cell]);
    expect(await notebook.shown(cell)).toEqual([
      'a is { list: [1n, "x"], map: Map(1) { 1: Float32Array(1) [0.1] }, self: [circular] } -0',
    ]);
  });

  test('a flood is capped and counted', async () => {
    const cell = ts('for (let i = 0; i < 100000; i++) console.log(i)');
    const notebook = await TestNotebook.run([cell], { outputLimit: 10 });
    expect(notebook.result(cell).outputs).toHaveLength(10);
    expect(notebook.result(cell).omitted).toBe(99_990);
  });

  test('5,000 dispatches in one cell each see their own uniform, and all are timed', async () => {
    const kernel = wgsl(`@group(0) @binding(0) var<storage, read_write> seen: array<u32>;
      @group(0) @binding(1) var<uniform> step: vec2u;
      @compute @workgroup_size(1) fn note() { seen[step.x] += step.y; }`);
    const cell = ts(`const seen = gpu.buffer('u32', 5000);
      for (let i = 0; i < 5000; i++) note({ seen, step: [i, 3 * i + 1] }, { threads: 1 });
      (await seen.read()).filter((value, i) => value === 3 * i + 1).length`);
    const notebook = await TestNotebook.run([kernel, cell]);
    expect(await notebook.shown(cell)).toEqual(['5000']);
    const timed = notebook.result(cell).timings.filter(({ kind }) => kind === 'dispatch');
    expect(timed.reduce((sum, { dispatches }) => sum + dispatches, 0)).toBe(5000);
  });
});

test('Stop ends an endless loop, and the stopped cell stays out of later runs', async () => {
  const [first, endless, last] = [
    ts('const a = 1'),
    ts('console.log("in"); for (;;);'),
    ts('a + 1'),
  ];
  const notebook = new TestNotebook([first, endless, last]);
  const running = notebook.session.runAll(notebook.cells);
  await expect.poll(() => notebook.shown(endless), { timeout: 60_000 }).toEqual(['in']);
  notebook.session.stop();
  await running;
  await notebook.run(last);
  expect(await notebook.shown(last)).toEqual(['2']);
  expect(notebook.result(endless).state).toBe('stopped');
});

test('a worker that never starts is replaced by another', async () => {
  let silent = 0;
  const silence = ({ target }: any) => {
    target.contentWindow.Worker = class {
      terminate = () => silent++;
    };
  };
  document.addEventListener('load', silence, { capture: true, once: true });
  const cell = ts('1 + 1');
  const notebook = await TestNotebook.run([cell]);
  expect([silent, await notebook.shown(cell)]).toEqual([1, ['2']]);
});
