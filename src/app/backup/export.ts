import { strToU8, zipSync } from 'fflate';
import { fileStem, saveFile } from '../../ui/download.ts';
import { cleanPath, joinAttachments, toDataUrl } from '../../notebook/file/attachments.ts';
import { courseUrl } from '../course/site.ts';
import { isExampleFile } from '../routing/examples.ts';
import { keysOf, recall } from '../storage/local.ts';
import { isAbsolute, namedPaths } from '../files/notebook-files.ts';
import { fileBeside } from '../storage/folder.ts';
import { listRecords, loadAttachments, type NotebookRecord } from '../storage/records.ts';
import { filesOf, listScopes, listVersions } from '../storage/versions.ts';
import {
  BACKUP_FORMAT,
  isNoteKey,
  MANIFEST,
  TRASH,
  VERSION_FILES,
  type Manifest,
} from './format.ts';

/** Saves all that this browser holds as one zip. Returns what had to be left out, in words. */
export async function downloadBackup(): Promise<string> {
  const files: Record<string, Uint8Array | [Uint8Array, { mtime: number }]> = {};
  const missing: string[] = [];
  const notes = Object.fromEntries(
    keysOf('')
      .filter(isNoteKey)
      .map((key) => [key, recall(key)]),
  );
  const manifest: Manifest = {
    backup: BACKUP_FORMAT,
    course: courseUrl(),
    notebooks: {},
    versions: {},
    notes,
  };
  for (const record of await listRecords()) {
    const { id, title, created, modified, trashed, url } = record;
    const stem = (trashed ? TRASH : '') + fileStem(title);
    let name = `${stem}.md`;
    for (let count = 2; name in files; count++) name = `${stem}-${count}.md`;
    files[name] = [strToU8(await wholeFile(record, missing)), { mtime: modified }];
    manifest.notebooks[name] = { id, created, modified, trashed, url };
  }
  for (const scope of await listScopes()) {
    const versions = await listVersions(scope);
    if (versions.length > 0) manifest.versions[scope] = versions;
    for (const [digest, url] of await filesOf(scope, versions))
      files[VERSION_FILES + digest] ??= strToU8(url);
  }
  files[MANIFEST] = strToU8(JSON.stringify(manifest));
  saveFile(
    new Blob([zipSync(files).slice()], { type: 'application/zip' }),
    'kernelbook notebooks',
    'zip',
  );
  return missing.length > 0
    ? `Left out, as their folder is not being served: ${missing.join(', ')}.`
    : '';
}

/** A copy of a served file takes along the files that lie beside that. */
async function wholeFile({ id, text, path }: NotebookRecord, missing: string[]): Promise<string> {
  const attachments = new Map(await loadAttachments(id));
  for (const name of new Set(path ? namedPaths(text).map(cleanPath) : [])) {
    if (isAbsolute(name) || attachments.has(name)) continue;
    const blob = await fileBeside(path!, name).catch(() => undefined);
    if (blob) attachments.set(name, await toDataUrl(blob));
    else if (!isExampleFile(name)) missing.push(name);
  }
  return joinAttachments(text, attachments);
}
