import { strFromU8 } from 'fflate';
import { messageOf, plural } from '../../base/format.ts';
import { joinAttachments, toDataUrl } from '../../notebook/file/attachments.ts';
import type { Notebook } from '../../notebook/model.ts';
import { openNotebook, titleOf } from '../../notebook/file/parse.ts';
import { serializeCells, serializeNotebook } from '../../notebook/file/serialize.ts';
import { courseUrl } from '../course/site.ts';
import { recall, remember } from '../storage/local.ts';
import { namedPaths } from '../files/notebook-files.ts';
import {
  listRecords,
  loadAttachments,
  newId,
  RECORD_VERSION,
  saveAttachments,
  saveRecord,
} from '../storage/records.ts';
import { addVersions, listVersions } from '../storage/versions.ts';
import {
  BACKUP_FORMAT,
  isNoteKey,
  MANIFEST,
  TRASH,
  VERSION_FILES,
  type Entry,
  type Manifest,
} from './format.ts';
import { readZip, type Zip } from '../../notebook/file/zip.ts';

/** Adds what a zip holds, and replaces nothing that is here. Returns what became of it, in words. */
export async function importBackup(file: File): Promise<string> {
  const zip = await readZip(file);
  const manifest = manifestOf(zip, file.name);
  const ids = new Map<string, string>();
  /** What a notebook's id, or an address in the course, is here. */
  const localise = (name: string): string =>
    ids.get(name) ?? (manifest.course ? name.replace(manifest.course, () => courseUrl()) : name);
  const said = await importNotebooks(zip, manifest, ids, localise);
  for (const [scope, versions] of Object.entries(manifest.versions)) {
    const known = new Set((await listVersions(localise(scope))).map(({ time }) => time));
    const fresh = versions.filter(({ time }) => !known.has(time));
    const digests = fresh.flatMap(({ files = [] }) => files.map(([, digest]) => digest));
    const urls = digests.flatMap((digest): [string, string][] => {
      const bytes = zip.files.get(VERSION_FILES + digest);
      return bytes ? [[digest, strFromU8(bytes)]] : [];
    });
    await addVersions(localise(scope), fresh, new Map(urls));
  }
  return [...said, ...importNotes(manifest, localise)].join(' ');
}

/** Notes in `ids` which notebook here each one of the manifest has become. */
async function importNotebooks(
  zip: Zip,
  { notebooks }: Manifest,
  ids: Map<string, string>,
  localise: (name: string) => string,
): Promise<string[]> {
  const records = await listRecords();
  const byFile = new Map<string, string>();
  for (const { id, text } of records)
    byFile.set(joinAttachments(text, await loadAttachments(id)), id);
  const [counts, failures] = [{ added: 0, known: 0 }, [] as string[]];
  for (const [index, [name, bytes]] of [...zip.files].entries()) {
    if (!/\.(md|markdown|wgsl)$/i.test(name) || /(^|\/)(\.|__MACOSX\/)/.test(name)) continue;
    try {
      const notebook = await withFilesBeside(openNotebook(name, bytes), name, zip);
      const text = serializeCells(notebook);
      // A zip's dates are to two seconds, and format 1 put the latest notebook first.
      const date = Math.min(zip.dates.get(name)! + zip.files.size - index, Date.now());
      const entry: Entry = Object.hasOwn(notebooks, name)
        ? notebooks[name]!
        : {
            id: newId(),
            created: date,
            modified: date,
            trashed: name.startsWith(TRASH) ? date : undefined,
          };
      const twin = records.find(({ id }) => id === entry.id);
      const isSame = twin?.text === text && twin.modified === entry.modified;
      const known = isSame ? twin.id : byFile.get(serializeNotebook(notebook));
      const id = known ?? (twin ? newId() : entry.id);
      ids.set(entry.id, id).set(`notebook=${entry.id}`, `notebook=${id}`);
      if (!known) {
        const { created, modified, trashed } = entry;
        const [title, url] = [
          titleOf(notebook.cells) || 'Untitled',
          entry.url && localise(entry.url),
        ];
        if (notebook.attachments?.size) await saveAttachments(id, notebook.attachments);
        await saveRecord({
          version: RECORD_VERSION,
          id,
          text,
          title,
          created,
          modified,
          trashed,
          url,
          writer: newId(),
        });
      }
      counts[known ? 'known' : 'added']++;
    } catch (error) {
      failures.push(`${name}: ${messageOf(error)}`);
    }
  }
  const already = counts.known > 0 ? [`${plural(counts.known, 'was', 'were')} here already.`] : [];
  return [`Added ${plural(counts.added, 'notebook')}.`, ...already, ...failures];
}

async function withFilesBeside(
  notebook: Notebook,
  name: string,
  { files }: Zip,
): Promise<Notebook> {
  for (const path of notebook.cells.flatMap(({ source }) => namedPaths(source))) {
    const beside = files.get(name.replace(/[^/]*$/, '') + path);
    if (!beside || notebook.attachments?.has(path)) continue;
    const url = await toDataUrl(new Blob([beside.slice()]));
    notebook = { ...notebook, attachments: new Map(notebook.attachments).set(path, url) };
  }
  return notebook;
}

function importNotes({ notes }: Manifest, localise: (name: string) => string): string[] {
  const answerOf = (note: unknown): unknown => (note as { answer?: unknown } | undefined)?.answer;
  const counts = { restored: 0, different: 0 };
  for (const [old, note] of Object.entries(notes).filter(([key]) => isNoteKey(key))) {
    const key = old.replace(/(?<=^exercise:)\S+/, localise);
    const here = recall(key);
    const [ours, theirs] = [answerOf(here), answerOf(note)];
    if (here === undefined || (ours === undefined && theirs !== undefined))
      remember(key, note, 'keep');
    if (theirs !== undefined && theirs !== ours)
      counts[ours === undefined ? 'restored' : 'different']++;
  }
  return [
    counts.restored > 0 && `Restored ${plural(counts.restored, 'answer')}.`,
    counts.different > 0 &&
      `Kept ${plural(counts.different, 'answer')} that this browser has in another form.`,
  ].filter((sentence) => sentence !== false);
}

function manifestOf({ files }: Zip, name: string): Manifest {
  const bytes = files.get(MANIFEST);
  const empty = { backup: 1, course: '', notebooks: {}, versions: {}, notes: {} };
  const damaged = new Error(
    `${name} has a ${MANIFEST} that is damaged. Without that file, its notebooks can be imported.`,
  );
  let manifest: Manifest;
  try {
    manifest = { ...empty, ...(bytes && JSON.parse(strFromU8(bytes))) };
    if (manifest.backup <= BACKUP_FORMAT && !isWellFormed(manifest)) throw damaged;
  } catch {
    throw damaged;
  }
  if (manifest.backup <= BACKUP_FORMAT) return manifest;
  throw new Error(`${name} was made by a newer Kernelbook. Update Kernelbook to import it.`);
}

function isWellFormed({ course, notebooks, versions, notes }: Manifest): boolean {
  const isText = (value: unknown): boolean => typeof value === 'string';
  const isDate = (value: unknown): boolean =>
    typeof value === 'number' && !Number.isNaN(new Date(value).getTime());
  return (
    isText(course) &&
    Object.keys(notes).every(isText) &&
    Object.values(notebooks).every(
      ({ id, created, modified, url = 'https:' }) =>
        /^\w+$/.test(id) &&
        isText(id) &&
        isDate(created) &&
        isDate(modified) &&
        /^https?:/.test(url),
    ) &&
    Object.values(versions).every((list) =>
      list.every(
        ({ time, text, files = [] }) => isDate(time) && isText(text) && files.flat().every(isText),
      ),
    )
  );
}
