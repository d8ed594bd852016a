// What "Check my machine" tries. Each check is a small notebook, run in the sandbox as a lesson is.

import { encode } from 'fast-png';
import { createCell, type Cell } from '../../notebook/model.ts';
import type { GpuStatus } from '../../sandbox/protocol/messages.ts';
import { Session } from '../../sandbox/client/session.ts';

export interface CheckResult {
  name: string;
  hasPassed: boolean;
  /** What was seen, or what went wrong. */
  detail: string;
}

const PATIENCE_MS = 60_000;
/** Two by two: three colours and a half-transparent one, which a careless upload would darken. */
const PIXELS = [255, 0, 0, 255, 0, 200, 0, 255, 0, 0, 90, 255, 250, 120, 30, 128];

const KERNELS = `@group(0) @binding(0) var<storage, read_write> total: atomic<u32>;
@group(0) @binding(1) var<storage, read_write> states: array<u32>;
@group(0) @binding(2) var<uniform> rounds: u32;
var<workgroup> tile: array<u32, 64>;

@compute @workgroup_size(64)
fn sum(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) me: u32) {
  tile[me] = id.x;
  workgroupBarrier();
  atomicAdd(&total, tile[63 - me]);
}

@compute @workgroup_size(64)
fn stir(@builtin(global_invocation_id) id: vec3u) {
  var x = states[id.x];
  for (var i = 0u; i < rounds; i++) { x = (x ^ (x >> 7)) * 747796405 + i; }
  states[id.x] = x;
}`;

/** Each prints one line if it passes, and otherwise throws. */
const CHECKS = {
  'A kernel': `const total = gpu.buffer('u32', 1);
await sum({ total }, { workgroups: 4, check: true });
await expectClose(total, [(255 * 256) / 2]);
console.log('Workgroup memory, a barrier and atomics gave the right answer.');`,

  'A picture': `const picture = await gpu.image(await file('test.png'));
await expectClose(picture, [${PIXELS}]);
console.log('A PNG file reached the GPU with every value intact.');`,

  Timing: `const threads = gpu.adapter.software ? 1024 : 65_536;
const states = gpu.buffer('u32', threads);
const stirring = (rounds) => () => stir({ states, rounds }, { threads });
const { light, heavy } = await bench({ heavy: stirring(8000), light: stirring(250) });
const [short, long] = [light, heavy].map(({ median }) => Number(median.toPrecision(2)));
const times = short + ' ms, and one with 32 times its work ' + long + ' ms.';
if (!(light.median > 0 && heavy.median > 2 * light.median))
  throw new Error('Timings cannot be trusted here: a kernel took ' + times);
console.log('A kernel took ' + times);`,
};

export interface Findings {
  gpu?: GpuStatus;
  checks: CheckResult[];
}

/** `starting` hears the name of each check. */
export async function runChecks(starting: (name: string) => void): Promise<Findings> {
  const png = encode({ width: 2, height: 2, data: Uint8Array.from(PIXELS) });
  const picture = new Blob([png as Uint8Array<ArrayBuffer>], { type: 'image/png' });
  const session = new Session({ file: async () => picture });
  const kernels = createCell('wgsl', KERNELS);
  const checks: CheckResult[] = [];
  try {
    for (const [name, source] of Object.entries(CHECKS)) {
      starting(name);
      const cells = [kernels, createCell('ts', source)];
      const hasEnded = await Promise.race([
        session.runAll(cells).then(() => true),
        new Promise((resolve) => setTimeout(resolve, PATIENCE_MS, false)),
      ]);
      if (session.gpu?.available === false) break;
      checks.push({ name, ...outcomeOf(session, cells) });
      if (!hasEnded || session.loss) break;
    }
    return { gpu: session.gpu, checks };
  } finally {
    session.dispose();
  }
}

function outcomeOf(session: Session, cells: Cell[]): Omit<CheckResult, 'name'> {
  const results = cells.map(({ id }) => session.result(id));
  const line = results.at(-1)!.outputs.find((output) => output.kind === 'log');
  if (line && results.every(({ state }) => state === 'done'))
    return { hasPassed: true, detail: line.text };
  const errors = results.flatMap(({ problems }) => problems);
  const cause = session.loss ?? errors.find(({ severity }) => severity === 'error');
  return { hasPassed: false, detail: cause?.message ?? 'It gave no answer in a minute.' };
}
