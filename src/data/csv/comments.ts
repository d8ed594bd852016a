// Lines that begin with `#`. A cell may begin so too: `#ff8800`, `#N/A`, or the name `# of items`.

export interface Comment {
  line: number;
  /** Without its `#`. */
  text: string;
}

/** A quoted cell is matched only to pass over the lines within it. */
const COMMENT_OR_QUOTED = /^[ \t]*#+(?! of )(?: (.*))?$|(?<=^|[,;|\t ])"[^"]*(?:""[^"]*)*"/gm;
const LEADING = /(?:[ \t,;]*\n|[ \t]*#+(?! of )(?: .*)?(?:\n|$))/y;

/** The text with the comments above its first row made blank, and the last of them. */
export function withoutLeadingComments(
  text: string,
  skipped: Set<number>,
): { text: string; last?: Comment } {
  let [line, end, last] = [1, 0, undefined as Comment | undefined];
  for (; end < text.length; line++) {
    LEADING.lastIndex = end;
    const found = skipped.has(line) ? /^.*\n?/.exec(text.slice(end))![0] : LEADING.exec(text)?.[0];
    if (!found) break;
    const said = found.replace(/^\s*#+/, '').trim();
    if (!skipped.has(line) && found.includes('#') && /[^-=#\s]/.test(said))
      last = { line, text: said };
    end += found.length;
  }
  return { text: '\n'.repeat(line - 1) + text.slice(end), last };
}

/** The text with every comment made blank; undefined if it has none. */
export function withoutComments(text: string): string | undefined {
  if (!text.includes('#')) return undefined;
  const bare = text.replace(COMMENT_OR_QUOTED, (found) => (found.startsWith('"') ? found : ''));
  return bare.length < text.length ? bare : undefined;
}
