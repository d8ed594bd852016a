import { describeValue } from '../base/wording.ts';

/** A file that is damaged, ambiguous or over a limit. The message says where, and what to do. */
export class DataFileError extends Error {
  override name = 'DataFileError';
}

/** Looks only at the size, so that a refusal costs nothing. @internal */
export function requireFile(subject: string, file: Blob, mostMebibytes: number): void {
  if (!(file instanceof Blob)) {
    throw new TypeError(
      `${subject}: expected a Blob, as file() gives, got ${describeValue(file)}.`,
    );
  }
  if (file.size <= mostMebibytes * 2 ** 20) return;
  const size = Math.ceil(file.size / 2 ** 20);
  throw new DataFileError(
    `${subject}: the file has ${size} MiB, over the limit of ${mostMebibytes} MiB.`,
  );
}

/** A piece of a file, short enough for a message. @internal */
export function quote(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text);
}
