// All that the kernel library may use of the runtime. A notebook loads a library apart from the
// runtime, and joins the two through this module alone.

export { Buffer } from './buffer.ts';
export { Texture } from './texture.ts';
export { FORMATS, type Format } from './formats.ts';
export { operate, operateOn, sharesMemory, type Job, type Source } from './job.ts';
export { rejectUnknownOptions } from '../base/options.ts';
export { PORTRAY, type Portrait, type LayerPortrait } from './portrait.ts';
export { inShortBatches, timeStretches } from './stopwatch.ts';
export { trackField } from './tracked.ts';
export { chooseVariant } from './variants.ts';
export type { Variants } from './variants.ts';
export type { Allocation } from './allocation.ts';
export type { Call, Watcher } from './watchers.ts';
export { Gpu } from './gpu.ts';
export { typeName } from '../wgsl/layout/types.ts';
export { describeValue, suggest } from '../base/wording.ts';
