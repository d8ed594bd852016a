/** Words and numbers, the operators that the search must see whole, and any other mark. */
const TOKEN = /(\d[\w.]*)|([\p{XIDS}_]\p{XIDC}*)|<[<=]|[!=]=|&&|\|\||[^\s\u0085\u200e\u200f]/gu;

/**
 * The offsets of each `<` that means "less than", by the specification's template list discovery:
 * https://www.w3.org/TR/WGSL/#template-list-discovery. `code` must have no comments.
 */
export function lessThanSigns(code: string): number[] {
  const signs = new Set<number>();
  /** The signs that may yet open a list, with the depth of brackets at each. */
  let pending: { index: number; depth: number }[] = [];
  let [depth, isAfterName, skipped] = [0, false, -1];
  const dropNested = (): void => {
    while (pending.length > 0 && pending.at(-1)!.depth >= depth) pending.pop();
  };
  for (const { 0: token, 2: word, index } of code.matchAll(TOKEN)) {
    if (index === skipped) continue;
    if (token === '<') {
      signs.add(index);
      if (isAfterName) pending.push({ index, depth });
    } else if (token === '>') {
      // A list ends at the first `>` of `>>` or `>=` too.
      if (pending.at(-1)?.depth === depth) signs.delete(pending.pop()!.index);
      else if (code[index + 1] === '=') skipped = index + 1;
    } else if (token === '(' || token === '[') {
      depth++;
    } else if (token === ')' || token === ']') {
      dropNested();
      depth = Math.max(0, depth - 1);
    } else if (token === '&&' || token === '||') {
      dropNested();
    } else if (/^[=;{:]$/.test(token) && !isInPath(code, index)) {
      [pending, depth] = [[], 0];
    }
    isAfterName = word !== undefined && word !== 'true' && word !== 'false';
  }
  return [...signs];
}

/** WESL adds `::`, as in `array<package::shapes::Circle>`. */
function isInPath(code: string, index: number): boolean {
  return code[index] === ':' && (code[index - 1] === ':' || code[index + 1] === ':');
}
