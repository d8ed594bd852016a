// All that the kernel library may use of the runtime. A notebook loads a library apart from the
// runtime, and joins the two through this module alone.

export { Buffer } from './buffer/buffer.ts';
export { Texture } from './texture/texture.ts';
export { FORMATS, type Format } from './texture/formats.ts';
export { operate, operateOn, type Job, type Lesson, type Source } from './library/job.ts';
export {
  isDestroyed,
  sharesMemory,
  watchAccesses,
  wholeOf,
  type MemoryAccess,
} from './library/memory.ts';
export { rejectUnknownOptions } from '../base/options.ts';
export { TO_DISPLAY_DATA, type DisplayData, type LayerData } from './library/display-data.ts';
export { trackField } from './device/tracked-field.ts';
export { chooseVariant, hasFeature, type Variants } from './library/variants.ts';
export type { Stored } from './device/copy.ts';
export { Gpu } from './device/gpu.ts';
export { typeName } from '../wgsl/layout/types.ts';
export { describeValue, suggest } from '../base/wording.ts';
export { isRecord } from '../base/records.ts';
