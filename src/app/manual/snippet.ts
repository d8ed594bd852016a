const LENGTH = 180;
/** How much text may stand before the word that was found. */
const LEAD = 50;

/**
 * The passage of a section's Markdown that holds most of the words, as plain text. It comes in
 * pieces, of which every second is one of the words.
 */
export function snippetOf(markdown: string, words: readonly string[]): string[] {
  const text = plainText(markdown);
  const escaped = words.map((word) => word.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
  const pattern = new RegExp(`(${escaped.join('|')})`, 'gi');
  const wordsFrom = (start: number): number => {
    const passage = text.slice(start, start + LENGTH - LEAD).toLowerCase();
    return words.filter((word) => passage.includes(word)).length;
  };
  const places = Array.from(text.matchAll(pattern), ({ index }) => index);
  const [best = 0] = places.sort((a, b) => wordsFrom(b) - wordsFrom(a));
  const start = best > LEAD ? Math.min(best, text.indexOf(' ', best - LEAD) + 1 || best) : 0;
  const end = text.indexOf(' ', start + LENGTH);
  const passage = end < 0 ? text.slice(start) : `${text.slice(start, end)} …`;
  return `${start > 0 ? '… ' : ''}${passage}`.split(pattern);
}

function plainText(markdown: string): string {
  return markdown
    .replace(/^#.*|^`{3,}.*|^\|[-:| ]+$|^ *- /gm, '')
    .replace(/\[([^\]]+)\]\([^\s)]+\)/g, '$1')
    .replace(/^\| | \|$|\*\*|`/gm, '')
    .replace(/ \| /g, ' · ')
    .replace(/\s+/g, ' ')
    .trim();
}
