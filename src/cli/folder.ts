// Lists and resolves the files of a folder, without ever leaving it or showing hidden files.

import { readdir, realpath } from 'node:fs/promises';
import { isAbsolute, join, relative, resolve, sep } from 'node:path';

/**
 * The real path of an existing file, if it lies inside `root` and is not hidden (`.git`, `.env`).
 * Links are followed first, so that none leads out. Throws if there is no such file.
 */
export async function fileInside(root: string, path: string): Promise<string | undefined> {
  const real = await realpath(path);
  const route = relative(await realpath(root), real);
  const outside = isAbsolute(route) || route.split(sep).some((part) => part.startsWith('.'));
  return outside ? undefined : real;
}

/** The paths of the files in and below `root`, with forward slashes. None is hidden, or in `except`. */
export async function listFiles(root: string, except?: string, prefix = ''): Promise<string[]> {
  if (resolve(root, prefix) === except) return [];
  const entries = await readdir(join(root, prefix), { withFileTypes: true }).catch(() => []);
  const found = await Promise.all(
    entries.map(async (entry) => {
      if (entry.name.startsWith('.') || entry.name === 'node_modules') return [];
      if (entry.isDirectory()) return listFiles(root, except, `${prefix}${entry.name}/`);
      return entry.isFile() ? [prefix + entry.name] : [];
    }),
  );
  return found.flat().sort();
}

export async function listNotebooks(root: string): Promise<string[]> {
  return (await listFiles(root)).filter(isNotebookPath);
}

export function isNotebookPath(path: string): boolean {
  return /\.(md|markdown)$/i.test(path);
}
