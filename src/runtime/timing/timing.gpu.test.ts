// The slow kernel does thousands of times the work of the fast one, so that no load on the machine
// changes their order. Nothing here expects a time.

import { expect, onTestFinished, test } from 'vitest';
import { compileMain } from '../../../tests/support/gpu.ts';
import { QUIRKS, quirkyDevice } from '../../../tests/support/quirky-device.ts';
import { createGpu } from '../index.ts';
import { timeCandidates } from './time-candidates.ts';
import { timeStretches } from './stopwatch.ts';

const SPIN = `@group(0) @binding(0) var<storage, read_write> data: array<u32>;
@group(0) @binding(1) var<uniform> rounds: u32;
@compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
  var x = data[id.x];
  for (var i = 0u; i < rounds; i++) { x = (x ^ (x >> 7)) * 747796405 + i; }
  data[id.x] = x;
}`;
const BELIEVED = Object.keys(QUIRKS).slice(0, 5);

async function open(name: string, threads = 2048) {
  const { device, batches } = await quirkyDevice(QUIRKS[name as keyof typeof QUIRKS]);
  const gpu = await createGpu({ device, timing: true });
  onTestFinished(() => gpu.destroy());
  const [main, data] = [await compileMain(gpu, SPIN), gpu.buffer('u32', threads)];
  const slow = () => main({ data, rounds: 6000 }, { threads });
  const fast = () => main({ data, rounds: 1 }, { threads: 64 });
  return { gpu, batches, slow, fast };
}

/** Medians, since a busy machine can hold up any one answer, and so shorten the next. */
async function medianOfFive(measure: () => Promise<number[]>) {
  const trials: number[][] = [];
  while (trials.length < 5) trials.push(await measure());
  return trials[0]!.map((_, at) => trials.map((times) => times[at]!).sort((a, b) => a - b)[2]!);
}

test.for([...Object.keys(QUIRKS), 'no timestamps'])(
  'with %s, timings and profiles rank two kernels',
  async (name, { skip }) => {
    const isBelieved = BELIEVED.includes(name);
    const { gpu, slow, fast } = await open(name);
    const work = (mark = () => {}) => {
      mark();
      for (const kernel of [fast, slow, fast]) {
        kernel();
        mark();
      }
    };
    const timed = await medianOfFive(async () => {
      work();
      const timings = await gpu.timings();
      expect(timings.map(({ clock }) => clock)).toEqual(Array(3).fill(isBelieved ? 'gpu' : 'wall'));
      return timings.map(({ milliseconds }) => milliseconds);
    });
    skip(!isBelieved && navigator.userAgent.includes('Firefox'), 'It answers in bunches.');
    const profiled = await medianOfFive(() => timeStretches(gpu.context, work));
    for (const [before, middle, after] of [timed, profiled])
      expect(middle).toBeGreaterThan(Math.max(before!, after!));
  },
);

test('a clock that stands still through a long wait is not believed', async () => {
  const { device } = await quirkyDevice(() => [5n, 5n]);
  const done = device.queue.onSubmittedWorkDone.bind(device.queue);
  device.queue.onSubmittedWorkDone = () =>
    done().then(() => new Promise((resolve) => setTimeout(resolve, 600)));
  const gpu = await createGpu({ device, timing: true });
  const [main, data] = [await compileMain(gpu, SPIN), gpu.buffer('u32', 64)];
  main({ data, rounds: 1 }, { threads: 64 });
  await gpu.finish();
  gpu.dropTimings();
  main({ data, rounds: 1 }, { threads: 64 });
  expect(await gpu.timings()).toMatchObject([{ clock: 'wall' }]);
  gpu.destroy();
});

test.for(BELIEVED)('%s are believed, around compiles and uploads too', async (name) => {
  const { gpu, slow } = await open(name);
  slow();
  gpu.buffer(new Float32Array(2 ** 16));
  const steps = await gpu.timeline();
  expect(steps.map(({ kind }) => kind)).toEqual(['compile', 'dispatch', 'upload']);
  expect(steps[1]!.clock).toBe('gpu');
  expect(steps[1]!.milliseconds).toBeGreaterThan(0);
});

test('timestamps that fail once give the sum of their batch, and are then used again', async () => {
  let repeated: [bigint, bigint][] | undefined;
  let last: [bigint, bigint][] = [];
  const { device } = await quirkyDevice((pass, all) => {
    if (!repeated) last = all.map(({ begin, end }) => [begin, end]);
    return last[all.indexOf(pass)]!;
  });
  const gpu = await createGpu({ device, timing: true });
  const [main, data] = [await compileMain(gpu, SPIN), gpu.buffer('u32', 2048)];
  const time = async () => {
    for (let run = 0; run < 2; run++) main({ data, rounds: 6000 }, { threads: 2048 });
    return (await gpu.timings()).map(({ dispatches, clock }) => `${dispatches} ${clock}`);
  };
  await time();
  expect(await time()).toEqual(['1 gpu', '1 gpu']);
  repeated = last;
  expect(await time()).toEqual(['2 wall']);
  repeated = undefined;
  expect(await time()).toEqual(['1 gpu', '1 gpu']);
  gpu.destroy();
});

test.for(['none on empty passes', 'zeros'])('with %s, a race ranks and ends', async (name) => {
  const { gpu, batches, slow, fast } = await open(name);
  const [first, second] = await timeCandidates(gpu, [slow, fast], 0);
  expect(first!.median).toBeGreaterThan(second!.median);
  expect(first!.repeats).toBeLessThan(second!.repeats);
  expect(Math.max(...batches)).toBeLessThanOrEqual(Math.max(64, second!.repeats));
});

test('a run of unknown or great length goes to the GPU dispatch by dispatch', async () => {
  const { gpu, batches, fast } = await open('zeros');
  const long = async () => {
    for (let run = 0; run < 3; run++) fast();
    await new Promise((resolve) => setTimeout(resolve, 110));
  };
  fast();
  await gpu.finish();
  batches.length = 0;
  await timeCandidates(gpu, [long], 0);
  await timeStretches(gpu.context, () => void long());
  expect(Math.max(...batches)).toBe(1);
});
