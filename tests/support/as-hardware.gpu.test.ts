import { expect, test } from 'vitest';
import { sharedGpu } from './gpu.ts';
import { TestNotebook, ts } from './session.ts';

const gpu = await sharedGpu();
const FACTS = `[
  gpu.adapter.software,
  [...gpu.device.features].filter((name) => name !== 'core-features-and-limits').length,
  gpu.device.limits.maxComputeWorkgroupStorageSize,
  gpu.device.limits.maxStorageBuffersPerShaderStage,
].join()`;

test('the page and the sandbox both see hardware with default limits and no feature', async () => {
  expect(new Function('gpu', `return ${FACTS}`)(gpu)).toBe('false,0,16384,8');
  const cell = ts(`console.log(${FACTS})`);
  expect(await (await TestNotebook.run([cell])).shown(cell)).toEqual(['false,0,16384,8']);
});
