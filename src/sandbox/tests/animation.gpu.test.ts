import { describe, expect, test } from 'vitest';
import { TestNotebook, ts, wgsl } from '../../../tests/support/session.ts';
import { withWord, type Cell } from '../../notebook/model.ts';
import { STEP } from '../protocol/messages.ts';

const ADD = `@group(0) @binding(0) var<storage, read_write> sum: array<u32>;
@compute @workgroup_size(1) fn add() { sum[0] += 1; }`;

async function counter() {
  const kernel = wgsl(ADD);
  const make = ts("const sum = gpu.buffer('u32', [100]);");
  const loop = ts('frame(() => { add({ sum }, { threads: 1 }); display(sum); });');
  const below = ts('sum');
  const notebook = await TestNotebook.run([kernel, make, loop, below]);
  const step = async () => {
    await notebook.session.step(loop.id);
    return notebook.shown(loop);
  };
  return { notebook, kernel, make, loop, below, step };
}

describe('frame', () => {
  test('is told the time, the mouse and the keys, and updates its outputs in place', async () => {
    const cell = ts(`display('once');
      frame(({ time, delta, index, mouse, keys }) => display([time, delta, index, mouse.x, ...keys]));`);
    const notebook = await TestNotebook.run([cell]);
    const input = { delta: 0.25, mouse: { ...STEP.mouse, x: 7 }, keys: ['a'] };
    await notebook.session.step(cell.id, input);
    await notebook.session.step(cell.id, input);
    expect(await notebook.shown(cell)).toEqual(['once', '[0.5, 0.25, 2, 7, "a"]']);
  });

  test('comes after the last cell: cells never see its writes, and a restart undoes them', async () => {
    const { notebook, loop, below, step } = await counter();
    expect(await step()).toEqual(['102']);
    await notebook.run(below);
    expect(await notebook.shown(below)).toEqual(['100']);
    expect(await step()).toEqual(['103']);
    await notebook.run(loop);
    expect(await notebook.shown(loop)).toEqual(['101']);
  });

  test('takes an edited kernel without a restart, and keeps the last good one', async () => {
    const { notebook, kernel, loop, step } = await counter();
    await notebook.run(kernel, ADD.replace('+= 1', '+= 10'));
    expect(notebook.ran).toEqual([kernel.id]);
    expect(await step()).toEqual(['111']);
    await notebook.run(kernel, ADD.replace('+= 1', '+= oops'));
    expect(notebook.result(loop).waitingFor).toBe(kernel.id);
    expect(await step()).toEqual(['121']);
    await notebook.run(kernel, ADD);
    expect(await step()).toEqual(['122']);
    expect(notebook.result(loop)).toMatchObject({ state: 'done', frame: { index: 3 } });
  });

  test('rests while a TypeScript cell that it needs is broken', async () => {
    const { notebook, make, loop } = await counter();
    await notebook.run(make, 'const sum = oops;');
    await notebook.session.step(loop.id);
    expect(notebook.result(loop)).toMatchObject({ state: 'waiting', problems: [] });
    expect(notebook.result(loop).lastGood).toHaveLength(1);
    expect(notebook.session.animating).toBe(false);
  });

  test('that fails says where, and starts again when its kernel is mended', async () => {
    const { notebook, kernel, loop, step } = await counter();
    await notebook.run(kernel, ADD.replaceAll('sum', 'total'));
    await step();
    expect(notebook.result(loop)).toMatchObject({
      state: 'failed',
      problems: [{ cell: loop.id, line: 1 }],
    });
    await notebook.run(kernel, ADD);
    expect(await notebook.shown(loop)).toEqual(['101']);
  });

  test('that keeps allocating is stopped, with the cure', async () => {
    const cell = ts("frame(() => { gpu.buffer('u32', 1); });");
    const notebook = await TestNotebook.run([cell]);
    for (let i = 0; i < 600; i++) await notebook.session.worker.call('frame', cell.id, STEP, false);
    expect(notebook.result(cell).problems[0].message).toContain('gpu.scope');
  });

  test('creates no GPU object in 1,000 frames after warm-up, and stays near the GPU', async () => {
    const kernel = wgsl(`@group(0) @binding(0) var source: texture_2d<f32>;
      @group(0) @binding(1) var result: texture_storage_2d<rgba8unorm, write>;
      @group(0) @binding(2) var<uniform> time: f32;
      @compute @workgroup_size(4, 4) fn fade(@builtin(global_invocation_id) id: vec3u) {
        textureStore(result, id.xy, textureLoad(source, id.xy, 0) * 0.5 + fract(time));
      }
      @fragment fn paint() -> @location(0) vec4f { return vec4f(sin(time)); }`);
    const cell = ts(`const made = [];
      for (const name of Object.keys(GPUDevice.prototype).filter((key) => /^create(Buffer|Texture|BindGroup|.*Pipeline)/.test(key))) {
        const create = GPUDevice.prototype[name];
        GPUDevice.prototype[name] = function (...values) { made.push(name); return create.apply(this, values); };
      }
      const result = gpu.texture({ size: [7, 5] });
      let [done, lead] = [0, 0];
      frame(({ time, index }) => {
        gpu.scope(() => {
          const source = gpu.texture({ size: result.size });
          paint({ time }, { target: source });
          fade({ source, result, time }, { threads: result.size });
        });
        display(result);
        if (index === 100) console.log(made.splice(0).length > 0);
        if (index === 1100) console.log(made, lead <= 13);
        lead = Math.max(lead, index - done);
        gpu.device.queue.onSubmittedWorkDone().then(() => done++);
      });`);
    const notebook = await TestNotebook.run([kernel, cell]);
    const { worker } = notebook.session;
    worker.send('attachCanvas', 1, document.createElement('canvas').transferControlToOffscreen());
    await worker.call('draw', (notebook.result(cell).outputs[0] as any).view, 1);
    for (let i = 1; i < 1100; i++) await worker.call('frame', cell.id, STEP, false);
    await notebook.session.step(cell.id);
    expect(await notebook.shown(cell)).toEqual(['true', '[] true', 'texture']);
  });

  test('a canvas can be drawn on again, which Firefox allows only with the first context', async () => {
    const cell = ts('display(gpu.texture({ size: [4, 4] }));');
    const notebook = await TestNotebook.run([cell]);
    const { worker } = notebook.session;
    const { view } = notebook.result(cell).outputs[0] as any;
    worker.send('attachCanvas', 1, document.createElement('canvas').transferControlToOffscreen());
    expect(await worker.call('draw', view, 1)).toEqual([0, 1]);
    expect(await worker.call('draw', view, 1, { range: [0, 2] })).toEqual([0, 2]);
  });
});

describe('controls', () => {
  const set = (notebook: TestNotebook, { id }: Cell, key: string, value: string) =>
    notebook.arrange(
      notebook.cells.map((cell) => (cell.id === id ? withWord(cell, key, value) : cell)),
    );

  test('re-run the cells that read the field that changed; a frame just sees it', async () => {
    const panel = ts('const p = controls({ a: { min: 0, max: 9, value: 2 }, b: true });');
    const [readsA, readsB, loop] = [ts('p.a'), ts('p.b'), ts('frame(() => display(p.a))')];
    const notebook = await TestNotebook.run([panel, readsA, readsB, loop]);
    await set(notebook, panel, 'set.a', '99');
    expect(notebook.ran).toEqual([readsA.id]);
    await notebook.session.step(loop.id);
    const shown = await Promise.all([readsA, readsB, loop].map((cell) => notebook.shown(cell)));
    expect(shown).toEqual([['9'], ['true'], ['9']]);
  });

  test('outdate the frame that read them, which is drawn again with no time passing', async () => {
    const panel = ts('const p = controls({ a: { min: 0, max: 9, value: 2 }, b: true });');
    const loop = ts('frame(({ index, time, delta }) => display([p.a, index, time, delta]))');
    const notebook = await TestNotebook.run([panel, loop]);
    await notebook.session.step(loop.id, { ...STEP, delta: 0.5 });
    await set(notebook, panel, 'set.b', '0');
    expect(notebook.result(loop).frame!.isOutdated).toBe(false);
    await set(notebook, panel, 'set.a', '7');
    expect(notebook.result(loop).frame!.isOutdated).toBe(true);
    await notebook.session.worker.call('redraw', loop.id);
    expect(await notebook.shown(loop)).toEqual(['[7, 1, 0.5, 0]']);
    expect(notebook.result(loop).frame!.isOutdated).toBe(false);
  });

  test('come from a struct, and go to the GPU as one', async () => {
    const kernel = wgsl(`struct Params {
        tint: vec3f, // color = #ff0033
        sigma: f32, // 0.5..10 = 2
        on: u32, // toggle = true
        at: vec2i, // -4..4 = 1, -2
      }
      @group(0) @binding(0) var<uniform> params: Params;
      @group(0) @binding(1) var<storage, read_write> seen: Params;
      @compute @workgroup_size(1) fn echo() { seen = params; }`);
    const cell = ts(
      'const seen = gpu.buffer(Params, 1); echo({ params: controls(Params), seen }, { threads: 1 }); seen',
      'set.sigma=3.5',
    );
    const notebook = await TestNotebook.run([kernel, cell]);
    expect(await notebook.shown(cell)).toEqual(['controls', '(1, 0, 0.2),3.5,1,(1, -2)']);
  });
});

test('a Live run caps a long loop and says so; an explicit run does not', async () => {
  const text = (count: number) => `@group(0) @binding(0) var<storage, read_write> sum: array<u32>;
@compute @workgroup_size(1) fn add() {
  for (var i = 0u; i < ${count}; i++) { sum[0] += 1; }
}`;
  const [kernel, call] = [
    wgsl(text(3)),
    ts("const sum = gpu.buffer('u32', 1); add({ sum }, { threads: 1 }); sum"),
  ];
  const notebook = await TestNotebook.run([kernel, call]);
  const live = (count: number) => {
    notebook.type(kernel.id, text(count));
    return notebook.session.runLive(notebook.cells, notebook.cells[0]);
  };
  await live(7);
  expect([await notebook.shown(call), notebook.result(call).problems]).toEqual([['7'], []]);
  await live(60_000);
  expect(Number(await notebook.shown(call))).toBeLessThan(60_000);
  expect(notebook.result(call).problems).toMatchObject([
    { severity: 'warning', cell: kernel.id, line: 3 },
  ]);
  await notebook.run(kernel);
  expect([await notebook.shown(call), notebook.result(call).problems]).toEqual([['60000'], []]);
});

test.each([
  ['destroyed', 'gpu.device.destroy();', /destroyed/],
  // A quarter of a terabyte in one piece, which is refused without being touched.
  [
    'out of memory',
    "gpu.texture({ size: [8192, 8192], layers: 256, format: 'rgba32float' }); 1",
    /memory/,
  ],
  [
    'destroyed during a read',
    'const reading = data.read(); gpu.device.destroy(); await reading;',
    /destroyed/,
  ],
])('a device %s gives one message, and the next run a new device', async (_, source, message) => {
  const [make, culprit, reader] = [
    ts("const data = gpu.buffer('u32', [5]);"),
    ts(source),
    ts('data'),
  ];
  const notebook = await TestNotebook.run([make, culprit, reader]);
  expect(notebook.session.loss).toMatchObject({
    cell: culprit.id,
    message: expect.stringMatching(message),
  });
  expect(notebook.cells.flatMap((cell) => notebook.result(cell).problems)).toEqual([]);
  await notebook.run(reader);
  expect(await notebook.shown(reader)).toEqual(['5']);
  expect(notebook.session.loss).toBeUndefined();
});
