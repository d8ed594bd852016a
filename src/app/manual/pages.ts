// The files of docs/, with the links that work on a git host turned into the app's addresses.

import readme from '../../../README.md?raw';
import { isText } from '../../notebook/kinds.ts';
import type { Cell, Notebook } from '../../notebook/model.ts';
import { parseNotebook } from '../../notebook/file/parse.ts';
import { COURSE } from '../course/site.ts';
import { manualAddress } from './address.ts';

const TEXTS = import.meta.glob<string>('../../../docs/*.md', {
  query: '?raw',
  import: 'default',
  eager: true,
});
const FOLDER = '../../../docs/';

export interface Page {
  name: string;
  title: string;
  summary: string;
  text: string;
}

/** In the order of the README's table, which is the only list of them. */
export const PAGES: Page[] = Array.from(
  readme.matchAll(/^\| \[(.+?)\]\(docs\/([\w-]+)\.md\) *\| (.+?) *\|$/gm),
).flatMap(([, title, name, summary]) => {
  const text = TEXTS[`${FOLDER}${name}.md`];
  return text ? [{ name: name!, title: title!, summary: summary!, text }] : [];
});

export function findPage(name: string): Page | undefined {
  return PAGES.find((page) => page.name === name);
}

/** The address for a link in a page, if it leads to something that the app holds. */
export function addressOfLink(link: string): string | undefined {
  const [, name, anchor] = /^([\w-]+)\.md(?:#(.+))?$/.exec(link) ?? [];
  if (name) return manualAddress(name, anchor);
  const [, lesson, example] = /^\.\.\/examples\/(course\/)?([\w-]+)\.md$/.exec(link) ?? [];
  if (!example) return undefined;
  if (!lesson) return `example=${example}`;
  return example === 'README' ? COURSE : `lesson=${example}.md`;
}

/** A page is a notebook, whose code cells are its samples. */
export function pageNotebook(name: string): Notebook {
  const page = findPage(name);
  if (!page) throw new Error(`The manual has no page "${name}".`);
  return { cells: parseNotebook(page.text).cells.map(withAddresses) };
}

function withAddresses(cell: Cell): Cell {
  if (!isText(cell)) return cell;
  const source = cell.source.replace(/(?<=\]\()[^\s)]+(?=\))/g, (link) => {
    const address = addressOfLink(link);
    return address ? `#${address}` : link;
  });
  return { ...cell, source };
}
