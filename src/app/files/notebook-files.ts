import { attachedFile, cleanPath } from '../../notebook/file/attachments.ts';
import type { Notebook } from '../../notebook/model.ts';
import type { Consent } from './consent.ts';
import { courseUrl, isInCourse } from '../course/site.ts';
import { exampleFile, isExampleFile } from '../routing/examples.ts';
import { fetchRemote, StatusError } from './remote.ts';
import { fileBeside } from '../storage/folder.ts';
import type { FileLocation } from '../storage/home.ts';

const LARGEST_DOWNLOAD = 2 ** 30;

export function isAbsolute(path: string): boolean {
  return /^([a-z][\w+.-]*:|\/\/)/i.test(path);
}

/** Finds what `file(path)` and the pictures in prose name: inside the notebook, beside it, or built in. */
export class NotebookFiles {
  /** The relative paths that have been found. */
  readonly used = new Set<string>();
  /** Those of them that the text did not spell out at the time. */
  readonly #madeUp = new Set<string>();

  constructor(
    readonly notebook: () => Notebook,
    readonly beside: () => FileLocation,
    readonly consent: Consent,
    /** For a lesson, the files that its course lists. */
    readonly listed?: readonly string[],
  ) {}

  /** The files that code has asked for by a path that it worked out, for as long as there is such code. */
  get computed(): string[] {
    const mayCompute = /\bfile\b(?!\(\s*(['"])[^'"]*\1\s*\))|!\[[^\]]*\]\[/;
    return this.notebook().cells.some(({ source }) => mayCompute.test(source))
      ? [...this.#madeUp]
      : [];
  }

  readonly file = async (path: string): Promise<Blob> => {
    if (isAbsolute(path)) return fetchRemote(await this.#allowed(path), LARGEST_DOWNLOAD);
    const found = (await this.own(path)) ?? (await exampleFile(path));
    if (!this.used.has(cleanPath(path)) && !this.#isSpeltOut(path))
      this.#madeUp.add(cleanPath(path));
    this.used.add(cleanPath(path));
    return found;
  };

  /** A remote picture is given by its address, since showing one needs no permission from its host. */
  readonly picture = async (path: string): Promise<Blob | string> =>
    isAbsolute(path) ? (await this.#allowed(path)).href : this.file(path);

  /** The notebook's own file of that name, as opposed to a built-in one. */
  async own(path: string): Promise<Blob | undefined> {
    const { path: served, url } = this.beside();
    const attached = attachedFile(this.notebook(), path);
    if (attached || (!served && !url)) return attached;
    if (served) return fileBeside(served, path);
    const target = new URL(path, url);
    // A path that code makes up could carry data to the host. One that is spelt out in the text cannot.
    const isSpeltOut = this.#isSpeltOut(path);
    const isCourseFile = isInCourse(url) && isInCourse(target.href) && !target.search;
    // Asking the site for a built-in file that it lacks would log a 404.
    const isListed = this.listed?.some((file) => courseUrl(file) === target.href) ?? true;
    if (isCourseFile && !isListed && isExampleFile(cleanPath(path))) return undefined;
    if (!isCourseFile && (!isSpeltOut || target.origin !== new URL(url!).origin))
      await this.consent.require(target.origin);
    return fetchRemote(target, LARGEST_DOWNLOAD).catch((error: unknown) => {
      if (error instanceof StatusError && error.status === 404) return undefined;
      return exampleFile(path).then(
        () => undefined,
        () => Promise.reject(error),
      );
    });
  }

  #isSpeltOut(path: string): boolean {
    return this.notebook().cells.some(({ source }) => namedPaths(source).includes(path));
  }

  async #allowed(address: string): Promise<URL> {
    const url = URL.parse(address, location.href);
    if (!url || !/^https?:$/.test(url.protocol))
      throw new Error(`"${address}" is not an http or https address.`);
    await this.consent.require(url.origin);
    return url;
  }
}

/** The paths that a cell spells out: in `file('…')`, or as a picture. */
export function namedPaths(source: string): string[] {
  const pattern =
    /\bfile\(\s*(['"`])(.{1,500}?)\1|!\[[^\]\n]{0,500}\]\(\s*(?:<([^>\n]+)>|([^\s)]+))|<img\s[^>]{0,500}?src="([^"]+)"/g;
  return Array.from(source.matchAll(pattern), (match) => match.slice(2).find(Boolean)!);
}
