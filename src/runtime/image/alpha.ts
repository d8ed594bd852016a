// Some browsers multiply colours by alpha on the way to a texture and then divide again, which loses
// the colours of translucent texels. A trial picture shows which way keeps them.

import type { GpuContext } from '../device/context.ts';

/** A kernel should see the numbers in the file, not what a display would make of them. */
export const AS_STORED: ImageBitmapOptions = {
  colorSpaceConversion: 'none',
  premultiplyAlpha: 'none',
  imageOrientation: 'from-image',
};

/** From a bitmap to a texture: a `copy`, the bytes of a video `frame`, or `none` that is exact. */
export type Route = 'copy' | 'frame' | 'none';

const TRIAL_TEXEL = [200, 100, 50, 3];
/** A PNG of that one texel. */
const TRIAL_PNG =
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR4XmM4kWLEDAAEuAFiO2DZZgAAAABJRU5ErkJggg==';

const routes = new WeakMap<GpuContext, Promise<Route>>();

export function exactRoute(context: GpuContext): Promise<Route> {
  if (!routes.has(context)) {
    const trial = findRoute(context.device);
    routes.set(context, trial);
    trial.catch(() => routes.delete(context));
  }
  return routes.get(context)!;
}

async function findRoute(device: GPUDevice): Promise<Route> {
  const file = new Blob([Uint8Array.from(atob(TRIAL_PNG), (byte) => byte.charCodeAt(0))]);
  const bitmap = await createImageBitmap(file, AS_STORED);
  const isExact = (texel?: Uint8Array): boolean => String(texel) === String(TRIAL_TEXEL);
  try {
    if (isExact(await copiedTexel(device, bitmap))) return 'copy';
    return isExact(await frameTexels(bitmap).catch(() => undefined)) ? 'frame' : 'none';
  } finally {
    bitmap.close();
  }
}

/**
 * Copies a one-texel bitmap to a texture and reads it back. It uses the raw device, to stay out of
 * any cell's timings and memory.
 */
async function copiedTexel(device: GPUDevice, source: ImageBitmap): Promise<Uint8Array> {
  const { COPY_SRC, COPY_DST, RENDER_ATTACHMENT } = GPUTextureUsage;
  const usage = COPY_SRC | COPY_DST | RENDER_ATTACHMENT;
  const texture = device.createTexture({ size: [1, 1], format: 'rgba8unorm', usage });
  const buffer = device.createBuffer({
    size: 4,
    usage: GPUBufferUsage.COPY_DST | GPUBufferUsage.MAP_READ,
  });
  try {
    device.queue.copyExternalImageToTexture(
      { source },
      { texture, premultipliedAlpha: false },
      [1, 1],
    );
    const encoder = device.createCommandEncoder();
    encoder.copyTextureToBuffer({ texture }, { buffer }, [1, 1]);
    device.queue.submit([encoder.finish()]);
    await buffer.mapAsync(GPUMapMode.READ);
    return new Uint8Array(buffer.getMappedRange().slice(0));
  } finally {
    texture.destroy();
    buffer.destroy();
  }
}

/**
 * Reads a bitmap's texels through a `VideoFrame`; undefined if that drops alpha, or the browser has
 * none.
 */
export async function frameTexels(bitmap: ImageBitmap): Promise<Uint8Array | undefined> {
  if (!globalThis.VideoFrame) return undefined;
  const frame = new VideoFrame(bitmap, { timestamp: 0 });
  try {
    if (frame.format !== 'BGRA' && frame.format !== 'RGBA') return undefined;
    const texels = new Uint8Array(frame.allocationSize());
    await frame.copyTo(texels);
    if (frame.format === 'RGBA') return texels;
    for (let at = 0; at < texels.length; at += 4) {
      const blue = texels[at]!;
      texels[at] = texels[at + 2]!;
      texels[at + 2] = blue;
    }
    return texels;
  } finally {
    frame.close();
  }
}
