// The backup is a zip of ordinary notebook files. What those cannot hold is in a manifest beside them.
// Zips of every format are imported for ever: add fields, never change one. Format 1 had no manifest.

import type { NotebookRecord } from '../storage/records.ts';
import type { Version } from '../storage/versions.ts';

export const BACKUP_FORMAT = 2;
export const MANIFEST = 'kernelbook.json';
export const TRASH = 'trash/';
/** Holds the attachments of earlier versions, as `data:` URLs named by digest. */
export const VERSION_FILES = '.versions/';

export type Entry = Pick<NotebookRecord, 'id' | 'created' | 'modified' | 'trashed' | 'url'>;

export interface Manifest {
  backup: number;
  /** Where the course lay. Elsewhere, addresses that start so must start with that site's. */
  course: string;
  /** By name in the zip. */
  notebooks: Record<string, Entry>;
  /** By scope. */
  versions: Record<string, Version[]>;
  /** Answers, hints, verdicts and the learner's name, by their keys in `localStorage`. */
  notes: Record<string, unknown>;
}

export function isNoteKey(key: string): boolean {
  return key.startsWith('exercise:') || key === 'learner';
}
