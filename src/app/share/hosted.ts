// Notebooks that lie on the web: `#src=URL`.

import { LIMITS } from '../../notebook/file/limits.ts';
import type { Notebook } from '../../notebook/model.ts';
import { openNotebook } from '../../notebook/file/parse.ts';
import { fetchRemote } from '../files/remote.ts';

/** Gives the notebook, and the address beside which its files lie. */
export async function openHosted(address: string): Promise<{ notebook: Notebook; url: string }> {
  const given = URL.parse(
    /^(gist\.)?github\.com\//.test(address) ? `https://${address}` : address,
    document.baseURI,
  );
  if (!given || !address) throw new Error('#src= takes the address of a notebook file.');
  const url = await rawAddress(given);
  const bytes = new Uint8Array(await (await fetchRemote(url, LIMITS.fileBytes)).arrayBuffer());
  if (/^\s*<(!doctype html|html)/i.test(new TextDecoder().decode(bytes.subarray(0, 200)))) {
    throw new Error(`${url.href} is a web page. Use the address of the raw .md or .wgsl file.`);
  }
  return {
    notebook: openNotebook(url.pathname.split('/').at(-1) || url.host, bytes),
    url: url.href,
  };
}

/** GitHub's pages wrap a file in HTML; the file itself is on another host. */
async function rawAddress(url: URL): Promise<URL> {
  const file = /^\/([^/]+\/[^/]+)\/(?:blob|raw)\/(.+)/.exec(url.pathname);
  if (/^(www\.)?github\.com$/.test(url.host) && file) {
    return new URL(`https://raw.githubusercontent.com/${file[1]}/${file[2]}`);
  }
  const [, owner, id, raw] = /^\/(?:([^/]+)\/)?([\da-f]+)(\/raw\b.*)?\/?$/.exec(url.pathname) ?? [];
  if (url.host !== 'gist.github.com' || !id) return url;
  if (raw) return new URL(`https://gist.githubusercontent.com${url.pathname}`);
  return gistFile(id, url.hash).catch((error: unknown) => {
    // GitHub limits listings by network address, which a class soon uses up. A gist's first file needs no listing.
    if (!owner) throw error;
    return new URL(`https://gist.githubusercontent.com/${owner}/${id}/raw/`);
  });
}

/** The file that the address's anchor names, or else the gist's first notebook. */
async function gistFile(id: string, anchor: string): Promise<URL> {
  const listing = await fetchRemote(
    new URL(`https://api.github.com/gists/${id}`),
    LIMITS.fileBytes,
  );
  const { owner, files } = JSON.parse(await listing.text()) as {
    owner: { login: string };
    files: object;
  };
  const names = Object.keys(files);
  const name =
    names.find((name) => anchor === `#file-${name.toLowerCase().replace(/\W+/g, '-')}`) ??
    names.find((name) => /\.(md|markdown)$/i.test(name)) ??
    names.find((name) => /\.wgsl$/i.test(name));
  if (!name) throw new Error('That gist has no .md or .wgsl file.');
  return new URL(
    `https://gist.githubusercontent.com/${owner.login}/${id}/raw/${encodeURIComponent(name)}`,
  );
}
