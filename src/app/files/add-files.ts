import { formatBytes } from '../../base/format.ts';
import type { Workbench } from '../../cells/notebook/workbench.ts';
import { attachedBytes, toDataUrl } from '../../notebook/file/attachments.ts';
import { isText, languageOfFile } from '../../notebook/kinds.ts';
import type { Language } from '../../notebook/model.ts';
import { LIMITS, requireFileSize } from '../../notebook/file/limits.ts';
import { openNotebook } from '../../notebook/file/parse.ts';
import { loaderSource, withDropped } from './loader-cell.ts';
import type { OpenNotebook } from '../routing/open-notebook.ts';
import { FolderHome } from '../storage/folder-home.ts';
import { createFile, folderOf } from '../storage/folder.ts';

/**
 * Gives a file a cell below the selected one: WGSL becomes the cell, and anything else is loaded by it.
 * A cell that asks for a file of its kind gets it instead.
 */
export async function addFile(open: OpenNotebook, file: File): Promise<void> {
  const { workbench } = open;
  if (languageOfFile(file.name)) {
    requireFileSize(file.name, file.size);
    const [cell] = openNotebook(file.name, new Uint8Array(await file.arrayBuffer())).cells;
    return addBelowSelected(workbench, cell!.language, cell!.source);
  }
  const { name, url } = await keep(open, file);
  workbench.document.asOneStep(() => {
    if (url) workbench.document.attach(name, url);
    load(workbench, name, file);
  });
}

function load(workbench: Workbench, name: string, file: File): void {
  const code = workbench.document.cells.filter((cell) => !isText(cell));
  for (const { id, source } of code) {
    const changed = withDropped(source, { name, type: file.type });
    if (changed === undefined) continue;
    workbench.document.rewrite(new Map([[id, changed]]));
    workbench.select(id, 'cell');
    return workbench.run();
  }
  const words = code.flatMap(({ source }) => source.match(/[\p{ID_Continue}$]+/gu) ?? []);
  addBelowSelected(
    workbench,
    'ts',
    loaderSource({ name, type: file.type, size: file.size }, new Set(words)),
  );
}

function addBelowSelected(workbench: Workbench, language: Language, source: string): void {
  workbench.addAndRun((workbench.selected ?? workbench.document.cells.at(-1))?.id ?? '', {
    language,
    source,
  });
}

/** Gives the file a new name, and puts it beside a served notebook. Any other must attach `url`. */
async function keep(
  { home, workbench: { document } }: OpenNotebook,
  file: File,
): Promise<{ name: string; url?: string }> {
  const attached = document.notebook.attachments ?? new Map<string, string>();
  const used =
    home instanceof FolderHome
      ? 0
      : [...attached.values()].reduce((sum, url) => sum + attachedBytes(url), 0);
  if (used + file.size > LIMITS.attachedBytes) {
    throw new RangeError(
      `${file.name} is ${formatBytes(file.size)}, and the files added to a notebook may be ${formatBytes(LIMITS.attachedBytes)} in all. ` +
        'Put larger ones beside the notebook, and open its folder with "kernelbook serve DIR".',
    );
  }
  const [, stem, extension] = /^(.*?)((?:\.\w+)?)$/.exec(
    file.name.replace(/^\.+|[\p{Cc}\p{Zl}\p{Zp}/\\:]/gu, '_'),
  )!;
  for (let count = 1; ; count++) {
    const name = `${stem}${count > 1 ? `-${count}` : ''}${extension}`;
    if (attached.has(name)) continue;
    if (!(home instanceof FolderHome)) return { name, url: await toDataUrl(file) };
    if (await createFile(folderOf(home.path) + name, file)) return { name };
  }
}
