// All of the reader's notebooks as one zip of ordinary files, and back.

import { strToU8, unzipSync, zipSync } from 'fflate';
import { messageOf, plural } from '../../cells/format.ts';
import { fileStem, saveFile } from '../../cells/save-file.ts';
import { joinAttachments, toDataUrl } from '../../notebook/attachments.ts';
import { openNotebook } from '../../notebook/parse.ts';
import { serializeNotebook } from '../../notebook/serialize.ts';
import { namedPaths } from '../notebook-files.ts';
import { BrowserHome } from '../storage/browser-home.ts';
import {
  listRecords,
  loadAttachments,
  setTrashed,
  type NotebookRecord,
} from '../storage/records.ts';
import { ChecksumError, unzipChecked } from './zip.ts';

const LIMITS = { bytes: 2 ** 30, files: 10_000 };
const TRASH = 'trash/';

export async function downloadBackup(): Promise<void> {
  saveFile(await exportAll(), 'kernelbook notebooks', 'zip');
}

async function exportAll(): Promise<Blob> {
  const files: Record<string, [Uint8Array, { mtime: number }]> = {};
  for (const record of await listRecords()) {
    const stem = (record.trashed ? TRASH : '') + fileStem(record.title);
    let name = `${stem}.md`;
    for (let count = 2; name in files; count++) name = `${stem}-${count}.md`;
    files[name] = [strToU8(await fileOf(record)), { mtime: record.modified }];
  }
  return new Blob([zipSync(files).slice()], { type: 'application/zip' });
}

/** Adds the notebooks in a zip, each with the files beside it that it names. Returns what became of them. */
export async function importAll(zip: File): Promise<string> {
  const files = await unzip(zip);
  const known = new Set(await Promise.all((await listRecords()).map(fileOf)));
  const [counts, failures] = [{ added: 0, known: 0 }, [] as string[]];
  for (const [name, bytes] of files) {
    if (!/\.(md|markdown|wgsl)$/i.test(name) || /(^|\/)(\.|__MACOSX\/)/.test(name)) continue;
    try {
      let notebook = openNotebook(name, bytes);
      for (const path of notebook.cells.flatMap(({ source }) => namedPaths(source))) {
        const beside = files.get(name.replace(/[^/]*$/, '') + path);
        if (!beside || notebook.attachments?.has(path)) continue;
        const url = await toDataUrl(new Blob([beside.slice()]));
        notebook = { ...notebook, attachments: new Map(notebook.attachments).set(path, url) };
      }
      const text = serializeNotebook(notebook);
      counts[known.has(text) ? 'known' : 'added']++;
      if (known.has(text)) continue;
      const home = new BrowserHome();
      await home.save(notebook);
      if (name.startsWith(TRASH)) await setTrashed(home.id!, true);
    } catch (error) {
      failures.push(`${name}: ${messageOf(error)}`);
    }
  }
  const already = counts.known > 0 ? [`${plural(counts.known, 'was', 'were')} here already.`] : [];
  return [`Added ${plural(counts.added, 'notebook')}.`, ...already, ...failures].join(' ');
}

async function fileOf({ id, text }: NotebookRecord): Promise<string> {
  return joinAttachments(text, await loadAttachments(id));
}

async function unzip(zip: File): Promise<Map<string, Uint8Array>> {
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
