import { describeValue } from '../../base/wording.ts';
import { createContext, readLimits } from './context.ts';
import type { Prints } from '../debug/findings.ts';
import { Gpu } from './gpu.ts';
import type { GpuObserver } from './observer.ts';
import { DEFAULT_POOL_BYTES } from './pool.ts';

export interface GpuOptions {
  /** A device to work on. By default one is requested, with the best that its adapter offers. */
  device?: GPUDevice;
  /** Times dispatches, for `gpu.timings()`. Off by default. */
  timing?: boolean;
  /** The most freed memory to keep for reuse. 256 MiB by default; 0 keeps none. */
  poolBytes?: number;
  /** Takes what `printf` writes, call by call. By default it goes to the console. */
  print?(prints: Prints): void;
  /** @internal */
  observer?: GpuObserver;
}

/** Features that only allow more: none changes the meaning or the speed of other work. */
const USEFUL_FEATURES = [
  'timestamp-query',
  'shader-f16',
  'subgroups',
  'float32-filterable',
  'float32-blendable',
  'bgra8unorm-storage',
  'texture-formats-tier1',
  'texture-formats-tier2',
];

/** Connects to the GPU. Rejects, saying why, where there is no WebGPU. */
export async function createGpu(options: GpuOptions = {}): Promise<Gpu> {
  const { poolBytes = DEFAULT_POOL_BYTES } = options;
  if (typeof poolBytes !== 'number' || !(poolBytes >= 0)) {
    throw new TypeError(
      `createGpu: 'poolBytes' takes a number of bytes, got ${describeValue(poolBytes)}.`,
    );
  }
  const device = options.device ?? (await requestDevice());
  const context = createContext(device, poolBytes, options.timing, options.observer);
  if (options.print) context.print = options.print;
  if (!options.device) context.errors.catchRawErrors();
  return new Gpu(context);
}

async function requestDevice(): Promise<GPUDevice> {
  if (!globalThis.navigator?.gpu) {
    throw new Error(
      globalThis.isSecureContext === false
        ? 'WebGPU is only available on pages served over HTTPS or from localhost.'
        : 'WebGPU is not available here. It needs a recent Chrome, Edge, Firefox or Safari.',
    );
  }
  const request = (): Promise<GPUAdapter | null> =>
    navigator.gpu.requestAdapter({ powerPreference: 'high-performance' });
  // Chromium can answer "none" while its GPU process is starting.
  const adapter =
    (await request()) ?? (await new Promise((resolve) => setTimeout(resolve, 200)).then(request));
  if (!adapter) {
    throw new Error(
      'WebGPU found no graphics adapter. Turn on hardware acceleration in the browser’s ' +
        'settings, or update the graphics driver.',
    );
  }
  return adapter.requestDevice({
    requiredFeatures: USEFUL_FEATURES.filter((name) =>
      adapter.features.has(name),
    ) as GPUFeatureName[],
    requiredLimits: readLimits(adapter.limits),
  });
}
