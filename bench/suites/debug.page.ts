// What printing, checking and recording add to a dispatch.

import { createCell } from '../../src/notebook/model.ts';
import { createGpu } from '../../src/runtime/index.ts';
import { Session } from '../../src/sandbox/client/session.ts';
import type { Candidate, Comparison, Comparisons } from '../harness/suite.ts';

const LENGTH = 2 ** 16;
const GROUPS = LENGTH / 64;
const VALUES = `new Uint32Array(${LENGTH}).map((_, i) => i % 7)`;

const reduction = (extra = ''): string => `
@group(0) @binding(0) var<storage> data: array<u32>;
@group(0) @binding(1) var<storage, read_write> sums: array<u32>;
var<workgroup> tile: array<u32, 64>;
@compute @workgroup_size(64)
fn total(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) l: u32) {
  tile[l] = data[id.x];
  for (var stride = 32u; stride > 0; stride /= 2) {
    workgroupBarrier();
    if (l < stride) { tile[l] += tile[l + stride]; }
  }
  if (l == 0) { sums[id.x / 64] = tile[0]; ${extra} }
}`;

export default async function* (): Comparisons {
  const gpu = await createGpu({ print: () => {} });
  const data = gpu.buffer(new Uint32Array(LENGTH).map((_, i) => i % 7));
  const dispatch = async (text: string, check = false): Promise<Candidate> => {
    const { total } = (await gpu.compile(text)).kernels;
    const sums = gpu.buffer('u32', GROUPS);
    return {
      run: () => Promise.all([total!({ data, sums }, { workgroups: GROUPS, check }), gpu.finish()]),
      result: () => sums.read(),
    };
  };
  const plain = { name: 'Plain dispatch', ...(await dispatch(reduction())) };
  const against = (work: string, ours: Candidate, peer = plain): Comparison => ({
    work: `Reduction of 65,536: ${work}`,
    ours,
    peers: [peer],
  });

  const printing = reduction('printf("sum=%u", tile[0]);');
  yield against('1,024 lines of printf', await dispatch(printing));
  yield against('checked', await dispatch(reduction(), true));

  const session = new Session({ file: () => Promise.reject(new Error('There are no files.')) });
  const call = createCell(
    'ts',
    `total({ data: gpu.buffer(${VALUES}), sums: gpu.buffer('u32', ${GROUPS}) }, { workgroups: ${GROUPS} });`,
  );
  await session.runAll([createCell('wgsl', reduction()), call]);
  const { id } = session.result(call.id).recorded![0]!;
  let traced = NaN;
  const trace = async (): Promise<void> => {
    const { invocations, chosen } = await session.worker.call('trace', id, [0, 0, 0]);
    const values = invocations[chosen]!.steps.flatMap((step) => step.values);
    traced = Number(values.find(({ name }) => name === 'sums[0]')?.text);
  };
  const firstSum = async (): Promise<number[]> => [(await plain.result())[0]!];
  yield against(
    'trace of a workgroup',
    { run: trace, result: () => [traced] },
    { ...plain, result: firstSum },
  );
  session.dispose();
  gpu.destroy();
}
