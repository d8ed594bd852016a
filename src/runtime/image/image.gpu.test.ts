import CRC32 from 'crc-32';
import { encode } from 'fast-png';
import { gunzipSync, strFromU8 } from 'fflate';
import { describe, expect, inject, onTestFinished, test, vi } from 'vitest';
import greysUrl from '../../../tests/fixtures/images/greys.webp?url';
import mirroredUrl from '../../../tests/fixtures/images/mirrored.avif?url';
import translucentUrl from '../../../tests/fixtures/images/translucent.webp?url';
import turnedUrl from '../../../tests/fixtures/images/turned-right.avif?url';
import { firstMismatch, sharedGpu } from '../../../tests/support/gpu.ts';
import { decodePng, readPng } from './png.ts';
import { createGpu } from '../index.ts';

const gpu = await sharedGpu();
const dataUrl = inject('dataUrl');
const fetchImage = async (path: string) => (await fetch(`${dataUrl}/images/${path}`)).blob();

describe.runIf(dataUrl)('outside images', () => {
  test('every PngSuite file has its stored samples, in 8 bits and in 16', async () => {
    const packed = new Uint8Array(
      await (await fetchImage('pngsuite/expected-rgba.json.gz')).arrayBuffer(),
    );
    // The server may have declared the compression, and the browser undone it.
    const samples = JSON.parse(strFromU8(packed[0] === 0x1f ? gunzipSync(packed) : packed));
    const names = Object.keys(samples).filter((name) => !name.endsWith('_to8'));
    const wrong = await Promise.all(
      names.map(async (name) => {
        const file = await fetchImage(`pngsuite/${name}.png`);
        const stored: number[] = samples[name];
        const is16 = name.endsWith('16');
        const expected = {
          rgba8unorm: is16 ? stored.map((value) => Math.round(value / 257)) : stored,
          rgba16uint: stored.map((value) => value * (is16 ? 1 : 257)),
          rgba32float: stored.map((value) => Math.fround(value / (is16 ? 65535 : 255))),
        };
        // The suite's own 8-bit values follow no one rule of rounding.
        const reduced: number[] = samples[`${name}_to8`] ?? [];
        expect(reduced.every((value, i) => Math.abs(value - expected.rgba8unorm[i]) <= 1)).toBe(
          true,
        );
        const png = readPng(new Uint8Array(await file.arrayBuffer()));
        if (png.isDecodable) expect([...(await decodePng(png)).data], name).toEqual(stored);
        const checks = Object.entries(expected).map(async ([format, values]) => {
          const texels = await (await gpu.image(file, { format: format as any })).read();
          const at = firstMismatch(values, (i) => texels[i]);
          const isRight = at < 0 && texels.length === values.length;
          return isRight ? [] : [`${name} ${format}[${at}]: ${texels[at]}, not ${values[at]}`];
        });
        return Promise.all(checks);
      }),
    );
    expect(names).toHaveLength(161);
    expect(wrong.flat(2)).toEqual([]);
  });

  test('every EXIF orientation is upright', async () => {
    const pictures = await Promise.all(
      [1, 0, 2, 3, 4, 5, 6, 7, 8].map(async (n) => {
        const texture = await gpu.image(await fetchImage(`exif-orientation/Portrait_${n}.jpg`));
        expect(texture.size).toEqual([1200, 1800]);
        return texture.read();
      }),
    );
    // They differ by the digit drawn on them, and by compression.
    for (const picture of pictures) {
      let [sum, count] = [0, 0];
      for (let at = 0; at < picture.length; at += 404, count++)
        sum += Math.abs(picture[at] - pictures[0][at]);
      expect(sum / count).toBeLessThan(5);
    }
  });
});

const fixture = async (url: string) => new Uint8Array(await (await fetch(url)).arrayBuffer());
const exif = (orientation: number) =>
  // prettier-ignore
  Uint8Array.of(77, 77, 0, 42, 0, 0, 0, 8, 0, 1, 1, 18, 0, 3, 0, 0, 0, 1, 0, orientation, 0, 0, 0, 0, 0, 0);
const ascii = (text: string) => new TextEncoder().encode(text);
const littleEndian = (value: number) => new Uint8Array(Int32Array.of(value).buffer);

// These pictures are 3×2, with greys of 40, 80… 240 in reading order.

function orientedPng(orientation: number, depth: 8 | 16 = 16) {
  const greys = [1, 2, 3, 4, 5, 6].map((n) => 40 * n * (depth === 16 ? 257 : 1));
  const data = depth === 16 ? Uint16Array.from(greys) : Uint8Array.from(greys);
  const png = encode({ width: 3, height: 2, depth, channels: 1, data });
  const chunk = Uint8Array.of(...ascii('eXIf'), ...exif(orientation));
  const [length, sum] = [chunk.length - 4, CRC32.buf(chunk)].map((n) => littleEndian(n).reverse());
  return new Blob([png.slice(0, 33), length, chunk, sum, png.slice(33)]);
}

async function orientedWebp(orientation: number, mark = '') {
  const header = [littleEndian(10), Uint8Array.of(8, 0, 0, 0, 2, 0, 0, 1, 0, 0)];
  const block = [littleEndian(mark.length + 26), mark, exif(orientation)];
  const samples = (await fixture(greysUrl)).slice(12);
  const body = new Blob(['WEBPVP8X', ...header, samples, 'EXIF', ...block]);
  return new Blob(['RIFF', littleEndian(body.size), body]);
}

async function arrangementOf(file: Blob) {
  const texture = await gpu.image(file);
  const reds = [...(await texture.read())].filter((_, at) => at % 4 === 0);
  return `${texture.size[0]}: ${reds.map((red) => Math.round(red / 40)).join('')}`;
}

test.each([
  ['an 8-bit PNG', (n: number) => orientedPng(n, 8)],
  ['a 16-bit PNG', (n: number) => orientedPng(n)],
  ['a WebP', (n: number) => orientedWebp(n)],
  ['a WebP with the mark of a JPEG', (n: number) => orientedWebp(n, 'Exif\0\0')],
])('%s is turned as its EXIF says', async (_, fileOf) => {
  const upright = ['123456', '321654', '654321', '456123', '142536', '415263', '635241', '362514'];
  const shown = upright.map(async (_, index) => arrangementOf(await fileOf(index + 1)));
  expect(await Promise.all(shown)).toEqual(upright.map((order, n) => `${n < 4 ? 3 : 2}: ${order}`));
});

test('an AVIF is turned and mirrored as its boxes say', async () => {
  const shown = [turnedUrl, mirroredUrl].map(async (url) =>
    arrangementOf(new Blob([await fixture(url)])),
  );
  expect(await Promise.all(shown)).toEqual(['2: 415263', '3: 321654']);
});

test.each([8, 16] as const)(
  'a PNG of %i bits with any one bit changed is refused',
  async (depth) => {
    const bytes = new Uint8Array(await orientedPng(6, depth).arrayBuffer());
    const load = (bit: number) =>
      gpu
        .image(new Blob([bytes.with(bit >> 3, bytes[bit >> 3] ^ (1 << (bit % 8)))]))
        .then(() => `bit ${bit} passed`, String);
    const results = await Promise.all(
      Array.from({ length: 8 * bytes.length }, (_, bit) => load(bit)),
    );
    expect(results.filter((result) => result.endsWith('passed'))).toEqual([]);
    expect(results.at(-8 * 20)).toMatch(/damaged: the checksum/);
  },
);

describe('translucent colours', () => {
  const stored = [0, 1, 3, 128, 254, 255].flatMap((alpha, at) => [10 * (at + 1), 200, 33, alpha]);
  const png = new Blob([encode({ width: 3, height: 2, data: Uint8Array.from(stored) })]);
  const data = () => new ImageData(Uint8ClampedArray.from(stored), 3);
  const webp = async () => new Blob([await fixture(translucentUrl)]);
  const decode = createImageBitmap.bind(globalThis);

  async function ownGpu() {
    const own = await createGpu();
    onTestFinished(() => void (vi.restoreAllMocks(), own.destroy()));
    const load = async (source: ImageBitmapSource) => [...(await (await own.image(source)).read())];
    return { queue: own.device.queue, load };
  }

  /** A canvas holds its colours multiplied by alpha. */
  function throughCanvas(bitmap: ImageBitmap) {
    const canvas = new OffscreenCanvas(bitmap.width, bitmap.height);
    canvas.getContext('2d')!.drawImage(bitmap, 0, 0);
    return canvas;
  }

  test.each(['as it is', 'premultiplying'])('are kept with the upload %s', async (upload) => {
    const { queue, load } = await ownGpu();
    const copy = queue.copyExternalImageToTexture.bind(queue);
    if (upload === 'premultiplying') {
      vi.spyOn(queue, 'copyExternalImageToTexture').mockImplementation(({ source }, ...rest) =>
        copy({ source: throughCanvas(source as ImageBitmap) }, ...rest),
      );
    }
    const bitmap = await decode(png, { premultiplyAlpha: 'none' });
    const sources = [png, await webp(), data(), bitmap];
    expect(await Promise.all(sources.map(load))).toEqual(sources.map(() => stored));
  });

  test('are kept, or the file refused, where decoding premultiplies', async () => {
    const { load } = await ownGpu();
    vi.spyOn(globalThis, 'createImageBitmap').mockImplementation(async (source) =>
      decode(throughCanvas(await decode(source))),
    );
    expect([await load(png), await load(data())]).toEqual([stored, stored]);
    await expect(load(await webp())).rejects.toThrow(/would alter the colours.*PNG/);
    expect((await load(new Blob([await fixture(greysUrl)])))[0]).toBe(40);
  });

  test('of a bitmap from a canvas are not left multiplied', async () => {
    const { load } = await ownGpu();
    const texels = await load(await decode(throughCanvas(await decode(png))));
    expect(Math.abs(texels[13] - 200)).toBeLessThanOrEqual(2);
  });
});

test('a header that is over the limit is enough to refuse an image', async () => {
  const png = encode({ width: 40_000, height: 1, channels: 1, data: new Uint8Array(40_000) });
  await expect(gpu.image(new Blob([png.slice(0, 33)]))).rejects.toThrow(
    `40000×1 is over this device's maxTextureDimension2D of ${gpu.device.limits.maxTextureDimension2D}`,
  );
});

test('a cut 16-bit PNG is refused', async () => {
  await expect(gpu.image(orientedPng(1).slice(0, 90))).rejects.toThrow('not an image');
});
