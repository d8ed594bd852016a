// wesl's parser refuses some valid WGSL. It is given a text of the same length that it can read, so
// that every offset in its tree holds for the text as written.

import { blankComments, maskStrings } from './comments.ts';
import { lessThanSigns } from './template-lists.ts';

/** wesl takes no attributes before a function's body. These only filter the compiler's messages. */
const BLOCK_DIAGNOSTICS = /(?:@\s*diagnostic\s*\([^()]*\)\s*)+(?=\{)/g;
/** `a--b`, which is no decrement. */
const MINUS_NEGATIVE = /--(?=\s*[\p{XIDC}(*.~!-])/gu;

/** Each "less than" becomes `>`, which wesl never takes for a template; `lessThan` says where. */
export function parserInput(text: string): { src: string; lessThan: Set<number> } {
  const bare = blankComments(text);
  const lessThan = lessThanSigns(bare);
  const masks = lessThan.map((at): [number, string] => [at, '>']);
  for (const { index, 0: found } of bare.matchAll(BLOCK_DIAGNOSTICS)) {
    masks.push([index, ' '.repeat(found.length)]);
  }
  for (const { index } of bare.matchAll(MINUS_NEGATIVE)) masks.push([index, '+ ']);
  // In `a */* comment */ b`, wesl would see the end of a comment.
  for (const { index } of text.matchAll(/\*(?=\/[*/])/g)) {
    if (bare[index] === '*') masks.push([index + 1, /^ */.exec(bare.slice(index + 1))![0]]);
  }
  const source = maskStrings(text);
  let src = '';
  for (const [at, mask] of masks.sort(([a], [b]) => a - b)) {
    if (at >= src.length) src += source.slice(src.length, at) + mask;
  }
  return { src: src + source.slice(src.length), lessThan: new Set(lessThan) };
}
