// A buffer as a file.

import { elementBytes } from '../../../runtime/buffer/buffer-data.ts';
import type { Buffer } from '../../../runtime/index.ts';
import { isNumeric, type WgslType } from '../../../wgsl/layout/types.ts';
import { NUMBER_BYTES, type DownloadFormat, type Reading } from '../../protocol/appearance.ts';
import { countOf } from '../../protocol/tensor-picture.ts';
import { itemsOf, leavesOf, numberText } from './numbers.ts';

type Elements = Pick<Buffer, 'type' | 'length'>;

const MOST_CSV_BYTES = 16 * 2 ** 20;
const DTYPES = {
  f32: '<f4',
  f16: '<f2',
  i32: '<i4',
  u32: '<u4',
  u16: '<u2',
  u8: '|u1',
  bool: '<u4',
};

/** CSV and `.npy` hold the numbers that the table shows under the same `Reading`. */
export async function toFile(
  buffer: Buffer,
  format: DownloadFormat,
  shape?: number[],
  { as, hex }: Reading = {},
): Promise<Blob> {
  if (format === 'csv' && buffer.byteLength > MOST_CSV_BYTES) {
    throw new RangeError('A CSV file takes buffers of up to 16 MiB. Download it as .npy.');
  }
  // A tensor's buffer may be longer than the tensor.
  const elements = { type: buffer.type, length: shape ? countOf(shape) : buffer.length };
  const bytes = await buffer.bytes();
  const count = as ? Math.floor(bytes.length / NUMBER_BYTES[as]) : 0;
  if (format === 'csv') {
    const view = new DataView(bytes.buffer);
    const texts = Array.from({ length: count }, (_, at) =>
      numberText(as!, view, at * NUMBER_BYTES[as!], hex),
    );
    const lines = as ? ['value', ...texts] : csvLines(elements, view, hex);
    return new Blob([lines.join('\n'), '\n'], { type: 'text/csv' });
  }
  const type = 'application/octet-stream';
  if (format === 'bin') return new Blob([bytes], { type });
  if (as) {
    const numbers = bytes.subarray(0, count * NUMBER_BYTES[as]);
    return new Blob([npyHeader(`'${DTYPES[as]}'`, [count]), numbers], { type });
  }
  const [dtype, sides] = describe(elements.type);
  const header = npyHeader(dtype, [...(shape ?? [elements.length]), ...sides]);
  return new Blob([header, withoutPadding(elements, bytes)], { type });
}

/** A column for each number of an element. WGSL names need no quoting. */
function csvLines({ type, length }: Elements, view: DataView, hex?: boolean): string[] {
  const [leaves, stride] = [[...leavesOf(type)], elementBytes(type)];
  const rows = Array.from({ length }, (_, index) =>
    leaves
      .map(({ scalar, offset }) => numberText(scalar, view, index * stride + offset, hex))
      .join(),
  );
  return [leaves.map(({ name }) => name || 'value').join(), ...rows];
}

/** A type as NumPy describes it: a data type, and the sides of the array of those. */
function describe(type: WgslType): [dtype: string, sides: number[]] {
  if (isNumeric(type)) return [`'${DTYPES[type.scalar]}'`, []];
  if (type.kind === 'struct') {
    const fields = type.members.map(({ name, type }) => {
      const [dtype, sides] = describe(type);
      return `('${name}', ${dtype}${sides.length > 0 ? `, ${tuple(sides)}` : ''})`;
    });
    return [`[${fields.join(', ')}]`, []];
  }
  const [element, count] = itemsOf(type);
  const [dtype, sides] = describe(element);
  return [dtype, [count, ...sides]];
}

function tuple(sides: number[]): string {
  return `(${sides.join(', ')}${sides.length === 1 ? ',' : ''})`;
}

function npyHeader(dtype: string, shape: number[]): Uint8Array<ArrayBuffer> {
  const text = `{'descr': ${dtype}, 'fortran_order': False, 'shape': ${tuple(shape)}, }`;
  const encoded = new TextEncoder().encode(text);
  // Version 1 is the most widely read, but has room only for short headers in ASCII.
  const version = encoded.length === text.length && text.length < 65_000 ? 1 : 3;
  const lead = version === 1 ? 10 : 12;
  const header = new Uint8Array(Math.ceil((lead + encoded.length + 1) / 64) * 64).fill(0x20);
  header.set([0x93, ...new TextEncoder().encode('NUMPY'), version, 0]);
  new DataView(header.buffer).setUint32(8, header.length - lead, true);
  header.set(encoded, lead);
  header[header.length - 1] = 0x0a;
  return header;
}

function withoutPadding(
  { type, length }: Elements,
  bytes: Uint8Array<ArrayBuffer>,
): Uint8Array<ArrayBuffer> {
  if (isNumeric(type)) return bytes.subarray(0, length * elementBytes(type));
  const runs: [start: number, end: number][] = [];
  for (const { offset, scalar } of leavesOf(type)) {
    if (runs.at(-1)?.[1] !== offset) runs.push([offset, offset]);
    runs.at(-1)![1] += NUMBER_BYTES[scalar];
  }
  const stride = elementBytes(type);
  // No byte moves to the right, so this can be done in place.
  let size = 0;
  for (let base = 0; base < length * stride; base += stride) {
    for (const [start, end] of runs) {
      bytes.copyWithin(size, base + start, base + end);
      size += end - start;
    }
  }
  return bytes.subarray(0, size);
}
