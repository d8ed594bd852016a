// Phrases for error messages.

import { distance } from 'fastest-levenshtein';

/** The candidate that `name` is most likely a misspelling of, if any is close enough. */
export function closestName(name: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  let bestDistance = Math.min(name.length, Math.max(3, name.length / 3 + 1));
  for (const candidate of candidates) {
    const apart = distance(name.toLowerCase(), candidate.toLowerCase());
    if (apart < bestDistance) [best, bestDistance] = [candidate, apart];
  }
  return best;
}

/** A sentence to follow "there is no `name`": the likely one, or else all there are. */
export function suggest(name: string, candidates: Iterable<string>): string {
  const names = [...candidates];
  const closest = closestName(name, names);
  if (closest !== undefined) return `Did you mean '${closest}'?`;
  return names.length > 0 ? `Expected one of: ${names.join(', ')}.` : 'There are none.';
}

/** A JavaScript value in a few words, to follow "got". */
export function describeValue(value: unknown): string {
  if (typeof value === 'string') return `the string ${JSON.stringify(value.slice(0, 40))}`;
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value !== 'object' || value === null) return String(value);
  if (value instanceof Promise) return "a Promise (is an 'await' missing?)";
  if (Array.isArray(value)) return `an array of ${value.length}`;
  const tag = Object.prototype.toString.call(value).slice('[object '.length, -1);
  if (tag === 'Object') return 'an object';
  return `${/^[AEIO]/.test(tag) ? 'an' : 'a'} ${tag}${'length' in value ? ` of ${value.length}` : ''}`;
}
