import { formatBytes } from '../../base/format.ts';
import type { Workbench } from '../../cells/notebook/workbench.ts';
import { attachedBytes, toDataUrl } from '../../notebook/file/attachments.ts';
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
  const { bench } = open;
  if (/\.wgsl$/i.test(file.name)) {
    requireFileSize(file.name, file.size);
    return addBelowSelected(
      bench,
      'wgsl',
      openNotebook(file.name, new Uint8Array(await file.arrayBuffer())).cells[0]!.source,
    );
  }
  const { name, url } = await keep(open, file);
  bench.document.asOneStep(() => {
    if (url) bench.document.attach(name, url);
    load(bench, name, file);
  });
}

function load(bench: Workbench, name: string, file: File): void {
  const code = bench.document.cells.filter(({ language }) => language !== 'prose');
  for (const { id, source } of code) {
    const changed = withDropped(source, { name, type: file.type });
    if (changed === undefined) continue;
    bench.document.rewrite(new Map([[id, changed]]));
    bench.select(id, 'cell');
    return bench.run();
  }
  const words = code.flatMap(({ source }) => source.match(/[\p{ID_Continue}$]+/gu) ?? []);
  addBelowSelected(
    bench,
    'ts',
    loaderSource({ name, type: file.type, size: file.size }, new Set(words)),
  );
}

function addBelowSelected(bench: Workbench, language: 'wgsl' | 'ts', source: string): void {
  bench.addAndRun((bench.selected ?? bench.document.cells.at(-1))?.id ?? '', { language, source });
}

/** Gives the file a new name, and puts it beside a served notebook. Any other must attach `url`. */
async function keep(
  { home, bench: { document } }: OpenNotebook,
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
