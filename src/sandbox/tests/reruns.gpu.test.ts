import { describe, expect, test } from 'vitest';
import { testReruns } from '../../../tests/support/reruns.ts';
import { TestNotebook, ts, wgsl } from '../../../tests/support/session.ts';
import { withWord } from '../../notebook/model.ts';

testReruns({
  notebook: () => new TestNotebook([]),
  numRuns: 20,
  prelude: `import * as nn from 'kernelbook/nn';
    const source = { shape: [2], load: () => [1, 2] };
    const weights = () => nn.weightsOf(gpu, source).buffer;
    const optimizer = nn.sgd([nn.tensor(gpu, [0])], { learningRate: 1 });`,
});

const DOUBLE = `@group(0) @binding(0) var<storage, read_write> data: array<f32>;
@group(0) @binding(1) var<storage, read_write> total: array<f32>;
@compute @workgroup_size(1) fn double() { data[0] *= 2; }
@compute @workgroup_size(1) fn look() { total[0] = data[0]; }`;
const MAKE = "const data = gpu.buffer('f32', [1]);";
const CALL = 'double({ data }, { threads: 1 });';

test('a binding that is declared read_write but only read is no write', async () => {
  const look = ts("look({ data, total: gpu.buffer('f32', 1) }, { threads: 1 });");
  const notebook = await TestNotebook.run([wgsl(DOUBLE), ts(MAKE), look, ts('data')]);
  await notebook.run(look);
  expect(notebook.ran).toEqual([look.id]);
});

test('editing one entry point spares the callers of the other', async () => {
  const [kernels, call] = [wgsl(DOUBLE), ts(CALL)];
  const notebook = await TestNotebook.run([kernels, ts(MAKE), call]);
  await notebook.run(kernels, DOUBLE.replace('= data[0]', '= -data[0]'));
  expect(notebook.ran).toEqual([kernels.id]);
});

test('writes to textures, and raw writes through .raw, are undone too', async () => {
  const make = ts(
    `${MAKE} const image = gpu.texture({ size: [1, 1], format: 'r32float', data: [1] });`,
  );
  const change = ts(`image.write([(await image.read())[0] + 1]);
    const tripled = (await data.read()).map((x) => x * 3);
    gpu.device.queue.writeBuffer(data.raw, 0, tripled);`);
  const reader = ts('[...await image.read(), ...await data.read()]');
  const notebook = await TestNotebook.run([make, change, reader]);
  await notebook.run(change);
  expect(await notebook.shown(reader)).toEqual(['[2, 3]']);
});

test('a manual cell goes stale, with the cells that depend on it, until it is run', async () => {
  const [kernel, manual, reader, free] = [wgsl(DOUBLE), ts(CALL, 'manual'), ts('data'), ts('1')];
  const notebook = await TestNotebook.run([kernel, ts(MAKE), manual, reader, free]);
  const stale = () => [manual, reader, free].map((cell) => notebook.result(cell).staleFrom);
  await notebook.run(kernel, DOUBLE.replace('*= 2', '*= 5'));
  expect(stale()).toEqual([manual.id, manual.id, undefined]);
  await notebook.run(reader);
  expect(await notebook.shown(reader)).toEqual(['2']);
  await notebook.run(manual);
  expect(await notebook.shown(reader)).toEqual(['5']);
  expect(stale()).toEqual([undefined, undefined, undefined]);
});

test('200 re-runs leave the live bytes flat, and deleting every cell frees them all', async () => {
  const make = ts("const data = gpu.buffer('f32', 1000);");
  const work = ts(`${CALL} display(data); gpu.texture({ size: [16, 16] })`);
  const notebook = await TestNotebook.run([wgsl(DOUBLE), make, work]);
  const use = async () => {
    const { live, copies } = await notebook.session.worker.call('memory');
    return { live, copies };
  };
  const first = await use();
  expect(first.live).toBe(4000 + 16 * 16 * 4);
  for (let run = 0; run < 200; run++) await notebook.run(run % 2 ? make : work);
  expect(await use()).toEqual(first);
  await notebook.arrange([]);
  expect(await use()).toEqual({ live: 0, copies: 0 });
});

test('timers and listeners end with their run', async () => {
  const log = ts('const heard = new Set();');
  const source = (n: number) => `setInterval(() => heard.add('timer ${n}'));
    addEventListener('ping', () => heard.add('listener ${n}'));`;
  const [setter, asker] = [ts(source(1)), ts('')];
  const notebook = await TestNotebook.run([log, setter, asker]);
  await notebook.run(setter, source(2));
  await notebook.run(
    asker,
    `heard.clear(); dispatchEvent(new Event('ping'));
    while (heard.size < 2) await new Promise((resolve) => setTimeout(resolve, 20));
    [...heard].sort().join()`,
  );
  expect(await notebook.shown(asker)).toEqual(['listener 2,timer 2']);
});

const NN = "import * as nn from 'kernelbook/nn';";
const PAUSE = 'new Promise((resolve) => setTimeout(resolve, 30))';
const READ = '(await data.read())[0]';

describe('a writer that is skipped', () => {
  test('as manual leaves the readers of what it writes stale, even in new memory', async () => {
    const make = ts(`${NN} const p = controls({ start: { min: 0, max: 9, value: 0, step: 1 } });
      const w = nn.tensor(gpu, [p.start]), other = nn.tensor(gpu, [5]);`);
    const train = ts('w.write(other);', 'manual');
    const [reader, free] = [ts('(await w.read())[0]'), ts('(await other.read())[0]')];
    const notebook = await TestNotebook.run([make, train, reader, free]);
    await notebook.arrange([withWord(make, 'set.start', '1'), train, reader, free]);
    const stale = () => [reader, free].map((cell) => notebook.result(cell).staleFrom);
    expect(stale()).toEqual([train.id, undefined]);
    await notebook.run(train);
    expect([await notebook.shown(reader), stale()]).toEqual([['5'], [undefined, undefined]]);
  });

  test('as waiting, in a function from above, leaves them stale until it is mended', async () => {
    const [kernel, reader] = [wgsl(DOUBLE), ts(READ)];
    const step = ts(`function step(call) { call({ data }, { threads: 1 }); }`);
    const notebook = await TestNotebook.run([kernel, ts(MAKE), step, ts('step(double);'), reader]);
    await notebook.run(kernel, DOUBLE.replace('*= 2', '*= oops'));
    expect(notebook.result(reader).staleFrom).toBe(kernel.id);
    await notebook.session.runAll(notebook.cells);
    expect(notebook.result(reader).staleFrom).toBe(kernel.id);
    await notebook.run(kernel, DOUBLE);
    expect([await notebook.shown(reader), notebook.result(reader).staleFrom]).toEqual([
      ['2'],
      undefined,
    ]);
  });

  test('as stopped leaves them stale', async () => {
    const [endless, reader] = [ts('data.write([2]); console.log(1); for (;;);'), ts(READ)];
    const notebook = new TestNotebook([ts(MAKE), endless, reader]);
    const running = notebook.session.runAll(notebook.cells);
    await expect.poll(() => notebook.shown(endless), { timeout: 60_000 }).toEqual(['1']);
    notebook.session.stop();
    await running;
    await notebook.run(reader);
    expect(notebook.result(reader).staleFrom).toBe(endless.id);
  });
});

describe('work that goes on after its cell has ended', () => {
  test('owns what the runtime makes for it, whichever cell is running by then', async () => {
    const load = ts(`const canvas = new OffscreenCanvas(1, 1), pen = canvas.getContext('2d');
      pen.fillStyle = '#102030'; pen.fillRect(0, 0, 1, 1);
      const loading = ${PAUSE}.then(() => canvas.convertToBlob()).then((blob) => gpu.image(blob));`);
    const use = ts(
      'const photo = await loading; display((await photo.read()).join()); photo.clear();',
    );
    const notebook = await TestNotebook.run([load, use]);
    await notebook.run(use);
    expect([notebook.ran, await notebook.shown(use)]).toEqual([[use.id], ['16,32,48,255']]);
  });

  test('writes, shows and follows kernels for the cell that began it', async () => {
    const kernel = wgsl(DOUBLE);
    const define = ts(`${MAKE} async function later() {
      for await (const _ of [${PAUSE}]) ${CALL}
      console.log('done');
    }`);
    const [begin, reader] = [ts('const job = later();'), ts(`await job; ${READ}`)];
    const notebook = await TestNotebook.run([kernel, define, begin, reader]);
    await notebook.run(reader);
    expect([await notebook.shown(begin), await notebook.shown(reader)]).toEqual([['done'], ['2']]);
    await notebook.run(kernel, DOUBLE.replace('*= 2', '*= 7'));
    expect([await notebook.shown(reader), notebook.result(reader).problems]).toEqual([['7'], []]);
  });

  test.each([
    [
      'await',
      `void (async () => { for (;;) { try { await gpu.finish(); } catch {} turn(); } })();`,
    ],
    ['then', 'const loop = () => gpu.finish().then(turn).finally(loop); void loop();'],
  ])('in a loop by %s warns its readers, and ends with its cell', async (_, source) => {
    const define = ts(`${MAKE} const count = { turns: 0 };
      const turn = () => { ${CALL} count.turns++; };`);
    const [loop, reader] = [ts(source), ts(READ)];
    const notebook = await TestNotebook.run([wgsl(DOUBLE), define, loop, reader]);
    await expect
      .poll(() => notebook.result(reader).problems, { timeout: 60_000 })
      .toMatchObject([{ severity: 'warning', message: expect.stringContaining('timing') }]);
    expect(notebook.session.canStop).toBe(true);
    await notebook.arrange(notebook.cells.filter((cell) => cell !== loop));
    expect([await notebook.shown(reader), notebook.result(reader).problems]).toEqual([['1'], []]);
    await notebook.run(
      reader,
      `const before = count.turns;
      for (let i = 0; i < 3; i++) await gpu.finish();
      count.turns - before`,
    );
    expect(await notebook.shown(reader)).toEqual(['0']);
  });

  test('fails the cell that began it, not the one that holds the function', async () => {
    const define = ts(`async function later() {\n  await ${PAUSE};\n  null.x;\n}`);
    const begin = ts('void later();');
    const notebook = await TestNotebook.run([define, begin]);
    await expect
      .poll(() => notebook.result(begin).problems, { timeout: 60_000 })
      .toMatchObject([{ cell: define.id, line: 3 }]);
    expect(notebook.result(define).state).toBe('done');
  });

  test.each([
    ['a frame', 'frame(() => { console.log(1); for (;;); });', 0],
    ['a timer', 'void setTimeout(() => { console.log(1); for (;;); }, 300);', 400],
    ['late work', `void ${PAUSE}.then(() => { console.log(1); for (;;); });`, 400],
  ])(
    'that hangs in %s can be stopped, and then stays out of later runs',
    async (_, source, wait) => {
      const [endless, other] = [ts(source), ts('2')];
      const notebook = new TestNotebook([endless, other]);
      const running = notebook.session.runAll(notebook.cells);
      await expect.poll(() => notebook.shown(endless), { timeout: 60_000 }).toEqual(['1']);
      await new Promise((resolve) => setTimeout(resolve, wait));
      expect(notebook.session.canStop).toBe(true);
      notebook.session.stop();
      await running;
      await notebook.run(other);
      expect([notebook.result(endless).state, await notebook.shown(other)]).toEqual([
        'stopped',
        ['2'],
      ]);
    },
  );
});

describe('what is made at its first use', () => {
  test.each([
    ["gpu.buffer('f32', [1])", 'get()'],
    [`${PAUSE}.then(() => gpu.buffer('f32', [1]))`, '(await get())'],
  ])('and kept in a variable above, as %s, is made again', async (make, get) => {
    const keep = ts(`let kept; const get = () => (kept ??= ${make});`);
    const add = () => ts(`const data = ${get}; data.write([${READ} + 1]); ${READ}`);
    const [first, second] = [add(), add()];
    const notebook = await TestNotebook.run([keep, first, second]);
    await notebook.run(first);
    expect([await notebook.shown(first), await notebook.shown(second)]).toEqual([['2'], ['3']]);
    await notebook.arrange([keep, second]);
    expect(await notebook.shown(second)).toEqual(['2']);
  });

  test('a graph folds its weights for the first cell from the top that runs it', async () => {
    const make = ts(`${NN} const w = nn.tensor(gpu, [1]), x = nn.tensor(gpu, [10], [1, 1]);
      const net = nn.graph(gpu, { x: [1, 1] }, ({ x }) => ({ y: nn.add(x, nn.multiply(w, w)) }));`);
    const run = () => ts('(await (await net.run({ x })).y.read())[0]');
    const [early, write, late] = [run(), ts('w.write([3]);'), run()];
    const notebook = await TestNotebook.run([make, write, late]);
    expect(await notebook.shown(late)).toEqual(['19']);
    notebook.cells = [make, early, write, late];
    await notebook.run(early);
    expect([await notebook.shown(early), await notebook.shown(late)]).toEqual([['11'], ['11']]);
    await notebook.arrange([make, write, late]);
    expect(await notebook.shown(late)).toEqual(['19']);
  });

  test("a target's depths are those that the cells above have drawn", async () => {
    const shaders = wgsl(`@group(0) @binding(0) var<uniform> z: f32;
      @vertex fn place(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
        return vec4f(f32(i & 1) * 4 - 1, f32(i >> 1) * 4 - 1, z, 1);
      }
      @fragment fn paint() -> @location(0) vec4f { return vec4f(z); }`);
    const make = ts("const target = gpu.texture({ size: [1, 1], format: 'r32float' });");
    const draw = (z: number) =>
      ts(
        `paint({ z: ${z} }, { target, vertex: place, vertices: 3, depth: true, load: 'keep' }); (await target.read())[0]`,
      );
    const [near, far] = [draw(0.25), draw(0.5)];
    const notebook = await TestNotebook.run([shaders, make, near, far]);
    expect(await notebook.shown(far)).toEqual(['0.25']);
    await notebook.arrange([shaders, make, far, near]);
    expect([await notebook.shown(far), await notebook.shown(near)]).toEqual([['0.5'], ['0.25']]);
  });
});
