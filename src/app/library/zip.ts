// fflate inflates a zip's files without looking at their checksums.

import CRC32 from 'crc-32';
import { unzipSync } from 'fflate';

const [END, END_64_LOCATOR, ENTRY] = [0x06054b50, 0x07064b50, 0x02014b50];
const UNKNOWN = 0xffffffff;

export class ChecksumError extends Error {
  override name = 'ChecksumError';
}

/** The files of a zip by name. @throws ChecksumError, with the name, for one that has changed. */
export function unzipChecked(bytes: Uint8Array): Map<string, Uint8Array> {
  const sums = checksumsIn(bytes);
  const names: string[] = [];
  const files = unzipSync(bytes, { filter: ({ name }) => names.push(name) > 0 });
  if (names.length !== sums.length) throw new Error('The directory has another count of files.');
  // Of files that share a name, the last is kept.
  for (const [name, sum] of new Map(names.map((name, index) => [name, sums[index]]))) {
    if (CRC32.buf(files[name]!) !== sum) throw new ChecksumError(name);
  }
  return new Map(Object.entries(files));
}

/** In the order of the central directory. Names have no checksum, but each is stored twice. */
function checksumsIn(bytes: Uint8Array): number[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const short = (at: number): number => view.getUint16(at, true);
  const long = (at: number): number => view.getUint32(at, true);
  let end = bytes.length - 22;
  while (long(end) !== END) end--;
  const is64 = end >= 20 && long(end - 20) === END_64_LOCATOR;
  const sums: number[] = [];
  let at = is64 ? long(long(end - 12) + 48) : long(end + 16);
  for (; long(at) === ENTRY; at += 46 + short(at + 28) + short(at + 30) + short(at + 32)) {
    sums.push(view.getInt32(at + 16, true));
    const local = long(at + 42);
    if (local === UNKNOWN) continue;
    const listed = bytes.subarray(at + 46, at + 46 + short(at + 28));
    const stored = bytes.subarray(local + 30, local + 30 + short(local + 26));
    if (String(listed) !== String(stored)) throw new Error('A file has two names.');
  }
  if (sums.length === 0 && end > 0 && !is64) throw new Error('The directory is missing.');
  return sums;
}
