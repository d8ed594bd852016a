import { anchorOf, headingsOf } from '../../cells/prose/markdown.ts';
import { manualAddress } from './address.ts';
import { PAGES, type Page } from './pages.ts';

/** A heading, and the text down to the next one. */
interface Section {
  page: Page;
  /** 1 for the start of a page. */
  level: number;
  title: string;
  address: string;
  text: string;
}

/** Fences are matched too, so that a comment in one is not taken for a heading. */
const FENCE_OR_HEADING = /^(`{3,})[^]*?^\1|^#{1,3} .*/gm;

export const SECTIONS: Section[] = PAGES.flatMap((page) => {
  const headings = [...page.text.matchAll(FENCE_OR_HEADING)].filter(([, fence]) => !fence);
  return headings.map((match, index) => {
    const { level, text: title } = headingsOf(match[0])[0]!;
    return {
      page,
      level,
      title: level === 1 ? page.title : title,
      address: manualAddress(page.name, level === 1 ? undefined : anchorOf(title)),
      text: page.text.slice(match.index, headings[index + 1]?.index),
    };
  });
});

export function wordsOf(query: string): string[] {
  return query.toLowerCase().split(/\s+/).filter(Boolean);
}

/** The sections that hold every word: first those that they name, then by how often they occur. */
export function searchSections(query: string): Section[] {
  const words = wordsOf(query);
  const scoreOf = ({ title, text }: Section): number => {
    const counts = words.map((word) => text.toLowerCase().split(word).length - 1);
    const isNamed = words.every((word) => title.toLowerCase().includes(word));
    return isNamed ? Number.MAX_SAFE_INTEGER : Math.min(...counts);
  };
  return SECTIONS.map((section) => ({ section, score: scoreOf(section) }))
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score)
    .map(({ section }) => section);
}
