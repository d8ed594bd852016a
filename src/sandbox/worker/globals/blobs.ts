// WebKit reads a Blob as a load from the reader's own origin. The sandbox has none, so there every read
// fails, even of a Blob that a cell has just made. The page can read them all, and does it instead.

import type { Page } from '../run/context.ts';

/** Leaves a browser whose own reading works as it is. */
export async function repairBlobs(page: Page): Promise<void> {
  const works = await new Blob(['.']).arrayBuffer().then(
    () => true,
    () => false,
  );
  if (works) return;

  const bytesOf = async (blob: Blob): Promise<Uint8Array<ArrayBuffer>> =>
    new Uint8Array(await page.call('readBlob', blob));
  const readers: ThisType<Blob> & Pick<Blob, 'arrayBuffer' | 'bytes' | 'text' | 'stream'> = {
    arrayBuffer() {
      return page.call('readBlob', this);
    },
    bytes() {
      return bytesOf(this);
    },
    async text() {
      return new TextDecoder().decode(await bytesOf(this));
    },
    stream() {
      return new ReadableStream({
        start: async (controller) => {
          if (this.size > 0) controller.enqueue(await bytesOf(this));
          controller.close();
        },
      });
    },
  };
  Object.assign(Blob.prototype, readers);

  const decode = createImageBitmap as (...given: unknown[]) => Promise<ImageBitmap>;
  Object.assign(globalThis, {
    createImageBitmap: async (source: unknown, ...rest: unknown[]) =>
      source instanceof Blob
        ? (await page.call('decodeImage', source, rest)).bitmap
        : decode(source, ...rest),
    Response: new Proxy(Response, {
      construct: (Native, [body, ...rest], target) =>
        Reflect.construct(Native, [body instanceof Blob ? body.stream() : body, ...rest], target),
    }),
  });
  repairFileReader(bytesOf);
}

function repairFileReader(bytesOf: (blob: Blob) => Promise<Uint8Array<ArrayBuffer>>): void {
  const binary = (bytes: Uint8Array): string =>
    Array.from(bytes, (byte) => String.fromCharCode(byte)).join('');
  const forms: Record<string, (bytes: Uint8Array, blob: Blob, encoding?: string) => unknown> = {
    readAsArrayBuffer: (bytes) => bytes.buffer,
    readAsBinaryString: binary,
    readAsText: (bytes, _, encoding) => new TextDecoder(encoding).decode(bytes),
    readAsDataURL: (bytes, { type }) =>
      `data:${type || 'application/octet-stream'};base64,${btoa(binary(bytes))}`,
  };
  for (const [method, toResult] of Object.entries(forms)) {
    Reflect.set(FileReader.prototype, method, function (this: FileReader, blob: Blob, as?: string) {
      const end = (field: string, value: unknown, event: string): void => {
        for (const [key, state] of Object.entries({ [field]: value, readyState: FileReader.DONE }))
          Object.defineProperty(this, key, { value: state, configurable: true });
        for (const type of [event, 'loadend']) this.dispatchEvent(new Event(type));
      };
      bytesOf(blob).then(
        (bytes) => end('result', toResult(bytes, blob, as), 'load'),
        (error: unknown) => end('error', error, 'error'),
      );
    });
  }
}
