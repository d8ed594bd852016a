import { describe, expect, test } from 'vitest';
import { compileMain, firstMismatch, plainDevice, sharedGpu } from '../../../tests/support/gpu.ts';
import { createGpu } from '../index.ts';

const gpu = await sharedGpu();
const DATA = '@group(0) @binding(0) var<storage, read_write> data: array<u32>;';
const COUNTS = '@group(0) @binding(0) var<storage, read_write> data: array<atomic<u32>>;';
const ID = '@builtin(global_invocation_id) id: vec3u';
const STORE = `${DATA}
  struct Put { at: u32, value: u32 }
  @group(0) @binding(1) var<uniform> put: Put;
  @compute @workgroup_size(1) fn main() { data[put.at] = put.value; }`;

describe('threads', () => {
  test.each([1001, 4_194_241])('%i elements are each doubled once', async (threads) => {
    const main = await compileMain(
      gpu,
      `${DATA} @compute @workgroup_size(64) fn main(${ID}) { data[id.x] *= 2; }`,
    );
    const data = gpu.buffer(new Uint32Array(threads).map((_, i) => i + 1));
    main({ data }, { threads });
    expect(firstMismatch(await data.read(), (i) => 2 * (i + 1))).toBe(-1);
    data.destroy();
  });

  test('16,777,217 each run exactly once', async () => {
    const threads = 2 ** 24 + 1;
    const main = await compileMain(
      gpu,
      `${COUNTS} @compute @workgroup_size(64) fn main(${ID}) { atomicAdd(&data[id.x], 1); }`,
    );
    const data = gpu.buffer('u32', threads + 64);
    main({ data }, { threads });
    expect(firstMismatch(await data.read(), (i) => Number(i < threads))).toBe(-1);
    data.destroy();
  });

  test.each([undefined, { W: 4 }])('33×17 run once with the overrides %j', async (constants) => {
    const main = await compileMain(
      gpu,
      `${COUNTS} override W = 8u;
      @compute @workgroup_size(W, W) fn main(${ID}, @builtin(num_workgroups) n: vec3u) { atomicAdd(&data[id.y * 33 + id.x], n.x); }`,
    );
    const data = gpu.buffer('u32', 1000);
    main({ data }, { threads: [33, 17], constants });
    const across = Math.ceil(33 / (constants?.W ?? 8));
    expect(firstMismatch(await data.read(), (i) => (i < 561 ? across : 0))).toBe(-1);
  });

  test.each([0, 1, 2])('built-ins read as one grid when axis %i is split', async (axis) => {
    const along = (length: number) => [1, 1, 1].with(axis, length);
    const main = await compileMain(
      gpu,
      `
      @group(0) @binding(0) var<storage, read_write> data: array<vec4u>;
      struct In { @builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32 }
      @compute @workgroup_size(${along(2)}) fn main(${ID}, in: In, @builtin(num_workgroups) n: vec3u) {
        data[id[${axis}]] = vec4u(id[${axis}], in.group[${axis}], in.local, n[${axis}]);
      }`,
    );
    const data = gpu.buffer('u32', 4 * 140_000);
    main({ data }, { workgroups: along(70_000) });
    const expected = (thread: number) => [thread, thread >> 1, thread & 1, 70_000];
    expect(firstMismatch(await data.read(), (i) => expected(i >> 2)[i & 3]!)).toBe(-1);
  });

  test('a kernel with a barrier runs whole workgroups, split or not', async () => {
    const main = await compileMain(
      gpu,
      `${COUNTS} @compute @workgroup_size(4) fn main() { workgroupBarrier(); atomicAdd(&data[0], 1); }`,
    );
    const [few, many] = [gpu.buffer('u32', 1), gpu.buffer('u32', 1)];
    main({ data: few }, { threads: 5 });
    main({ data: many }, { threads: 4 * 65_536 + 1 });
    expect((await Promise.all([few.read(), many.read()])).map(([n]) => n)).toEqual([8, 4 * 65_537]);
  });

  test.runIf(gpu.device.features.has('subgroups'))(
    'subgroup built-ins pass the guard',
    async () => {
      const main = await compileMain(
        gpu,
        `enable subgroups; ${DATA}
      @compute @workgroup_size(64) fn main(${ID}, @builtin(subgroup_size) size: u32) { data[id.x] = u32(size >= 4); }`,
      );
      const data = gpu.buffer('u32', 4);
      main({ data }, { threads: 3 });
      expect([...(await data.read())]).toEqual([1, 1, 1, 0]);
    },
  );

  test('none is no work, even on an empty buffer', async () => {
    const main = await compileMain(gpu, STORE);
    const data = gpu.buffer('u32', 0);
    main({ data, put: { at: 0, value: 1 } }, { threads: 0 });
    expect(await data.read()).toHaveLength(0);
  });
});

describe('bindings', () => {
  test('one reached only from a switch selector is bound, and an unused one is ignored', async () => {
    const main = await compileMain(
      gpu,
      `
      @group(2) @binding(0) var<storage, read_write> data: array<u32>;
      @group(2) @binding(1) var<uniform> mode: u32;
      @group(2) @binding(2) var<uniform> unused: f32;
      fn pick() -> u32 { return mode; }
      @compute @workgroup_size(2) fn main(${ID}) { switch pick() { case 7 { data[id.x] += 1; } default {} } }`,
    );
    const data = gpu.buffer('u32', 2);
    main({ data, mode: 7, unused: 1 }, { threads: 2 });
    main({ data, mode: 7 }, { threads: 1 });
    expect([...(await data.read())]).toEqual([2, 1]);
  });

  test('more uniforms than have dynamic offsets each keep their value', async () => {
    const plain = await createGpu({ device: await plainDevice() });
    const names = Array.from({ length: 10 }, (_, i) => `u${i}`);
    const main = await compileMain(
      plain,
      `${DATA}
      ${names.map((name, i) => `@group(0) @binding(${20 - i}) var<uniform> ${name}: u32;`).join('')}
      @compute @workgroup_size(2) fn main() { ${names.map((name) => `data[${name}] = ${name};`).join('')} }`,
    );
    const data = plain.buffer('u32', 20);
    for (const start of [0, 10]) {
      main(
        { data, ...Object.fromEntries(names.map((name, i) => [name, start + i])) },
        { threads: 1 },
      );
    }
    expect(firstMismatch(await data.read(), (i) => i)).toBe(-1);
    plain.destroy();
  });

  test('overrides are set by name, also those with an @id', async () => {
    const main = await compileMain(
      gpu,
      `${DATA} @id(3) override n: u32; override on = false; override unused = 1;
      @compute @workgroup_size(1) fn main() { data[n] = select(1u, 2u, on); }`,
    );
    const data = gpu.buffer('u32', 2);
    main({ data }, { threads: 1, constants: { n: 0, unused: 2 } });
    main({ data }, { threads: 1, constants: { n: 1, on: true } });
    expect([...(await data.read())]).toEqual([1, 2]);
  });
});

describe('order', () => {
  test('each dispatch sees the write before it, and each read the dispatch before it', async () => {
    const main = await compileMain(
      gpu,
      `${DATA} @compute @workgroup_size(1) fn main() { data[1] = data[1] * 10 + data[0]; }`,
    );
    const data = gpu.buffer('u32', 2);
    data.write([1]);
    main({ data }, { threads: 1 });
    data.write([2]);
    main({ data }, { threads: 1 });
    const early = data.read();
    gpu.encode((encoder) => encoder.clearBuffer(data.raw, 0, 4));
    main({ data: data.raw }, { threads: 1 });
    const copy = data.clone();
    data.destroy();
    expect(await Promise.all([early, copy.read()])).toEqual([
      Uint32Array.of(2, 12),
      Uint32Array.of(0, 120),
    ]);
  });

  test.each([
    ['in one batch', Infinity],
    ['over many submits', 7],
  ])('5,000 dispatches %s each see their own uniform', async (_, batch) => {
    // A new ring, which has to grow on the way.
    const fresh = await createGpu();
    const main = await compileMain(fresh, STORE);
    const data = fresh.buffer('u32', 5000);
    const put = { at: 0, value: 0 };
    for (let at = 0; at < 5000; at++) {
      main({ data, put: Object.assign(put, { at, value: 3 * at + 1 }) }, { threads: 1 });
      if ((at + 1) % batch === 0) await null;
    }
    expect(firstMismatch(await data.read(), (i) => 3 * i + 1)).toBe(-1);
    fresh.destroy();
  });

  test('the ring grows for a value larger than a region, keeping those queued', async () => {
    const main = await compileMain(
      gpu,
      `${DATA}
      @group(0) @binding(1) var<storage> list: array<u32>;
      @compute @workgroup_size(2) fn main() { data[list[0]] = list[arrayLength(&list) - 1]; }`,
    );
    const lengths = [2, 100_001, 3, 1_500_000, 5, 1_500_000];
    const data = gpu.buffer('u32', lengths.length);
    lengths.forEach((length, at) => {
      main({ data, list: new Uint32Array(length).fill(length).fill(at, 0, 1) }, { threads: 1 });
    });
    expect([...(await data.read())]).toEqual(lengths);
  });
});

describe.each(['gpu', 'wall'])('timing on the %s clock', (clock) => {
  test.runIf(clock === 'wall' || gpu.device.features.has('timestamp-query'))(
    'gives 32 dispatches singly and the rest together',
    async () => {
      const timed = await createGpu({
        timing: true,
        device: clock === 'wall' ? await plainDevice() : undefined,
      });
      const main = await compileMain(timed, STORE);
      const data = timed.buffer('u32', 40);
      for (let at = 0; at < 40; at++) main({ data, put: { at, value: at } }, { threads: 1 });
      const timings = await timed.timings();
      expect(timings.map(({ dispatches }) => dispatches)).toEqual([...Array(32).fill(1), 8]);
      for (const timing of timings) {
        expect(timing).toMatchObject({ label: 'main', clock });
        expect(timing.milliseconds).toSatisfy((ms: number) => ms >= 0 && ms < Infinity);
      }
      expect(await timed.timings()).toEqual([]);
      expect(firstMismatch(await data.read(), (i) => i)).toBe(-1);
      timed.destroy();
    },
  );
});

test('the observer hears what a dispatch reads and writes, by what its code does', async () => {
  const heard: unknown[] = [];
  const watched = await createGpu({
    observer: {
      created() {},
      accessing: (resource, access) => heard.push([resource === data, access]),
    },
  });
  const main = await compileMain(
    watched,
    `${DATA}
    @group(0) @binding(1) var<storage, read_write> source: u32;
    @compute @workgroup_size(1) fn main() { data[0] = source; }`,
  );
  const data = watched.buffer('u32', 2);
  main({ data: data.slice(0, 1), source: watched.buffer('u32', 1) }, { threads: 1 });
  expect(heard).toEqual([
    [true, 'write'],
    [false, 'read'],
  ]);
  watched.destroy();
});

test('an indirect dispatch takes its grid from an earlier one', async () => {
  const { kernels } = await gpu.compile(`${DATA}
    @compute @workgroup_size(1) fn plan() { data[1] = 3; data[2] = 1; data[3] = 1; }
    @compute @workgroup_size(2) fn mark(@builtin(global_invocation_id) id: vec3u) { data[id.x] = 1; }`);
  const [counts, data] = [gpu.buffer('u32', 4), gpu.buffer('u32', 8)];
  kernels.plan({ data: counts }, { threads: 1 });
  kernels.mark({ data }, { indirect: counts.slice(1) });
  expect([...(await data.read())]).toEqual([1, 1, 1, 1, 1, 1, 0, 0]);
  expect(() => kernels.mark({ data }, { indirect: data })).toThrow("same buffer as 'data'");
});

test.each([
  [70_001, 1, 1],
  [2, 65_537, 1],
  [1, 1, 65_536],
  [3, 2, 2],
])('an indirect grid of %i×%i×%i workgroups runs each invocation once', async (x, y, z) => {
  const main = await compileMain(
    gpu,
    `${COUNTS} @compute @workgroup_size(2) fn main(${ID}, @builtin(num_workgroups) all: vec3u) {
      workgroupBarrier();
      atomicAdd(&data[id.x + 2 * all.x * (id.y + all.y * id.z)], 1);
    }`,
  );
  const data = gpu.buffer('u32', 2 * x * y * z + 8);
  main({ data }, { indirect: gpu.buffer('u32', [x, y, z]) });
  const visits = await data.read();
  expect(visits.findIndex((count, i) => count !== Number(i < 2 * x * y * z))).toBe(-1);
});

test('a slice binds from any element, and its neighbours stay', async () => {
  const main = await compileMain(
    gpu,
    `${DATA} @group(0) @binding(1) var<uniform> factor: u32;
    @compute @workgroup_size(4) fn main(${ID}) { data[id.x] = data[id.x] * factor + arrayLength(&data); }`,
  );
  const data = gpu.buffer('u32', [1, 2, 3, 4, 5]);
  const factors = gpu.buffer('u32', [0, 10, 100]);
  main({ data: data.slice(1, 3), factor: factors.slice(1) }, { threads: 2 });
  main({ data: data.slice(2, 4), factor: factors.slice(2) }, { threads: 2 });
  expect([...(await data.read())]).toEqual([1, 22, 3202, 402, 5]);
});

test('workgroup memory can be sized by an override', async () => {
  const main = await compileMain(
    gpu,
    `${DATA}
    override TILE = 2u;
    var<workgroup> tile: array<u32, TILE>;
    @compute @workgroup_size(TILE)
    fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) i: u32) {
      tile[i] = id.x;
      workgroupBarrier();
      data[id.x] = tile[TILE - 1 - i];
    }`,
  );
  const data = gpu.buffer('u32', 6);
  const reversed = [undefined, { TILE: 3 }].map(async (constants) => {
    main({ data }, { threads: 6, constants });
    return [...(await data.read())];
  });
  expect(await Promise.all(reversed)).toEqual([
    [1, 0, 3, 2, 5, 4],
    [2, 1, 0, 5, 4, 3],
  ]);
});
