import type { Notebook } from '../../notebook/model.ts';

/** Where the files of a notebook lie, besides inside it. */
export interface FileLocation {
  /** Its path in the served folder. */
  path?: string;
  /** Its address on the web. */
  url?: string;
}

/** A newer version that someone else has saved. */
export interface Revision {
  notebook: Notebook;
  /** Whether it lacks something that was typed here. */
  dropsOwnEdits?: boolean;
  /** Call when it is taken up, so that the next save goes on from it. */
  accept(): void;
}

/** Hears what happens to a notebook elsewhere. */
export interface Watcher {
  changed(newer: Revision): void;
  /** Its address, label or absence has changed. */
  moved(): void;
}

/** Where an open notebook is kept. */
export interface Home {
  /** The fragment that opens it again, without `#`. */
  readonly address: string;
  /** Says where it is kept, in the header. */
  readonly label: string;
  readonly fileLocation: FileLocation;
  /** What its earlier versions are kept under. */
  readonly scope: string;
  /** Set while it is not where it was saved. */
  readonly absence?: 'trashed' | 'deleted';
  /**
   * Before it returns, the text is safe from a reload; when it resolves, the text is saved. Rejects
   * with a `ConflictError` rather than overwrite someone else's change, or undo their deletion.
   */
  save(notebook: Notebook): Promise<void>;
  /** Drops what was noted for a save that met a conflict. */
  abandon(): void;
  /** Goes on until `signal` ends it. */
  watch(watcher: Watcher, signal: AbortSignal): void;
}
