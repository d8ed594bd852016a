import { FORMATS, suggest, type Format, type Job } from '../../../runtime/toolkit.ts';

export function infoOf(format: GPUTextureFormat): Format {
  return FORMATS.get(format)!;
}

/** The format that holds `format`'s channels between passes. */
export function floatFormat(format: GPUTextureFormat): GPUTextureFormat {
  return `${['r', 'rg'][infoOf(format).channels - 1] ?? 'rgba'}32float` as GPUTextureFormat;
}

/** Whether a shader sees the levels 0 to 255 as 0 to 1, evenly. */
export function hasByteLevels(format: GPUTextureFormat): boolean {
  return format.endsWith('8unorm');
}

export function isWritable(job: Job, format: GPUTextureFormat): boolean {
  const { depth, storage, renderable } = infoOf(format);
  if (depth) return false;
  return storage === true || renderable === true || job.features.has(String(renderable));
}

export function requireWritable(job: Job, format: GPUTextureFormat): void {
  if (!FORMATS.has(format)) {
    const hint = suggest(String(format), FORMATS.keys());
    throw new TypeError(`${job.name}: there is no format '${format}'. ${hint}`);
  }
  if (!isWritable(job, format)) {
    throw new TypeError(`${job.name}: this device cannot write ${format}. Use a float format.`);
  }
}

/** A WGSL module that declares a texture, and `fetch` to read it as floats. */
export function readerModule(
  job: Job,
  name: string,
  binding: number,
  format: GPUTextureFormat,
): string {
  const { sampleType, storage } = infoOf(format);
  // A software adapter loads from a storage texture in about half the time.
  const asStorage =
    job.gpu.adapter.software &&
    storage === true &&
    navigator.gpu.wgslLanguageFeatures.has('readonly_and_readwrite_storage_textures');
  const type = asStorage ? `texture_storage_2d<${format}, read>` : `texture_2d<${sampleType}>`;
  return `@group(0) @binding(${binding}) var ${name}: ${type};
fn fetch(position: vec2i) -> vec4f { return vec4f(textureLoad(${name}, position${asStorage ? '' : ', 0'})); }
`;
}

/** A WGSL module that declares `destination`, and `encode` to fit floats to its format. */
export function writerModule(format: GPUTextureFormat): string {
  const { sampleType, array } = infoOf(format);
  let encoded = 'pixel';
  if (sampleType !== 'f32') {
    const levels = 2 ** (8 * array.BYTES_PER_ELEMENT);
    const lowest = sampleType === 'i32' ? -levels / 2 : 0;
    encoded = `Texel(clamp(round(pixel), vec4f(${lowest}), vec4f(${lowest + levels - 1})))`;
  }
  return `@group(0) @binding(1) var destination: texture_storage_2d<${format}, write>;
alias Texel = vec4<${sampleType}>;
fn encode(pixel: vec4f) -> Texel { return ${encoded}; }
`;
}
