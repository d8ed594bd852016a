// The WGSL source files of a notebook, and which of them import which.

import { followImports } from '../syntax/outline.ts';

/** A WGSL text among others that it may import. */
export interface SourceFile {
  id: string;
  source: string;
  /** Its name as a module. */
  name?: string;
}

export interface FileRange {
  id: string;
  start: number;
  end: number;
}

/** The modules that `file` can name: the nearest above of each name, else the first below. */
export function modulesFor(
  files: readonly SourceFile[],
  file: SourceFile,
): Map<string, SourceFile> {
  const index = files.findIndex(({ id }) => id === file.id);
  const byRisingClaim = [...files.slice(index + 1).reverse(), ...files.slice(0, index)];
  return new Map(byRisingClaim.flatMap((other) => (other.name ? [[other.name, other]] : [])));
}

/** The modules that `file` imports, directly or not. */
export function importsOf(files: readonly SourceFile[], file: SourceFile): Map<string, SourceFile> {
  const modules = modulesFor(files, file);
  return followImports(file.source, (name) => modules.get(name));
}

export function importedSources(
  files: readonly SourceFile[],
  file: SourceFile,
): Record<string, string> {
  return Object.fromEntries(
    [...importsOf(files, file)].map(([name, { source }]) => [name, source]),
  );
}
