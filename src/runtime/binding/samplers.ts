import { suggest } from '../../base/wording.ts';
import type { ErrorLog } from '../device/error-log.ts';

const DEFAULTS = {
  magFilter: 'linear',
  minFilter: 'linear',
  mipmapFilter: 'linear',
  addressModeU: 'clamp-to-edge',
  addressModeV: 'clamp-to-edge',
  addressModeW: 'clamp-to-edge',
  lodMinClamp: 0,
  lodMaxClamp: 32,
  maxAnisotropy: 1,
  compare: undefined,
} satisfies GPUSamplerDescriptor;
const FIELDS = Object.keys(DEFAULTS) as (keyof typeof DEFAULTS)[];
const MAX_SAMPLERS = 64;

/** One sampler for each distinct descriptor. A program has few, so a list is the fastest cache. */
export class Samplers {
  private readonly device: GPUDevice;
  private readonly errors: ErrorLog;
  private known: { descriptor: GPUSamplerDescriptor; sampler: GPUSampler }[] = [];

  constructor(device: GPUDevice, errors: ErrorLog) {
    this.device = device;
    this.errors = errors;
  }

  /** Fields left out are linear and clamped. `subject` names the binding in errors. */
  get(given: GPUSamplerDescriptor, subject: string): GPUSampler {
    for (const field in given) {
      if (field in DEFAULTS || field === 'label') continue;
      throw new TypeError(`${subject}: a sampler has no '${field}'. ${suggest(field, FIELDS)}`);
    }
    const descriptor = { ...DEFAULTS, ...given };
    const found = this.known.find((other) =>
      FIELDS.every((field) => other.descriptor[field] === descriptor[field]),
    );
    if (found) return found.sampler;
    const sampler = this.errors.watch(
      `the sampler of ${subject}`,
      () => this.device.createSampler(descriptor),
      () => (this.known = []),
    );
    if (this.known.push({ descriptor, sampler }) > MAX_SAMPLERS) this.known.shift();
    return sampler;
  }
}
