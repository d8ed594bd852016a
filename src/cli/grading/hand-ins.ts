// Collects the notebooks that learners handed in, from files, folders, zips and lists of links.

import { readFile, stat } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { unzipSync } from 'fflate';
import { exercisesOf } from '../../notebook/course/exercises.ts';
import { coverOf } from '../../notebook/course/hand-in.ts';
import { requireFileSize } from '../../notebook/file/limits.ts';
import { openLink } from '../../notebook/file/link.ts';
import type { Cell } from '../../notebook/model.ts';
import { openNotebook } from '../../notebook/file/parse.ts';
import { decodeText } from '../../base/decode-text.ts';
import { ChecksumError, unzipChecked } from '../../notebook/file/zip.ts';
import { causeOf } from '../errors.ts';
import { listFiles } from '../folder.ts';
import { byNumber } from '../order.ts';
import { findLinks, hasLinks, type ListedLink } from './link-list.ts';

export interface HandIn {
  /** Where it was found: a file, a file in a zip, or a line of a list. */
  place: string;
  /** The name on it, or else the one that its list gives; perhaps empty. */
  learner: string;
  cells: readonly Cell[];
  /** Why it cannot be read. It then has no cells. */
  problem?: string;
}

const LITTER = /(?:^|[/\\])(?:\.[^./\\]|~\$|__MACOSX[/\\]|(?:Thumbs\.db|desktop\.ini|Icon\r)$)/i;
const EXERCISE_FENCE = /(?:```|~~~).*\sexercise=/;
const DEEPEST_ZIP = 3;
const UNZIPPED_BYTES = 2 ** 29;

/** The hand-ins in these files, folders, zips and lists. What cannot be read is listed too. */
export async function findHandIns(
  paths: readonly string[],
  except: readonly string[] = [],
): Promise<HandIn[]> {
  const seen = new Set(except.map((path) => resolve(path)));
  const found: HandIn[] = [];
  for (const path of paths) {
    const isFolder = (await stat(path).catch(() => undefined))?.isDirectory();
    const inside = isFolder ? (await listFiles(path)).filter((file) => !LITTER.test(file)) : [];
    if (isFolder && inside.length === 0) found.push(unreadable(path, 'The folder is empty.'));
    if (!isFolder) found.push(...(await handInsAt(path)));
    for (const file of inside.sort(byNumber).map((name) => join(path, name)))
      if (!seen.has(resolve(file))) found.push(...(await handInsAt(file)));
  }
  return found;
}

export async function handInsAt(file: string): Promise<HandIn[]> {
  try {
    requireFileSize(basename(file), (await stat(file)).size, UNZIPPED_BYTES);
    return handInsIn(file, await readFile(file), { depth: 0, room: UNZIPPED_BYTES });
  } catch (error) {
    return [unreadable(file, error)];
  }
}

/** How much more a zip may unpack to, counting the zips inside it. */
interface Allowance {
  depth: number;
  room: number;
}

/** The contents decide, since a browser may save a notebook as `.md.txt`, and a list may be `.md`. */
function handInsIn(place: string, bytes: Uint8Array, allowance: Allowance): HandIn[] {
  try {
    if (/^PK[^ -~]{2}/.test(String.fromCharCode(...bytes.subarray(0, 4))))
      return handInsInZip(place, bytes, allowance);
    requireFileSize(basename(place), bytes.length);
    const text = decodeText(bytes);
    if (!EXERCISE_FENCE.test(text) && hasLinks(text)) return handInsInList(place, text);
    const { cells } = openNotebook(basename(place), bytes);
    if (exercisesOf(cells).length > 0)
      return [{ place, learner: coverOf(cells)?.name ?? '', cells }];
    if (hasLinks(text)) return handInsInList(place, text);
    return [unreadable(place, 'It has no exercise, and no link to a hand-in.')];
  } catch (error) {
    return [unreadable(place, error)];
  }
}

function handInsInList(file: string, text: string): HandIn[] {
  const counts = new Map<string, number>();
  return findLinks(file, text).map((link) => {
    const row = `${file}:${link.line}${link.learner && ` ${link.learner}`}`;
    const count = (counts.get(row) ?? 0) + 1;
    counts.set(row, count);
    const place = count > 1 ? `${row} (${count})` : row;
    try {
      const cells = cellsOfLink(link);
      return { place, learner: coverOf(cells)?.name || link.learner, cells };
    } catch (error) {
      return { ...unreadable(place, error), learner: link.learner };
    }
  });
}

function cellsOfLink({ value, wrapped }: ListedLink): readonly Cell[] {
  if (value === undefined)
    throw new Error('There is no link to a hand-in here. Ask for the one that Hand in gives.');
  try {
    return openLink(value).cells;
  } catch (error) {
    if (!wrapped) throw error;
    // The last wrapped line may be an ordinary word. That does no harm, since decoding stops at the
    // link's end.
    const whole = value + wrapped;
    return openLink(whole.length % 4 === 3 ? `${whole}A` : whole).cells;
  }
}

function handInsInZip(place: string, bytes: Uint8Array, allowance: Allowance): HandIn[] {
  if (allowance.depth >= DEEPEST_ZIP) throw new Error('It is a zip inside too many other zips.');
  const files = [...unzip(bytes, allowance)]
    .filter(([name]) => !/[/\\]$/.test(name) && !LITTER.test(name))
    .sort(([a], [b]) => byNumber(a, b));
  if (files.length === 0) throw new Error('The zip is empty.');
  // A workbook or a text document is a zip of XML, of which one part has the text.
  if (files.some(([name]) => name === '[Content_Types].xml' || name === 'mimetype')) {
    const parts = files.map(([name, part]) => (name.endsWith('.xml') ? decodeText(part) : ''));
    const text = parts
      .filter(hasLinks)
      .join('\n')
      .replace(/<\/(?:si|row|w:p|text:p)>/g, '$&\n');
    if (!text) throw new Error('No link was found in this document. Save it as CSV or as text.');
    return handInsInList(place, text);
  }
  allowance.depth++;
  const found = files.flatMap(([name, file]) =>
    handInsIn(`${place}/${readableName(name)}`, file, allowance),
  );
  allowance.depth--;
  return found;
}

function unzip(bytes: Uint8Array, allowance: Allowance): Map<string, Uint8Array> {
  let size = 0;
  try {
    unzipSync(bytes, { filter: ({ originalSize }) => ((size += originalSize), false) });
    if (size <= allowance.room) {
      allowance.room -= size;
      return unzipChecked(bytes).files;
    }
  } catch (error) {
    const part = error instanceof ChecksumError ? ` at ${error.message}` : ', or has a password';
    throw new Error(`The zip is damaged${part}.`, { cause: error });
  }
  throw new Error(`The zip unpacks to more than ${UNZIPPED_BYTES / 2 ** 20} MiB.`);
}

/** macOS writes names in UTF-8 without saying so, and Windows may write backslashes. */
function readableName(name: string): string {
  const isBytes = [...name].every((character) => character <= '\xff');
  return (isBytes ? decodeText(Buffer.from(name, 'latin1')) : name).replaceAll('\\', '/');
}

function unreadable(place: string, error: unknown): HandIn {
  return { place, learner: '', cells: [], problem: causeOf(error) };
}
