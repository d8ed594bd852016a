// Earlier states of notebooks, by scope: a record's id, a served file, or a lesson's address.
// What is stored here is kept for ever: add fields, never change one.
//
//   SCOPE                    the versions of format 1, as one list
//   [SCOPE, TIME]            a version
//   [SCOPE, 'file', DIGEST]  the `data:` URL of an attachment that its versions name
//   [SCOPE, 'written']       what was last written to a served file

import { createStore, del, get, getMany, promisifyRequest, set, setMany } from 'idb-keyval';
import type { Attachments } from '../../notebook/model.ts';
import { recallAll, remember } from './local.ts';

/** A notebook at an earlier time. */
export interface Version {
  time: number;
  /** Without attachments. */
  text: string;
  /** The start of what was removed next. */
  lost?: string;
  /** Its attachments, as paths and digests. Absent where they were not kept. */
  files?: [path: string, digest: string][];
}

/** What the app last wrote to a served file, and the lines of it that were typed in the app. */
export interface Written {
  text: string;
  typed: string[];
}

/** The latest versions all stay, as many as fit in these; before them, a few of every age. */
const LATEST = { most: 250, least: 10, characters: 2 ** 25 };
const OLDER = 50;
const NOTE = 'version:';

const store = createStore('kernelbook-versions', 'versions');
const digests = new WeakMap<Attachments, Version['files']>();
let lastTime = 0;
let storing: Promise<unknown> = Promise.resolve();

/** Before it returns, the text is safe from a reload. If storage is failing, the save says so. */
export function keepVersion(
  scope: string,
  { text, lost }: Pick<Version, 'text' | 'lost'>,
  attachments?: Attachments,
): void {
  const version = { time: (lastTime = Math.max(Date.now(), lastTime + 1)), text, lost };
  remember(noteKey(scope, version), { scope, version });
  storing = storing
    .then(async () => {
      const files = attachments && (await keepFiles(scope, attachments));
      await addVersions(scope, [{ ...version, files }]);
      remember(noteKey(scope, version), undefined);
    })
    .catch(() => {});
}

/** Resolves when the versions so far are stored, files and all. */
export async function versionsStored(): Promise<void> {
  await storing;
}

/** The latest first. */
export async function listVersions(scope: string): Promise<Version[]> {
  await recoverNotes();
  const [old = [], versions] = await Promise.all([
    get<Version[]>(scope, store),
    store('readonly', (table) => promisifyRequest<Version[]>(table.getAll(timesOf(scope)))),
  ]);
  return [...old, ...versions].sort((a, b) => b.time - a.time);
}

export async function listScopes(): Promise<string[]> {
  await recoverNotes();
  const keys = await keysIn();
  return [...new Set(keys.map((key) => String([key].flat()[0])))];
}

/** `files` has the `data:` URL of each digest that they name and the scope may lack. */
export async function addVersions(
  scope: string,
  versions: readonly Version[],
  files: ReadonlyMap<string, string> = new Map(),
): Promise<void> {
  await setMany(
    [
      ...versions.map((version): [IDBValidKey, unknown] => [[scope, version.time], version]),
      ...[...files].map(([digest, url]): [IDBValidKey, unknown] => [[scope, 'file', digest], url]),
    ],
    store,
  );
  await thin(scope, versions[0]?.text.length ?? 0);
}

/** The `data:` URL of each digest that the versions name. */
export async function filesOf(
  scope: string,
  versions: readonly Version[],
): Promise<Map<string, string>> {
  const named = [
    ...new Set(versions.flatMap(({ files = [] }) => files.map(([, digest]) => digest))),
  ];
  const urls = await getMany<string | undefined>(
    named.map((digest) => [scope, 'file', digest]),
    store,
  );
  return new Map(named.flatMap((digest, index) => (urls[index] ? [[digest, urls[index]]] : [])));
}

/** For a notebook that has moved. */
export async function copyVersions(from: string, to: string): Promise<void> {
  const versions = await listVersions(from);
  await addVersions(to, versions, await filesOf(from, versions));
}

export async function forgetVersions(scope: string): Promise<void> {
  await recoverNotes();
  await Promise.all([del(scope, store), remove(IDBKeyRange.bound([scope], [scope, []]))]);
}

export function lastWritten(scope: string): Promise<Written | undefined> {
  return get<Written>([scope, 'written'], store).catch(() => undefined);
}

export function noteWritten(scope: string, written: Written | undefined): void {
  const key = [scope, 'written'];
  // The file is the notebook's home, so saving does not depend on this.
  (async () => (written ? set(key, written, store) : del(key, store)))().catch(() => {});
}

/** Of `times`, latest first, the one whose loss leaves the smallest gap for its age. */
export function leastNeeded(times: readonly number[], latest: number): number {
  const gaps = times
    .slice(latest, -1)
    .map(
      (time, index) =>
        (times[latest + index - 1]! - times[latest + index + 1]!) / (times[0]! - time + 1),
    );
  return times[latest + gaps.indexOf(Math.min(...gaps))]!;
}

async function thin(scope: string, length: number): Promise<void> {
  const latest = Math.max(
    LATEST.least,
    Math.min(LATEST.most, Math.floor(LATEST.characters / length)),
  );
  let times = (await keysIn(timesOf(scope))).map((key) => (key as [string, number])[1]).reverse();
  // In batches, since finding the files that no version names means reading them all.
  if (times.length <= latest + OLDER + 10) return;
  while (times.length > latest + OLDER) {
    const dropped = leastNeeded(times, latest);
    times = times.filter((time) => time !== dropped);
    await remove([scope, dropped]);
  }
  const versions = await store('readonly', (table) =>
    promisifyRequest<Version[]>(table.getAll(timesOf(scope))),
  );
  const named = new Set(versions.flatMap(({ files = [] }) => files.map(([, digest]) => digest)));
  for (const key of await keysIn(filesIn(scope)))
    if (!named.has((key as string[])[2]!)) await remove(key);
}

async function keepFiles(scope: string, attachments: Attachments): Promise<Version['files']> {
  if (attachments.size === 0) return [];
  if (!digests.has(attachments)) {
    const { default: crc } = await import('crc-32');
    digests.set(
      attachments,
      [...attachments].map(([path, url]) => [path, `${url.length}-${crc.bstr(url) >>> 0}`]),
    );
  }
  const files = digests.get(attachments)!;
  const stored = (await keysIn(filesIn(scope))).map((key) => (key as string[])[2]);
  for (const [path, digest] of files)
    if (!stored.includes(digest)) await set([scope, 'file', digest], attachments.get(path), store);
  return files;
}

/** Stores what pages that closed had only noted. */
async function recoverNotes(): Promise<void> {
  await storing;
  for (const { scope, version } of recallAll<{ scope: string; version: Version }>(NOTE)) {
    if (!(await get([scope, version.time], store))) await addVersions(scope, [version]);
    remember(noteKey(scope, version), undefined);
  }
}

function noteKey(scope: string, { time }: Version): string {
  return `${NOTE}${time}:${scope}`;
}

function timesOf(scope: string): IDBKeyRange {
  return IDBKeyRange.bound([scope, -Infinity], [scope, Infinity]);
}

function filesIn(scope: string): IDBKeyRange {
  return IDBKeyRange.bound([scope, 'file'], [scope, 'file', []]);
}

function keysIn(range?: IDBKeyRange): Promise<IDBValidKey[]> {
  return store('readonly', (table) => promisifyRequest(table.getAllKeys(range)));
}

function remove(keys: IDBValidKey | IDBKeyRange): Promise<void> {
  return store('readwrite', (table) => promisifyRequest(table.delete(keys)));
}
