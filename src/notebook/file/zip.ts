// Reads zip files, and verifies their checksums, which fflate does not.

import CRC32 from 'crc-32';
import { unzipSync } from 'fflate';

const [END, END_64_LOCATOR, ENTRY] = [0x06054b50, 0x07064b50, 0x02014b50];
const UNKNOWN = 0xffffffff;

const LIMITS = { bytes: 2 ** 30, files: 10_000 };

export interface Zip {
  files: Map<string, Uint8Array>;
  /** When each file was last changed, in milliseconds since 1970. */
  dates: Map<string, number>;
}

export class ChecksumError extends Error {
  override name = 'ChecksumError';
}

/** Rejects, saying why, a zip that is damaged or past the limits. */
export async function readZip(zip: File): Promise<Zip> {
  const tooLarge = new RangeError(
    `${zip.name} holds more than the 1 GiB or 10,000 files that can be imported at once.`,
  );
  if (zip.size > LIMITS.bytes) throw tooLarge;
  const bytes = new Uint8Array(await zip.arrayBuffer());
  let [size, count] = [0, 0];
  try {
    // The first pass reads only the directory.
    unzipSync(bytes, { filter: ({ originalSize }) => ((size += originalSize), count++, false) });
    if (size <= LIMITS.bytes && count <= LIMITS.files) return unzipChecked(bytes);
  } catch (cause) {
    const problem =
      cause instanceof ChecksumError
        ? `is damaged: ${cause.message} does not match its checksum. Nothing was imported`
        : 'is not a zip file, or is damaged';
    throw new Error(`${zip.name} ${problem}.`, { cause });
  }
  throw tooLarge;
}

/** Unpacks every file. @throws ChecksumError, naming a file that is damaged. */
export function unzipChecked(bytes: Uint8Array): Zip {
  const entries = directoryOf(bytes);
  const names: string[] = [];
  const files = unzipSync(bytes, { filter: ({ name }) => names.push(name) > 0 });
  if (names.length !== entries.length) throw new Error('The directory has another count of files.');
  // Of files that share a name, the last is kept.
  const dates = new Map<string, number>();
  for (const [name, { sum, date }] of new Map(
    names.map((name, index) => [name, entries[index]!]),
  )) {
    dates.set(name, date);
    if (CRC32.buf(files[name]!) !== sum) throw new ChecksumError(name);
  }
  return { files: new Map(Object.entries(files)), dates };
}

/** Reads the zip's directory. Names have no checksum, so the two stored copies of each are compared. */
function directoryOf(bytes: Uint8Array): { sum: number; date: number }[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const short = (at: number): number => view.getUint16(at, true);
  const long = (at: number): number => view.getUint32(at, true);
  let end = bytes.length - 22;
  while (long(end) !== END) end--;
  const is64 = end >= 20 && long(end - 20) === END_64_LOCATOR;
  const entries: ReturnType<typeof directoryOf> = [];
  let at = is64 ? long(long(end - 12) + 48) : long(end + 16);
  for (; long(at) === ENTRY; at += 46 + short(at + 28) + short(at + 30) + short(at + 32)) {
    entries.push({
      sum: view.getInt32(at + 16, true),
      date: fromDosTime(short(at + 14), short(at + 12)),
    });
    const local = long(at + 42);
    if (local === UNKNOWN) continue;
    const listed = bytes.subarray(at + 46, at + 46 + short(at + 28));
    const stored = bytes.subarray(local + 30, local + 30 + short(local + 26));
    if (String(listed) !== String(stored)) throw new Error('A file has two names.');
  }
  if (entries.length === 0 && end > 0 && !is64) throw new Error('The directory is missing.');
  return entries;
}

function fromDosTime(day: number, time: number): number {
  const [year, month, date] = [1980 + (day >> 9), ((day >> 5) & 15) - 1, day & 31];
  return new Date(year, month, date, time >> 11, (time >> 5) & 63, 2 * (time & 31)).getTime();
}
