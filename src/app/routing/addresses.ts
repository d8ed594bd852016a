import { exercisesOf } from '../../notebook/course/exercises.ts';
import { requireFileSize } from '../../notebook/file/limits.ts';
import { createCell, type Notebook } from '../../notebook/model.ts';
import { openNotebook, parseNotebook } from '../../notebook/file/parse.ts';
import { serializeNotebook } from '../../notebook/file/serialize.ts';
import { AnswersHome } from '../course/answers-home.ts';
import {
  courseFile,
  courseUrl,
  isInCourse,
  loadCourse,
  placeOf,
  type Place,
} from '../course/site.ts';
import { exampleText } from './examples.ts';
import { BrowserHome } from '../storage/browser-home.ts';
import { fileAddress, FolderHome } from '../storage/folder-home.ts';
import { createFile, readFile } from '../storage/folder.ts';
import type { Home } from '../storage/home.ts';
import { loadRecord } from '../storage/records.ts';

export const WELCOME = 'example=welcome';
/** Follows an address that is to show compactly, in another page's frame. */
export const EMBED = '&embed';

export interface Loaded {
  notebook: Notebook;
  home: Home;
  /** Whether its home does not hold this text yet. */
  unsaved?: boolean;
  /** What the app had written to its file, before another program saved that without some of it. */
  overwritten?: Notebook;
  /** Given for a lesson, and for a copy of one. */
  place?: Place;
}

/** Each kind of address, `#KIND=VALUE`, and how to load it. `value` is as the address spells it. */
const LOADERS: Record<string, (value: string, address: string) => Promise<Loaded>> = {
  async new() {
    return { notebook: blankNotebook(), home: new BrowserHome({}, 'new') };
  },

  async example(name, address) {
    return {
      notebook: parseNotebook(await exampleText(decode(name))),
      home: new BrowserHome({}, address),
    };
  },

  async samples(name, address) {
    const { pageNotebook } = await import('../manual/pages.ts');
    return { notebook: pageNotebook(decode(name)), home: new BrowserHome({}, address) };
  },

  async nb(value, address) {
    const { openLink } = await import('../../notebook/file/link.ts');
    return { notebook: openLink(decode(value)), home: new BrowserHome({}, address) };
  },

  async src(value, address) {
    const { openHosted } = await import('../share/hosted.ts');
    // An address may be given as it is, or escaped as a whole.
    const { notebook, url } = await openHosted(/^https?%3A/i.test(value) ? decode(value) : value);
    if (exercisesOf(notebook.cells).length > 0) return withKeptAnswers(notebook, url, address);
    return { notebook, home: new BrowserHome({ url }, address) };
  },

  async lesson(value, address) {
    const path = decode(value);
    const url = courseUrl(path);
    const place = placeOf(await loadCourse(), url);
    if (!place) throw new Error(`This course has no lesson "${path}".`);
    const bytes = new Uint8Array(await (await courseFile(path)).arrayBuffer());
    return { ...withKeptAnswers(openNotebook(path, bytes), url, address), place };
  },

  async notebook(id) {
    const { record, unsaved } = await loadRecord(id);
    // A copy of a lesson opens even when its course is gone.
    const course = isInCourse(record.url) ? await loadCourse().catch(() => undefined) : undefined;
    const place = course && placeOf(course, record.url!);
    return { ...(await BrowserHome.open(record, unsaved)), unsaved, place };
  },

  async file(value) {
    const path = decode(value);
    if (/\.(md|markdown)$/i.test(path)) return FolderHome.open(path);
    // Saving writes Markdown, which must not replace a file of another kind.
    const notebook = openNotebook(path, (await readFile(path))!.bytes);
    return { notebook, home: new BrowserHome({ path }, fileAddress(path)) };
  },
};

export async function loadAddress(address: string): Promise<Loaded> {
  const [kind = ''] = address.split('=', 1);
  if (!Object.hasOwn(LOADERS, kind)) throw new Error('The address does not name a notebook.');
  return LOADERS[kind]!(address.slice(kind.length + 1), address);
}

/** Someone else's notebook, or a page of the manual, is not one to come back to unasked. */
export function isWorthReopening(address: string): boolean {
  return !/^(nb|src|samples)=/.test(address);
}

/** A file from the reader's disk becomes a notebook in this browser. */
export async function loadUpload(file: File): Promise<Loaded> {
  requireFileSize(file.name, file.size);
  const notebook = openNotebook(file.name, new Uint8Array(await file.arrayBuffer()));
  return { notebook, home: new BrowserHome(), unsaved: true };
}

/** Makes a new file in the served folder. */
export async function createInFolder(): Promise<Loaded> {
  const text = serializeNotebook(blankNotebook());
  for (let count = 1; ; count++) {
    const path = `untitled${count > 1 ? `-${count}` : ''}.md`;
    if (await createFile(path, text)) return FolderHome.open(path);
  }
}

function blankNotebook(): Notebook {
  return { cells: [createCell('prose', '# Untitled'), createCell('wgsl'), createCell('ts')] };
}

function withKeptAnswers(published: Notebook, url: string, address: string): Loaded {
  const home = new AnswersHome(published, url, address);
  return { notebook: home.answered, home };
}

/** A link that was cut within an escape still has to say that it is incomplete. */
function decode(value: string): string {
  try {
    return decodeURIComponent(value);
  } catch {
    return value;
  }
}
