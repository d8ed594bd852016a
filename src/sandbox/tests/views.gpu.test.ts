import fc from 'fast-check';
import { decode } from 'fast-png';
import { describe, expect, test } from 'vitest';
import { TestNotebook, ts, wgsl } from '../../../tests/support/session.ts';
import type { Appearance } from '../protocol/appearance.ts';

/** Runs one cell below some structs, and gives its outputs. */
async function show(source: string, notebook?: TestNotebook) {
  const cell = ts(source);
  notebook ??= new TestNotebook([]);
  notebook.cells = [
    wgsl('struct P { at: vec3f, id: u32, w: f32 } struct Big { n: u32, v: array<f32> }'),
    cell,
  ];
  await notebook.session.runAll(notebook.cells);
  const { outputs, problems } = notebook.result(cell);
  const { worker } = notebook.session;
  const pixels = async (appearance: Appearance = {}, output: any = outputs.at(-1)) => {
    const { view, appearance: own } = output.picture ?? output;
    return [
      ...decode(await (await worker.call('png', view, { ...own, ...appearance })).arrayBuffer())
        .data,
    ];
  };
  return { outputs: outputs as any[], output: outputs.at(-1) as any, problems, worker, pixels };
}

const greys = (...levels: number[]) => levels.flatMap((level) => [level, level, level, 255]);

describe('buffers', () => {
  test('figures, plots and histograms agree with the CPU on random values', async () => {
    const notebook = new TestNotebook([]);
    const floats = fc.oneof(
      { weight: 9, arbitrary: fc.integer({ min: -9999, max: 9999 }).map((n) => n / 8) },
      fc.constantFrom(NaN, Infinity, -Infinity),
    );
    const lists = Object.entries({
      f32: floats,
      i32: fc.integer(),
      u32: fc.integer({ min: 0, max: 2 ** 32 - 1 }),
    }).map(([type, value]) =>
      fc.tuple(fc.constant(type), fc.array(value, { minLength: 1, maxLength: 6000, size: 'max' })),
    );
    const property = fc.asyncProperty(fc.oneof(...lists), async ([type, values]) => {
      const { output, worker } = await show(`gpu.buffer('${type}', [${values}])`, notebook);
      const [series] = output.series;
      const finite = values.filter(Number.isFinite);
      const { mean, ...exact } = await worker.call('statistics', output.view, { series });
      const nan = values.filter(Number.isNaN).length;
      expect(exact).toEqual({
        min: Math.min(...finite),
        max: Math.max(...finite),
        nan,
        infinite: values.length - finite.length - nan,
      });
      const scale = Math.max(...finite.map(Math.abs));
      expect(Math.abs(mean - finite.reduce((a, b) => a + b) / finite.length)).toBeLessThanOrEqual(
        1e-6 * scale,
      );

      const { x, low, high } = await worker.call(
        'envelope',
        output.view,
        series,
        [0, values.length],
        7,
      );
      const runs = x.map((start, i) => values.slice(start, x[i + 1]).filter(Number.isFinite));
      expect([low, high]).toEqual(
        [Math.min, Math.max].map((pick) => runs.map((run) => (run.length ? pick(...run) : null))),
      );
      const { counts } = await worker.call('histogram', output.view, series);
      expect(counts.reduce((a, b) => a + b)).toBe(finite.length);
    });
    await fc.assert(property, { numRuns: 12 });
  });

  test('large whole numbers keep their own bins, and equal floats get a narrow one', async () => {
    const histogramOf = async (source: string) => {
      const { output, worker } = await show(source);
      return worker.call('histogram', output.view, output.series[0]);
    };
    const large = await histogramOf("gpu.buffer('u32', [4e9 + 1, 4e9 + 3, 4e9 + 3])");
    expect(large).toEqual({ start: 4e9 + 1, width: 1, counts: [1, 0, 2] });
    const equal = await histogramOf('gpu.buffer(new Float32Array(100).fill(3.5))');
    expect(equal).toMatchObject({ start: 3.5, counts: [100] });
    expect(equal.width).toBeLessThan(0.1);
  });

  test('small whole numbers get a bin each, and bytes can be read as another type', async () => {
    const { output, worker } = await show("gpu.buffer('i32', [-1, 2, 2, 0x7e003c00].slice(0, 3))");
    expect(await worker.call('histogram', output.view, output.series[0])).toEqual({
      start: -1,
      width: 1,
      counts: [1, 0, 0, 2],
    });
    expect(await worker.call('rows', output.view, 3, 5, { as: 'u8' })).toEqual([['255'], ['2']]);
    expect(await worker.call('rows', output.view, 0, 1, { hex: true })).toEqual([['ffffffff']]);
    const halves = { name: '', scalar: 'f16', offset: 0, stride: 2, count: 6 } as const;
    expect(await worker.call('statistics', output.view, { series: halves })).toMatchObject({
      nan: 2,
      min: 0,
    });
  });

  test('downloads have every member and no padding', async () => {
    const { output, worker } = await show(
      'gpu.buffer(P, [{ at: [1, 2, 3], id: 4, w: 0.1 }, { at: [5, 6, 7], id: 8, w: NaN }])',
    );
    const file = (format: any) => worker.call('download', output.view, format);
    expect(await (await file('csv')).text()).toBe(
      'at.x,at.y,at.z,id,w\n1,2,3,4,0.1\n5,6,7,8,NaN\n',
    );
    expect((await file('bin')).size).toBe(64);
    const npy = await (await file('npy')).arrayBuffer();
    const start = 10 + new DataView(npy).getUint16(8, true);
    expect(start % 64).toBe(0);
    expect(new TextDecoder().decode(npy.slice(10, start)).trim()).toBe(
      "{'descr': [('at', '<f4', (3,)), ('id', '<u4'), ('w', '<f4')], 'fortran_order': False, 'shape': (2,), }",
    );
    expect(npy.byteLength - start).toBe(40);
    expect([
      ...new Float32Array(npy, start + 20, 3),
      new Uint32Array(npy, start + 32, 1)[0],
    ]).toEqual([5, 6, 7, 8]);
  });

  test('a lone struct plots its array, and its row shows the start of it', async () => {
    const { output, worker } = await show(
      'gpu.buffer(Big, { n: 7, v: new Float32Array(5000).map((_, i) => i) })',
    );
    expect(
      await worker.call('statistics', output.view, { series: output.series[1] }),
    ).toMatchObject({ max: 4999, mean: 2499.5 });
    const [[n, v]] = await worker.call('rows', output.view, 0, 1);
    expect([n, v]).toEqual(['7', expect.stringMatching(/^\[0, 1, 2, .* 15, … 4984 more\]$/)]);
  });

  test('a shape makes a heat map over the range of the values', async () => {
    const { pixels } = await show(
      "display(gpu.buffer('i32', [-5, 5, 0, 0, 1, 2, 3, 4]), { shape: [2, 2, 2] })",
    );
    expect((await pixels()).slice(0, 12)).toEqual([
      0x44, 0x01, 0x54, 255, 0xfd, 0xe7, 0x25, 255, 0x21, 0x91, 0x8c, 255,
    ]);
    expect(await pixels({ layer: 1, colormap: 'grey' })).toEqual(greys(0, 85, 170, 255));
  });
});

describe('textures', () => {
  test.each([
    ['rgba16float', [0.5, -2, NaN, 1]],
    ['rg32uint', [4294967295, 16777217]],
    ['r32sint', [-2147483647]],
    ['r32float', [-Infinity]],
  ])('a %s texel is probed exactly', async (format, data) => {
    const { output, worker } = await show(
      `gpu.texture({ size: [1, 1], format: '${format}', data: [${data}] })`,
    );
    expect(await worker.call('probe', output.view, {}, [0, 0, 1, 1])).toEqual([data]);
  });

  test.each([
    [
      'a mip of a layer',
      '{ size: [2, 2], layers: 2, mips: 2 }); t.mip(1).layer(1).clear([0.2, 0.2, 0.2, 1]',
      { mip: 1, layer: 1 },
      greys(51),
    ],
    ['a slice', "{ size: [1, 1, 3], format: 'r8unorm', data: [1, 2, 3] }", { layer: 2 }, greys(3)],
    [
      'one channel in a range',
      '{ size: [1, 1], data: [0, 51, 0, 0] }',
      { channel: 'g', range: [0, 0.6] },
      greys(85),
    ],
    [
      'sRGB as stored',
      "{ size: [1, 1], format: 'rgba8unorm-srgb', data: [9, 100, 200, 255] }",
      {},
      [9, 100, 200, 255],
    ],
    [
      'depth',
      "{ size: [1, 1], format: 'depth24plus' }); t.clear(0.4",
      { range: [0, 1] },
      greys(102),
    ],
    [
      'NaN and infinity',
      "{ size: [2, 1], format: 'r32float', data: [NaN, Infinity] }",
      {},
      [255, 0, 255, 255, 0, 255, 255, 255],
    ],
  ])('%s is drawn', async (_, making, appearance, expected) => {
    const { pixels } = await show(`const t = gpu.texture(${making}); t`);
    expect(await pixels(appearance as Appearance)).toEqual(expected);
  });

  test('a comparison wipes from one to the other, and shows their difference', async () => {
    const { pixels } =
      await show(`const make = (format, data) => gpu.texture({ size: [4, 1], format, data });
      display([make('r8unorm', [10, 20, 30, 0]), make('r32float', [10 / 255, 0, 1, 0.2])], { compare: true })`);
    expect(await pixels()).toEqual(greys(10, 20, 255, 51));
    expect(await pixels({ difference: true })).toEqual(greys(0, 20, 225, 51));
  });
});

test.each([
  ["display(gpu.buffer('f32', 5), { shape: [2, 2] })", 'does not fit 5 elements'],
  ['display([1, 2], { compare: true })', 'two textures of one size'],
  ["display(1, { colormap: 'virdis' })", "Did you mean 'viridis'?"],
  ["display(1, { lable: 'x' })", "Did you mean 'label'?"],
  ['await bench({ a: 1 })', 'functions by name'],
  [
    "await expectClose(gpu.buffer('u32', [1000000]), [1000001])",
    'at [0]: expected 1000001, got 1000000',
  ],
  ['await expectClose([1, NaN, 3], [1, 2, Infinity])', '2 of 3 values differ'],
  ['await expectClose([1], [1, 2])', 'Expected 2 values, got 1'],
  [
    'await expectClose(gpu.buffer(P, 1), [{ w: 0, id: 0, at: [0, 0.5, 0] }])',
    'at [0].at[1]: expected 0.5, got 0',
  ],
  [
    "import { tensor } from 'kernelbook/nn'; await expectClose(tensor(gpu, 1, [2, 3]), tensor(gpu, 1, [3, 2]))",
    'Expected the shape [3, 2], got [2, 3].',
  ],
  [
    "import { tensor } from 'kernelbook/nn'; await expectClose(tensor(gpu, 1, [2, 3]), [[1, 1], [1, 1], [1, 1]])",
    'Expected the shape [3, 2], got [2, 3].',
  ],
  ['await expectClose([1], [undefined])', 'expected[0] should be numbers'],
])('%s fails', async (source, message) => {
  const { problems } = await show(`\n${source}`);
  expect(problems).toMatchObject([{ line: 2, message: expect.stringContaining(message) }]);
});

test('expectClose passes within its tolerance, and otherwise compares the pictures', async () => {
  const { outputs, problems } =
    await show(`await expectClose(gpu.buffer('f32', [0.1, NaN]), [0.1, NaN]);
    const image = gpu.texture({ size: [2, 1], format: 'rg8unorm', data: [1, 2, 3, 4] });
    await expectClose(image, [1, 2, 3, 5], { absolute: 1 });
    await expectClose(image, [1, 2, 3, 6], { absolute: 1 });`);
  expect(problems).toMatchObject([
    { line: 4, message: expect.stringContaining('(1, 0).g: expected 6, got 4') },
  ]);
  expect(outputs).toMatchObject([
    { kind: 'differences', count: 1 },
    { appearance: { other: expect.any(String) } },
  ]);
});

const KERNELS = `@group(0) @binding(0) var<storage, read_write> data: array<f32>;
@compute @workgroup_size(64) fn work(@builtin(global_invocation_id) id: vec3u) { data[id.x] += 1; }
@compute @workgroup_size(64) fn look(@builtin(global_invocation_id) id: vec3u) { _ = data[id.x]; }`;

test('the timeline has each compile, upload, dispatch and read, in order', async () => {
  const cell = ts(`const data = gpu.buffer(new Float32Array(65536));
    for (const _ of [1, 2]) work({ data }, { threads: 64 });
    await data.slice(0, 2).read();`);
  const notebook = await TestNotebook.run([wgsl(KERNELS), cell]);
  expect(notebook.result(cell).timings.map(({ kind, bytes }) => [kind, bytes])).toEqual([
    ['upload', 262144],
    ['compile', undefined],
    ['dispatch', undefined],
    ['dispatch', undefined],
    ['read', 8],
  ]);
});

test('bench interleaves its candidates, frees what they make, and names an idle kernel', async () => {
  const cell = ts(`const data = gpu.buffer('f32', 64);
    let [last, turns] = ['', 0];
    const candidate = (kernel) => () => {
      if (last !== kernel.name) [last, turns] = [kernel.name, turns + 1];
      kernel({ data }, { threads: 64 });
      return gpu.buffer('f32', 1);
    };
    const { a, b } = await bench({ a: candidate(work), b: candidate(look) }, { bytes: 512 });
    [turns > 6, [a, b].every(({ low, median, high }) => 0 < low && low <= median && median <= high), gpu.memory.live]`);
  const notebook = await TestNotebook.run([wgsl(KERNELS), cell]);
  expect((await notebook.shown(cell))[1]).toBe('[true, true, 256]');
  const { rows, copySpeed } = notebook.result(cell).outputs[0] as any;
  expect(rows.map((row: any) => row.kernelsWithoutOutput)).toEqual([[], ['look']]);
  expect(rows[0].speed).toBeCloseTo(512 / rows[0].median / 1e6);
  expect(copySpeed).toBeGreaterThan(0);
});

test.for([
  ['{ tiled: 8, plian: 8 }', "no candidate 'plian'. Did you mean 'plain'?"],
  ["'8 MB'", "'bytes' takes a number from 0 up"],
])('bench refuses the bytes %s', async ([bytes, message]) => {
  const cell = ts(`await bench({ plain() {}, tiled() {} }, { bytes: ${bytes} })`);
  expect((await TestNotebook.run([cell])).result(cell).problems[0]!.message).toContain(message);
});

test('expectClose takes a batch of one, a flat list or a nested one for a tensor', async () => {
  const { problems } = await show(`import { tensor } from 'kernelbook/nn';
    const x = tensor(gpu, [1, 2, 3, 4], [1, 2, 2, 1]);
    for (const same of [tensor(gpu, x.buffer, [2, 2, 1]), [1, 2, 3, 4], [[1, 2], [3, 4]], x.buffer])
      await expectClose(x, same);`);
  expect(problems).toEqual([]);
});
