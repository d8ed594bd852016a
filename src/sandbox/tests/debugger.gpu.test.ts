import { describe, expect, test } from 'vitest';
import { TestNotebook, ts, wgsl } from '../../../tests/support/session.ts';
import { linesWith } from '../../../tests/support/small-kernels.ts';
import type { Cell } from '../../notebook/model.ts';
import type { TraceStep } from '../protocol/debug.ts';

const REDUCE = `@group(0) @binding(0) var<storage, read_write> data: array<u32>;
@group(0) @binding(1) var<storage, read_write> sums: array<u32>;
var<workgroup> tile: array<u32, 8>;
fn plus(a: u32, b: u32) -> u32 {
  return a + b;
}
@compute @workgroup_size(8)
fn total(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) l: u32) {
  tile[l] = data[id.x];
  data[id.x] = 0;
  for (var stride = 4u; stride > 0; stride /= 2) {
    workgroupBarrier();
    if (l < stride) {
      tile[l] = plus(tile[l], tile[l + stride]);
    }
  }
  if (l == 0) { sums[id.x / 8] += tile[0]; }
}`;
const VALUES = [3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8, 9, 7, 9, 3];
const lineOf = (mark: string) => linesWith(REDUCE, mark)[0]!;

async function reduction(source = REDUCE, ...words: string[]) {
  const kernel = wgsl(source);
  const call = ts(
    `const data = gpu.buffer('u32', [${VALUES}]);
    const sums = gpu.buffer('u32', 2);
    total({ data, sums }, { workgroups: 2 });
    data.write([77], 8);
    display(sums);`,
    ...words,
  );
  const below = ts('display(data); display(sums);');
  const notebook = await TestNotebook.run([kernel, call, below]);
  const { worker } = notebook.session;
  return { notebook, worker, kernel, call, below, recorded: notebook.result(call).recorded! };
}

function viewOf(notebook: TestNotebook, cell: Cell): string {
  const [output] = notebook.result(cell).outputs;
  if (output?.kind !== 'buffer' && output?.kind !== 'texture') throw new Error('Expected a view.');
  return output.view;
}

const assigned = (steps: TraceStep[], line: number) =>
  steps.filter((step) => step.line === line).flatMap(({ values }) => values);

describe('a trace', () => {
  test('of a reduction has the values of a CPU reference, and changes no buffer', async () => {
    const { notebook, worker, kernel, below, recorded } = await reduction();
    expect(recorded).toMatchObject([{ kernel: 'total', stage: 'compute', size: [16, 1, 1] }]);
    const before = await notebook.shown(below);
    const trace = await worker.call('trace', recorded[0]!.id, [9, 0, 0]);

    const tile = VALUES.slice(8);
    const expected = tile.map((value) => [value]);
    for (const stride of [4, 2, 1])
      for (let l = 0; l < stride; l++) expected[l]!.push((tile[l]! += tile[l + stride]!));

    expect(trace).toMatchObject({ chosen: 1, isComplete: true });
    expect(trace.invocations.map(({ id }) => id[0])).toEqual([8, 9, 10, 11, 12, 13, 14, 15]);
    expect(
      trace.invocations.map(({ steps }) => [
        ...assigned(steps, lineOf('tile[l] = data')),
        ...assigned(steps, lineOf('tile[l] = plus')),
      ]),
    ).toEqual(expected.map((sums, l) => sums.map((n) => ({ name: `tile[${l}]`, text: `${n}` }))));

    const { steps } = trace.invocations[1]!;
    const conditions = assigned(steps, lineOf('l < stride')).map(({ text }) => text);
    expect(conditions).toEqual(['true', 'true', 'false']);
    expect(steps.filter(({ kind }) => kind === 'barrier')).toHaveLength(3);
    expect(steps.filter(({ kind, depth }) => kind === 'return' && depth === 1)).toMatchObject(
      expected[1]!.slice(1).map((sum) => ({
        cell: kernel.id,
        function: 'plus',
        line: lineOf('return a + b'),
        values: [{ name: 'return', text: `${sum}` }],
      })),
    );

    expect(await worker.call('trace', recorded[0]!.id, [9, 0, 0])).toEqual(trace);
    await notebook.run(below);
    expect(await notebook.shown(below)).toEqual(before);
    expect(before[1]).toBe('31 49');
  });

  test('starts from the writer of an element', async () => {
    const { notebook, worker, call, recorded } = await reduction();
    expect(await worker.call('writerOf', viewOf(notebook, call), [1])).toEqual({
      call: recorded[0]!.id,
      invocation: [8, 0, 0],
      cell: call.id,
    });
  });

  test('starts from the writer of a pixel, stored or drawn', async () => {
    const kernels = wgsl(`@group(0) @binding(0) var picture: texture_storage_2d<rgba8unorm, write>;
      @compute @workgroup_size(4, 4) fn flip(@builtin(global_invocation_id) id: vec3u) {
        textureStore(picture, vec2u(7 - id.x, id.y), vec4f(1));
      }
      @fragment fn shade(@builtin(position) at: vec4f) -> @location(0) vec4f {
        let level = at.x + 10 * at.y;
        return vec4f(level / 100);
      }`);
    const stored = ts(`const picture = gpu.texture({ size: [8, 8] });
      flip({ picture }, { threads: [8, 6] }); display(picture);`);
    const drawn = ts(`const target = gpu.texture({ size: [8, 8] });
      shade({}, { target }); display(target);`);
    const notebook = await TestNotebook.run([kernels, stored, drawn]);
    const { worker } = notebook.session;
    const writerOf = (cell: Cell, x: number, y: number) =>
      worker.call('writerOf', viewOf(notebook, cell), [x, y]);

    expect(await writerOf(stored, 2, 5)).toMatchObject({ cell: stored.id, invocation: [5, 5, 0] });
    await expect(writerOf(stored, 2, 7)).rejects.toThrow();
    const { call, invocation } = await writerOf(drawn, 2, 5);
    expect(invocation).toEqual([2, 5, 0]);
    const { invocations, chosen } = await worker.call('trace', call, invocation);
    expect(invocations).toHaveLength(16);
    expect(assigned(invocations[chosen]!.steps, 6)).toEqual([{ name: 'level', text: '57.5' }]);
  });
});

describe('the access map', () => {
  test('shows who touched which element in each phase', async () => {
    const { worker, recorded } = await reduction();
    const map = await worker.call('accesses', recorded[0]!.id);
    expect(map.isPartial).toBe(false);
    expect(map.variables).toContainEqual({ name: 'tile', space: 'workgroup', length: 8 });
    expect(map.invocations[9]).toMatchObject({
      id: [9, 0, 0],
      workgroup: '1',
      counts: { storageReads: 1, storageWrites: 1, workgroupReads: 4, workgroupWrites: 3 },
    });
    const own = map.accesses
      .filter(({ invocation }) => invocation === 9)
      .map((a) => `${a.phase} ${a.kind} ${map.variables[a.variable]!.name}[${a.element}]`);
    expect(own.sort()).toEqual([
      ...['0 read data[9]', '0 write data[9]', '0 write tile[1]'],
      ...['1 read tile[1]', '1 read tile[5]', '1 write tile[1]'],
      ...['2 read tile[1]', '2 read tile[3]', '2 write tile[1]'],
    ]);
    expect(map.accesses.filter(({ isFaulty }) => isFaulty)).toEqual([]);
  });

  test('marks the race for which a checked cell fails', async () => {
    const racy = REDUCE.replace('workgroupBarrier();', '');
    const { notebook, worker, kernel, call } = await reduction(racy, 'checked');
    const { state, problems } = notebook.result(call);
    expect(state).not.toBe('done');
    const problem = problems.find(({ cell }) => cell === kernel.id)!;
    expect(problem.message).toMatch(/race/);
    expect(linesWith(racy, 'tile[l] =')).toContain(problem.line);
    const { accesses, variables } = await worker.call('accesses', problem.suspect!.call);
    const faulty = accesses.filter(({ isFaulty }) => isFaulty);
    expect(new Set(faulty.map(({ variable }) => variables[variable]!.name))).toEqual(
      new Set(['tile']),
    );
  });
});
