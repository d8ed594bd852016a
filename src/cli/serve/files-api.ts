import { createHash } from 'node:crypto';
import { realpathSync } from 'node:fs';
import { lstat, readFile, rename, writeFile } from 'node:fs/promises';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { basename, dirname, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import writeFileAtomic from 'write-file-atomic';
import { causeOf, codeOf } from '../errors.ts';
import { fileInside, isNotebookPath, listNotebooks } from '../folder.ts';

const LARGEST_FILE = 256 * 2 ** 20;
const FORBIDDEN = { status: 403, body: 'it is hidden, or outside the served folder' };

interface Reply {
  status: number;
  body?: string | Buffer;
  etag?: string;
}

/** Lists, reads and saves the files of the folder given to `kernelbook serve`. */
export class FilesApi {
  /** Saves go one at a time, so that two cannot both pass the check of the same version. */
  #saving: Promise<unknown> = Promise.resolve();

  /** Tells this folder from others that are served at the same address, without giving its path away. */
  readonly id: string;
  readonly name: string;

  constructor(private readonly root: string) {
    const path = realpathSync(root);
    this.id = createHash('sha256').update(path).digest('hex').slice(0, 16);
    this.name = basename(path);
  }

  async handle(path: string, request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { status, body, etag } = await this.#reply(path, request).catch(
      (error: unknown): Reply => ({
        status: ['ENOENT', 'ENOTDIR', 'EISDIR'].includes(codeOf(error) ?? '') ? 404 : 500,
        body: causeOf(error),
      }),
    );
    response.writeHead(status, {
      // An HTML file in the folder must never run with the app's origin.
      'Content-Type': 'application/octet-stream',
      'X-Content-Type-Options': 'nosniff',
      'Cache-Control': 'no-store',
      ...(etag && { ETag: etag }),
    });
    response.end(body);
  }

  async #reply(path: string, request: IncomingMessage): Promise<Reply> {
    if ((request.headers['kernelbook-folder'] ?? this.id) !== this.id)
      return { status: 409, body: 'another folder is now served at this address' };
    if (path === '')
      return { status: 200, body: JSON.stringify(await this.#list(request.headers['if-match'])) };
    const wanted = join(this.root, decodeURIComponent(path));
    if (request.method === 'PUT' && !(Number(request.headers['content-length']) <= LARGEST_FILE)) {
      return { status: 413, body: 'a file may be at most 256 MiB' };
    }
    if (request.method === 'PUT' && request.headers['if-none-match'] === '*') {
      return this.#create(wanted, request);
    }
    const file = await fileInside(this.root, wanted);
    if (!file) return FORBIDDEN;
    if (request.method === 'GET') {
      const body = await readFile(file);
      const etag = etagOf(body);
      return etag === request.headers['if-none-match']
        ? { status: 304, etag }
        : { status: 200, body, etag };
    }
    if (request.method === 'MOVE' && isNotebookPath(file)) {
      const name = decodeURIComponent(String(request.headers.destination));
      return this.#inTurn(() => move(file, name));
    }
    if (request.method !== 'PUT' || !isNotebookPath(file)) {
      return { status: 405, body: 'only notebooks can be saved' };
    }
    const bytes = await buffer(request);
    return this.#inTurn(() => save(file, bytes, request.headers['if-match']));
  }

  #inTurn(change: () => Promise<Reply>): Promise<Reply> {
    const done = this.#saving.then(change);
    this.#saving = done.catch(() => undefined);
    return done;
  }

  /** With `etag`, only the notebooks that are that version: this is how a renamed one is found. */
  async #list(etag: string | undefined): Promise<string[]> {
    const paths = await listNotebooks(this.root);
    if (!etag) return paths;
    const found: string[] = [];
    for (const path of paths) {
      const bytes = await readFile(join(this.root, path)).catch(() => undefined);
      if (bytes && etagOf(bytes) === etag) found.push(path);
    }
    return found;
  }

  /** A notebook or an attachment. It never replaces a file, nor follows a link in its place. */
  async #create(path: string, request: IncomingMessage): Promise<Reply> {
    const folder = await fileInside(this.root, dirname(path));
    if (!folder || basename(path).startsWith('.')) return FORBIDDEN;
    try {
      const bytes = await buffer(request);
      await writeFile(join(folder, basename(path)), bytes, { flag: 'wx' });
      return { status: 201, etag: etagOf(bytes) };
    } catch (error) {
      if (codeOf(error) === 'EEXIST') return { status: 412, body: 'the name is taken' };
      throw error;
    }
  }
}

async function save(file: string, bytes: Buffer, expected: string | undefined): Promise<Reply> {
  if (expected !== etagOf(await readFile(file))) {
    return { status: 412, body: 'the file has changed on disk' };
  }
  await writeFileAtomic(file, bytes);
  return { status: 204, etag: etagOf(bytes) };
}

/** Renames a notebook within its own folder. */
async function move(file: string, name: string): Promise<Reply> {
  if (name !== basename(name) || name.startsWith('.') || !isNotebookPath(name))
    return { status: 400, body: 'a notebook’s name ends in .md, and names no folder' };
  const target = join(dirname(file), name);
  const taken = await lstat(target).catch(() => undefined);
  // Where the disk ignores case, a new spelling finds the file itself.
  if (taken && taken.ino !== (await lstat(file)).ino)
    return { status: 412, body: 'the name is taken' };
  await rename(file, target);
  return { status: 204 };
}

function etagOf(bytes: Buffer): string {
  return `"${createHash('sha256').update(bytes).digest('base64url')}"`;
}
