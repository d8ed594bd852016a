import { readFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { attachedFile } from '../../notebook/file/attachments.ts';
import type { Attachments } from '../../notebook/model.ts';
import { causeOf, codeOf } from '../errors.ts';
import { fileInside } from '../folder.ts';

/**
 * Answers a cell's `file(path)`: an attachment, or a file that is not hidden in the notebook's
 * folder or the current one.
 */
export async function readAttachment(
  notebook: string,
  attachments: Attachments | undefined,
  path: string,
): Promise<string | null> {
  const inside = attachedFile({ attachments }, path);
  if (inside) return Buffer.from(await inside.arrayBuffer()).toString('base64');
  const wanted = resolve(dirname(notebook), path);
  try {
    const file = (await fileInside(dirname(notebook), wanted)) ?? (await fileInside('.', wanted));
    if (!file)
      throw new Error("it is hidden, or outside the notebook's folder and the current one");
    return await readFile(file, 'base64');
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return null;
    throw new Error(`Cannot read "${path}": ${causeOf(error)}.`, { cause: error });
  }
}
