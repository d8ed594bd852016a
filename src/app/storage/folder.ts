// The client of `kernelbook serve DIR`.

import { encodePath } from '../../notebook/file/attachments.ts';
import { ConflictError } from './records.ts';

const tag = document.querySelector<HTMLMetaElement>('meta[name="kernelbook-folder"]');

/** Different folders may be served at one address, so what is stored about one goes by its `id`. */
export const FOLDER = tag ? { id: tag.content, name: tag.dataset.name ?? '' } : undefined;

export class MissingFileError extends Error {
  override name = 'MissingFileError';
}

/** The paths of its notebooks; with `etag`, of those that are that version. */
export async function listFolder(etag?: string): Promise<string[]> {
  if (!FOLDER) return [];
  return (await request('', etag ? { headers: { 'If-Match': etag } } : {})).json() as Promise<
    string[]
  >;
}

/** Undefined if the file is still the version `known`. */
export async function readFile(
  path: string,
  known = '',
): Promise<{ bytes: Uint8Array; etag: string } | undefined> {
  if (!FOLDER) throw new Error(`To open ${path}, serve its folder: "kernelbook serve DIR".`);
  const response = await request(path, known ? { headers: { 'If-None-Match': known } } : {});
  if (response.status === 304) return undefined;
  return { bytes: new Uint8Array(await response.arrayBuffer()), etag: etagOf(response) };
}

/** Replaces the version `etag` of a file, and returns the new version's. */
export async function writeFile(path: string, text: string, etag: string): Promise<string> {
  return etagOf(await request(path, { method: 'PUT', headers: { 'If-Match': etag }, body: text }));
}

/** Makes a new file, and returns its version. Returns undefined if the name is taken. */
export function createFile(path: string, body: Blob | string): Promise<string | undefined> {
  return request(path, { method: 'PUT', headers: { 'If-None-Match': '*' }, body }).then(
    etagOf,
    unlessTaken,
  );
}

/** Gives a notebook another name in its own folder. Returns false if that is taken. */
export async function renameFile(path: string, name: string): Promise<boolean> {
  const headers = { Destination: encodeURIComponent(name) };
  return !!(await request(path, { method: 'MOVE', headers }).catch(unlessTaken));
}

/** The part of a path up to its file's name. */
export function folderOf(path: string): string {
  return path.replace(/[^/]*$/, '');
}

/** The file at `path` from the notebook's own folder, or undefined if there is none. */
export async function fileBeside(notebook: string, path: string): Promise<Blob | undefined> {
  if (!FOLDER) return undefined;
  const url = new URL(encodePath(path), urlOf(notebook));
  // Cells choose the path, and may read nothing but the served folder.
  if (!url.href.startsWith(urlOf('').href)) return undefined;
  const response = await fetch(url, { cache: 'no-cache' });
  return response.ok ? response.blob() : undefined;
}

function unlessTaken(error: unknown): undefined {
  if (!(error instanceof ConflictError)) throw error;
}

function urlOf(path: string): URL {
  return new URL(`files/${encodePath(path)}`, document.baseURI);
}

function etagOf(response: Response): string {
  return response.headers.get('ETag') ?? '';
}

async function request(path: string, init: RequestInit = {}): Promise<Response> {
  // A page that was left open must not write into another folder that is now served at its address.
  const headers = { ...init.headers, 'Kernelbook-Folder': FOLDER!.id };
  const response = await fetch(urlOf(path), { cache: 'no-store', ...init, headers }).catch(() => {
    throw new Error('The folder cannot be reached. Is "kernelbook serve" still running?');
  });
  if (response.ok || response.status === 304) return response;
  if (response.status === 412) throw new ConflictError(`${path} has changed on disk.`);
  if (response.status === 404)
    throw new MissingFileError(`There is no ${path} in the served folder.`);
  throw new Error(`${path}: ${(await response.text()).trim() || `HTTP ${response.status}`}`);
}
