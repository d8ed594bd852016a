import { describeValue, suggest } from './wording.ts';

/**
 * Throws at an unknown option, since a misspelt one would otherwise be ignored. `internal` options
 * are accepted but never suggested.
 */
export function rejectUnknownOptions(
  subject: string,
  options: unknown,
  known: string[],
  internal?: string[],
): void {
  if (
    typeof options !== 'object' ||
    options === null ||
    Array.isArray(options) ||
    Symbol.toStringTag in options
  ) {
    throw new TypeError(
      `${subject}: expected options such as { ${known[0]}: … }, got ${describeValue(options)}.`,
    );
  }
  for (const name in options) {
    if (known.includes(name) || internal?.includes(name)) continue;
    throw new TypeError(`${subject}: there is no option '${name}'. ${suggest(name, known)}`);
  }
}
