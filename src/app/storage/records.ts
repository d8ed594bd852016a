// Notebooks kept in this browser. What is stored here is kept for ever: add fields, never change one.

import { createStore, del, get, set, update, values } from 'idb-keyval';
import type { Attachments } from '../../notebook/model.ts';
import { recall, recallAll, remember } from './local.ts';
import { forgetVersions } from './versions.ts';

export const RECORD_VERSION = 1;
/** Tells other tabs, and other parts of this one, the id of each record that is saved, trashed or deleted. */
export const RECORDS_CHANNEL = 'kernelbook-records';

export interface NotebookRecord {
  version: number;
  id: string;
  /** The notebook's Markdown file, without its attachments: those are too large to write at each key. */
  text: string;
  /** Repeats the text's first heading, so that a list need not parse every notebook. */
  title: string;
  /** Milliseconds since 1970. */
  created: number;
  modified: number;
  trashed?: number;
  /** The served file that it was copied from, beside which its files lie. */
  path?: string;
  /** Likewise, the address of a hosted file. */
  url?: string;
  /** Who saved it, and the `modified` that they started from. */
  writer?: string;
  base?: number;
}

/** What was to be saved over has been changed by someone else. */
export class ConflictError extends Error {
  override name = 'ConflictError';
}

const records = createStore('kernelbook', 'notebooks');
const attachments = createStore('kernelbook-attachments', 'attachments');
const channel = new BroadcastChannel(RECORDS_CHANNEL);
const NOTE = 'unsaved:';

export function newId(): string {
  // `randomUUID` is missing on pages without HTTPS, where notebooks can still be edited.
  const bytes = crypto.getRandomValues(new Uint8Array(8));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');
}

/** A page that is closing may abort its transactions, so each record is first noted at once. */
export async function saveRecord(record: NotebookRecord): Promise<void> {
  remember(noteKey(record), record);
  if (!(await commit(record))) throw new ConflictError('Another tab has changed this notebook.');
}

export function forgetNote(record: Pick<NotebookRecord, 'id' | 'writer'>): void {
  remember(noteKey(record), undefined);
}

/** The record, and whether it is still only in a note, because storing it fails. */
export async function loadRecord(
  id: string,
): Promise<{ record: NotebookRecord; unsaved: boolean }> {
  const stuck = (await recoverNotes()).filter((note) => note.id === id).at(-1);
  const record = stuck ?? (await storedRecord(id));
  if (!record) {
    throw new Error(
      'This address names a notebook saved in another browser. Use Share there to get a link that works anywhere.',
    );
  }
  if (record.version > RECORD_VERSION) {
    throw new Error('This notebook was saved by a newer Kernelbook. Update Kernelbook to open it.');
  }
  return { record, unsaved: stuck !== undefined };
}

export function storedRecord(id: string): Promise<NotebookRecord | undefined> {
  return get(id, records);
}

/** Every saved notebook, the latest first. */
export async function listRecords(): Promise<NotebookRecord[]> {
  await recoverNotes();
  return (await values<NotebookRecord>(records)).sort((a, b) => b.modified - a.modified);
}

export async function setTrashed(id: string, isTrashed: boolean): Promise<void> {
  const trashed = isTrashed ? Date.now() : undefined;
  // Another tab may have deleted it since it was listed.
  if (await storedRecord(id))
    await update<NotebookRecord>(id, (record) => ({ ...record!, trashed }), records);
  channel.postMessage(id);
}

export async function deleteRecord(id: string): Promise<void> {
  await Promise.all([del(id, records), del(id, attachments), forgetVersions(id)]);
  channel.postMessage(id);
}

export async function loadAttachments(id: string): Promise<Attachments> {
  return new Map(await get<[string, string][]>(id, attachments));
}

export function saveAttachments(id: string, files: Attachments): Promise<void> {
  return set(id, [...files], attachments);
}

function noteKey({ id, writer }: Pick<NotebookRecord, 'id' | 'writer'>): string {
  return `${NOTE}${id}:${writer}`;
}

/** Stores a record unless someone else has saved since its writer read it. Returns whether it is stored. */
async function commit(record: NotebookRecord): Promise<boolean> {
  let isAccepted = true;
  await update<NotebookRecord>(
    record.id,
    (old) => {
      if (!old) return record;
      if (old.writer === record.writer) return old.modified > record.modified ? old : record;
      isAccepted = old.modified === record.base || old.text === record.text;
      return isAccepted ? record : old;
    },
    records,
  );
  if (!isAccepted) return false;
  if (recall<NotebookRecord>(noteKey(record))?.modified === record.modified) forgetNote(record);
  channel.postMessage(record.id);
  return true;
}

/** Stores what pages that closed had only noted. Returns the notes that cannot be stored, oldest first. */
async function recoverNotes(): Promise<NotebookRecord[]> {
  const stuck: NotebookRecord[] = [];
  for (const note of recallAll<NotebookRecord>(NOTE).sort((a, b) => a.modified - b.modified)) {
    try {
      if (await commit(note)) continue;
      // Under its writer's name, so that two tabs that find one note make one copy.
      const id = note.writer!;
      await saveAttachments(id, await loadAttachments(note.id));
      await commit({ ...note, id });
      forgetNote(note);
    } catch {
      stuck.push(note);
    }
  }
  return stuck;
}
