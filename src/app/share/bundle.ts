import { optionsOf } from '../../notebook/kinds.ts';
import { saveFile } from '../../ui/download.ts';
import { cleanPath, toDataUrl } from '../../notebook/file/attachments.ts';
import { LIMITS } from '../../notebook/file/limits.ts';
import type { Notebook } from '../../notebook/model.ts';
import { serializeNotebook } from '../../notebook/file/serialize.ts';
import { exampleFile } from '../routing/examples.ts';
import { isAbsolute, namedPaths } from '../files/notebook-files.ts';
import type { OpenNotebook } from '../routing/open-notebook.ts';

/**
 * The notebook with the files that it uses inside it. Those that ship with the app travel by name,
 * unless `withBuiltIn`. `missing` names the files that could not be put in.
 */
export async function bundle(
  { workbench, files }: OpenNotebook,
  withBuiltIn = false,
): Promise<{ notebook: Notebook; missing: string[] }> {
  const { notebook } = workbench.document;
  const named = notebook.cells
    .filter((cell) => !optionsOf(cell).static)
    .flatMap(({ source }) => namedPaths(source));
  const attachments = new Map(notebook.attachments);
  const missing: string[] = [];
  let room = LIMITS.attachedBytes;
  for (const path of new Set([...named.map(cleanPath), ...files.computed])) {
    if (isAbsolute(path) || attachments.has(path)) continue;
    const own = await files.own(path).catch(() => undefined);
    const blob = own ?? (await exampleFile(path).catch(() => undefined));
    if (!blob || blob.size > room) {
      if (blob || files.used.has(path)) missing.push(path);
    } else if (own || withBuiltIn) {
      attachments.set(path, await toDataUrl(blob));
      room -= blob.size;
    }
  }
  const isSame = attachments.size === (notebook.attachments?.size ?? 0);
  return { notebook: isSame ? notebook : { ...notebook, attachments }, missing };
}

export async function downloadNotebook(open: OpenNotebook): Promise<void> {
  const text = serializeNotebook((await bundle(open)).notebook);
  saveFile(new Blob([text], { type: 'text/markdown' }), open.workbench.document.title, 'md');
}
