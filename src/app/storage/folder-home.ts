import { encodePath, splitAttachments } from '../../notebook/file/attachments.ts';
import type { Notebook } from '../../notebook/model.ts';
import { openNotebook, parseNotebook } from '../../notebook/file/parse.ts';
import { serializeCells, serializeNotebook } from '../../notebook/file/serialize.ts';
import { decodeText } from '../../base/decode-text.ts';
import { recall, remember } from './local.ts';
import {
  FOLDER,
  folderOf,
  listFolder,
  MissingFileError,
  readFile,
  renameFile,
  writeFile,
} from './folder.ts';
import type { FileLocation, Home, Watcher } from './home.ts';
import { ConflictError } from './records.ts';
import { copyVersions, keepVersion, lastWritten, noteWritten, versionsStored } from './versions.ts';

const POLL_MS = 1000;
/** Some editors save by removing a file and making it again. */
const ABSENCE_MS = 300;

/** Typing that has not reached the disk yet. */
interface UnsavedFile {
  text: string;
  /** The version that it was typed over. */
  etag: string;
  /** The text of a write that was under way, and may have arrived unanswered. */
  sent?: string;
}

export function fileAddress(path: string): string {
  return `file=${encodePath(path)}`;
}

export function fileScope(path: string): string {
  return `file:${FOLDER?.id}:${path}`;
}

/** A file in the served folder. Each write needs the last one's ETag, so they go one at a time. */
export class FolderHome implements Home {
  absence: Home['absence'];
  #state: UnsavedFile;
  #writing: Promise<void> | undefined;
  /** The lines that came from the disk, and those of the latest save that did not. */
  readonly #found = new Set<string>();
  #typed: string[] = [];
  readonly #neighbours = listFolder().catch((): string[] => []);

  constructor(
    public path: string,
    etag: string,
  ) {
    this.#state = { text: '', etag };
  }

  /**
   * `unsaved` says that the file lacks typing that a closed page had noted. `overwritten` is what the
   * app last wrote, if the file has since lost some of that.
   */
  static async open(
    path: string,
  ): Promise<{ notebook: Notebook; home: FolderHome; unsaved?: boolean; overwritten?: Notebook }> {
    // Format 1 did not tell one folder from another.
    const noted = recall<UnsavedFile>(noteKey(path)) ?? recall<UnsavedFile>(`unsaved-file:${path}`);
    const written = await lastWritten(fileScope(path));
    const file = await readFile(path).catch((error: unknown) => {
      if (!(error instanceof MissingFileError) || !(noted ?? written)) throw error;
    });
    if (!file) {
      const home = Object.assign(new FolderHome(path, noted?.etag ?? ''), {
        absence: 'deleted' as const,
      });
      return { notebook: parseNotebook((noted ?? written)!.text), home, unsaved: !!noted };
    }
    const notebook = openNotebook(path, file.bytes);
    // Unless the disk holds our own writing, the old ETag makes the save a conflict, as it should.
    const isOurs = !noted || [noted.sent, noted.text].includes(decodeText(file.bytes));
    const home = new FolderHome(path, isOurs ? file.etag : noted.etag);
    home.#typed = written?.typed ?? [];
    const dropsOwnEdits = home.#drops(notebook);
    home.#meet(notebook);
    if (noted) return { notebook: parseNotebook(noted.text), home, unsaved: true };
    if (!written || written.text === serializeCells(notebook)) return { notebook, home };
    keepVersion(home.scope, written);
    noteWritten(home.scope, undefined);
    if (!dropsOwnEdits) return { notebook, home };
    return {
      notebook,
      home,
      overwritten: { ...parseNotebook(written.text), attachments: notebook.attachments },
    };
  }

  get address(): string {
    return fileAddress(this.path);
  }

  get label(): string {
    return this.absence ? `${this.path} is gone` : `Saved to ${this.path}`;
  }

  get fileLocation(): FileLocation {
    return { path: this.path };
  }

  get scope(): string {
    return fileScope(this.path);
  }

  save(notebook: Notebook): Promise<void> {
    this.#note({ text: serializeNotebook(notebook) });
    this.#writing ??= this.#write().finally(() => (this.#writing = undefined));
    return this.#writing;
  }

  abandon(): void {
    for (const key of [noteKey(this.path), `unsaved-file:${this.path}`]) remember(key, undefined);
  }

  /** Returns false if the name is taken. */
  async rename(name: string): Promise<boolean> {
    await this.#writing;
    const isDone = await renameFile(this.path, name);
    if (isDone) await this.#moveTo(folderOf(this.path) + name);
    return isDone;
  }

  /** Asking needs no connection kept open, of which a browser allows only a few for all its tabs. */
  async watch(watcher: Watcher, signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
      if (document.hidden || this.#writing) continue;
      const [asked, label] = [this.#state, this.label];
      try {
        const file = await this.#wherever(() => readFile(this.path, asked.etag));
        // An editor that saves in place empties the file first.
        if (!file?.bytes.length || asked !== this.#state) continue;
        const notebook = openNotebook(this.path, file.bytes);
        const accept = (): void => {
          this.#state = { text: '', etag: file.etag };
          this.#meet(notebook);
          noteWritten(this.scope, undefined);
        };
        watcher.changed({ notebook, dropsOwnEdits: this.#drops(notebook), accept });
      } catch {
        // The file may be unreadable only for a moment. If it stays so, the next save says it.
      } finally {
        if (label !== this.label) watcher.moved();
      }
    }
  }

  async #write(): Promise<void> {
    do {
      const { text, etag } = this.#state;
      this.#note({ sent: text });
      // A file that is leaving the notebook must be in a version before it leaves the disk.
      await versionsStored();
      this.#note({ etag: await this.#wherever(() => writeFile(this.path, text, etag)) });
      const { body } = splitAttachments(text);
      this.#typed = linesOf(body).filter((line) => !this.#found.has(line));
      noteWritten(this.scope, { text: body, typed: this.#typed });
    } while (this.#state.sent !== this.#state.text);
    this.abandon();
  }

  /** Follows the file if it has been renamed. If it has been deleted, that is a conflict. */
  async #wherever<T>(use: () => Promise<T>): Promise<T> {
    for (let attempt = 0; attempt < 2; attempt++) {
      try {
        const result = await use();
        this.absence = undefined;
        return result;
      } catch (error) {
        if (!(error instanceof MissingFileError)) throw error;
      }
      if (this.absence && !this.#writing) break;
      await new Promise((resolve) => setTimeout(resolve, ABSENCE_MS));
      const twins = this.#state.etag ? await listFolder(this.#state.etag) : [];
      // A copy that was there all along is another notebook.
      const neighbours = await this.#neighbours;
      const moved = twins.filter((path) => !neighbours.includes(path));
      if (moved.length === 1 && !twins.includes(this.path)) await this.#moveTo(moved[0]!);
    }
    this.absence = 'deleted';
    throw new ConflictError(`${this.path} is no longer in the folder.`);
  }

  async #moveTo(path: string): Promise<void> {
    const { scope } = this;
    const isNoted = recall(noteKey(this.path)) !== undefined;
    this.abandon();
    this.path = path;
    if (isNoted) this.#note({});
    noteWritten(scope, undefined);
    await copyVersions(scope, this.scope).catch(() => {});
  }

  #drops(notebook: Notebook): boolean {
    const lines = new Set(linesOf(serializeCells(notebook)));
    return this.#typed.some((line) => !lines.has(line));
  }

  #meet(notebook: Notebook): void {
    const lines = new Set(linesOf(serializeCells(notebook)));
    this.#typed = this.#typed.filter((line) => lines.delete(line));
    for (const line of lines) this.#found.add(line);
  }

  #note(change: Partial<UnsavedFile>): void {
    this.#state = { ...this.#state, ...change };
    remember(noteKey(this.path), this.#state);
  }
}

function noteKey(path: string): string {
  return `unsaved-${fileScope(path)}`;
}

/** Fences change with every move of a control, which is not typing. */
function linesOf(text: string): string[] {
  return [...new Set(text.split(/[\r\n]+/).map((line) => line.trim()))].filter(
    (line) => line && !/^(```|~~~)/.test(line),
  );
}
