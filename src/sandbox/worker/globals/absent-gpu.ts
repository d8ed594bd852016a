import { Gpu } from '../../../runtime/device/gpu.ts';

/** A cell has asked for the GPU in a browser that offers none. */
export class NoGpuError extends Error {
  override name = 'NoGpuError';

  constructor() {
    super('This needs WebGPU, which this browser does not offer.');
  }
}

function refuse(): never {
  throw new NoGpuError();
}

/** A method fails only when it is called, so that a mistake in its arguments is still found. */
function memberOf(_: object, key: PropertyKey): unknown {
  return Object.getOwnPropertyDescriptor(Gpu.prototype, key)?.value ? refuse : refuse();
}

/** A cell's `gpu` where there is none. It fails at its first use, so the code before that still runs. */
export const ABSENT_GPU: object = new Proxy(
  {},
  { get: memberOf, has: refuse, set: refuse, ownKeys: refuse, getPrototypeOf: refuse },
);
