// Limits on notebooks that come from outside. What the reader saved here always opens.

import { NotebookError } from '../model.ts';

export const LIMITS = {
  fileBytes: 100 * 2 ** 20,
  /** A link, once it is inflated. */
  linkBytes: 32 * 2 ** 20,
  /** All the files attached to one notebook. As base64 they still fit in a file. */
  attachedBytes: 64 * 2 ** 20,
  textCharacters: 4_000_000,
  lines: 100_000,
  cells: 5000,
};

export function requireFileSize(name: string, bytes: number, limit = LIMITS.fileBytes): void {
  if (bytes <= limit) return;
  throw new NotebookError(`${name} is larger than the ${limit / 2 ** 20} MiB that it may be.`);
}

export function requireAtMost(
  name: string,
  limit: 'textCharacters' | 'lines' | 'cells',
  count: number,
): void {
  if (count <= LIMITS[limit]) return;
  const [found, most] = [count, LIMITS[limit]].map((amount) => amount.toLocaleString('en-US'));
  const noun = limit === 'textCharacters' ? 'characters besides its attachments' : limit;
  throw new NotebookError(`${name} has ${found} ${noun}, and a notebook may have ${most}.`);
}
