import type { Attachments, Notebook } from '../../notebook/model.ts';
import { parseNotebook, titleOf } from '../../notebook/file/parse.ts';
import { serializeCells } from '../../notebook/file/serialize.ts';
import type { FileLocation, Home, Revision, Watcher } from './home.ts';
import {
  forgetNote,
  loadAttachments,
  newId,
  RECORD_VERSION,
  RECORDS_CHANNEL,
  saveAttachments,
  saveRecord,
  storedRecord,
  type NotebookRecord,
} from './records.ts';
import { versionsStored } from './versions.ts';

/** Stands for stored files that may be anything. */
const UNKNOWN: Attachments = new Map([['', '']]);

/** A record in this browser. */
export class BrowserHome implements Home {
  absence: Home['absence'];
  #record: NotebookRecord;
  #attachments: Attachments | undefined;
  /** The address of what this will be a copy of, until the first save makes the copy. */
  #original: string | undefined;

  /** A notebook that has no record yet. */
  constructor(beside: FileLocation = {}, original?: string) {
    const now = Date.now();
    const blank = { version: RECORD_VERSION, text: '', title: '', created: now, modified: 0 };
    this.#record = { ...blank, ...beside, id: newId(), writer: newId() };
    this.#original = original;
  }

  /** `unsaved` says that the record is a note, which is still to be stored. */
  static async open(
    record: NotebookRecord,
    unsaved = false,
  ): Promise<{ notebook: Notebook; home: BrowserHome }> {
    const home = new BrowserHome();
    const { notebook, accept } = await home.#read(record, unsaved);
    accept();
    if (unsaved) home.#record = record;
    if (record.trashed) home.absence = 'trashed';
    return { notebook, home };
  }

  get address(): string {
    return this.#original ?? `notebook=${this.#record.id}`;
  }

  /** Undefined until it has a record. */
  get id(): string | undefined {
    return this.#original ? undefined : this.#record.id;
  }

  get scope(): string {
    return this.#record.id;
  }

  get label(): string {
    if (this.absence) return this.absence === 'trashed' ? 'In the trash' : 'Deleted';
    if (!this.#original) return 'Saved in this browser';
    return this.#original === 'new' ? 'New notebook' : 'Edit to make your own copy';
  }

  get fileLocation(): FileLocation {
    return { path: this.#record.path, url: this.#record.url };
  }

  async save(notebook: Notebook): Promise<void> {
    const old = this.#record;
    // Two saves within a millisecond must still be told apart.
    const modified = Math.max(Date.now(), old.modified + 1);
    const [text, title] = [serializeCells(notebook), titleOf(notebook.cells) || 'Untitled'];
    this.#record = { ...old, version: RECORD_VERSION, text, title, modified, trashed: undefined };
    this.#original = undefined;
    this.absence = undefined;
    const { attachments } = notebook;
    const hasNewFiles =
      attachments !== this.#attachments && !!(attachments?.size || this.#attachments?.size);
    this.#attachments = attachments;
    try {
      await saveRecord(this.#record);
      if (!hasNewFiles) return;
      // A file that is leaving the notebook must be in a version first.
      await versionsStored();
      await saveAttachments(old.id, this.#attachments ?? new Map());
    } catch (error) {
      if (hasNewFiles) this.#attachments = UNKNOWN;
      throw error;
    }
    // Other tabs read the files along with the text, so they must hear of this once more.
    await saveRecord((this.#record = { ...this.#record, modified: this.#record.modified + 1 }));
  }

  abandon(): void {
    forgetNote(this.#record);
  }

  watch(watcher: Watcher, signal: AbortSignal): void {
    const channel = new BroadcastChannel(RECORDS_CHANNEL);
    signal.addEventListener('abort', () => channel.close());
    channel.onmessage = async ({ data: id }) => {
      if (id !== this.#record.id) return;
      const record = await storedRecord(id);
      const absence = !record ? 'deleted' : record.trashed ? 'trashed' : undefined;
      // Its files went with it, so the next save must store them again.
      if (!record) this.#attachments = undefined;
      if (absence !== this.absence) {
        this.absence = absence;
        watcher.moved();
      }
      if (!record || record.writer === this.#record.writer) return;
      const newer = await this.#read(record);
      if (record.modified > this.#record.modified) watcher.changed(newer);
    };
  }

  async #read(record: NotebookRecord, mayFail = false): Promise<Revision> {
    const loading = loadAttachments(record.id);
    const attachments = await (mayFail ? loading.catch(() => undefined) : loading);
    return {
      notebook: { ...parseNotebook(record.text), attachments },
      accept: () => {
        this.#record = { ...record, writer: this.#record.writer, base: record.modified };
        this.#attachments = attachments;
      },
    };
  }
}
