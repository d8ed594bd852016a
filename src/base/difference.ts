/** The one stretch in which two texts differ. */
export interface Difference {
  start: number;
  removed: string;
  added: string;
}

export function differenceOf(before: string, after: string): Difference {
  const shorter = Math.min(before.length, after.length);
  let [start, tail] = [0, 0];
  while (start < shorter && before.charCodeAt(start) === after.charCodeAt(start)) start++;
  if (isLowSurrogate(before, start) || isLowSurrogate(after, start)) start = Math.max(0, start - 1);
  const fromEnd = (text: string): number => text.charCodeAt(text.length - 1 - tail);
  while (start + tail < shorter && fromEnd(before) === fromEnd(after)) tail++;
  if (tail > 0 && isLowSurrogate(before, before.length - tail)) tail--;
  const middle = (text: string): string => text.slice(start, text.length - tail);
  return { start, removed: middle(before), added: middle(after) };
}

/** The second half of a character such as an emoji, which must not be parted from the first. */
function isLowSurrogate(text: string, index: number): boolean {
  return (text.charCodeAt(index) & 0xfc00) === 0xdc00;
}
