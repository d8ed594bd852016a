// Blanks out comments and strings without moving any offset.

/** Only `printf` takes a string; WGSL itself has none. */
export const STRING = /"(?:[^"\\\n]|\\.)*"/;

/** WGSL has more line breaks than JavaScript. */
const LINE_COMMENT = /\/\/[^\n\v\f\r\u0085\u2028\u2029]*/;

/** Replaces comments with spaces and strings with a padded 0, so that offsets stay. */
export function blankComments(source: string): string {
  return mask(source, (comment) => ' '.repeat(comment.length));
}

/** Replaces strings with a padded 0, which a WGSL parser can read. */
export function maskStrings(source: string): string {
  return source.includes('"') ? mask(source, (comment) => comment) : source;
}

function mask(source: string, ofComment: (comment: string) => string): string {
  const opening = new RegExp(String.raw`${LINE_COMMENT.source}|\/\*|${STRING.source}`, 'g');
  let result = '';
  for (let match; (match = opening.exec(source));) {
    if (match[0] === '/*') opening.lastIndex = endOfBlockComment(source, opening.lastIndex);
    const found = source.slice(match.index, opening.lastIndex);
    result += source.slice(result.length, match.index);
    result += found.startsWith('"') ? '0'.padEnd(found.length) : ofComment(found);
  }
  return result + source.slice(result.length);
}

/** Block comments nest in WGSL, which no regular expression can follow. */
export function endOfBlockComment(source: string, from: number): number {
  const delimiter = /\/\*|\*\//g;
  delimiter.lastIndex = from;
  for (let depth = 1; depth > 0;) {
    const match = delimiter.exec(source);
    if (!match) return source.length;
    depth += match[0] === '/*' ? 1 : -1;
  }
  return delimiter.lastIndex;
}
