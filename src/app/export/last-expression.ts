import { compileScript, RESULT, type Script } from '../../notebook/typescript/script.ts';

/**
 * The cell's text with its last expression passed to `displayResult`. Undefined if it ends in none, or
 * in a call that `isSilent` says has no result.
 */
export function withResultDisplayed(
  source: string,
  script: Script,
  isSilent: (callee: string) => boolean,
): string | undefined {
  const marked = script.body.lastIndexOf(`;${RESULT} = (`);
  if (marked < 0) return undefined;
  const before = script.body.slice(0, marked).split('\n');
  const { line, column } = script.locate({
    line: before.length,
    column: before.at(-1)!.length + 1,
  });
  const lines = source.split('\n').slice(0, line - 1);
  const start = lines.reduce((offset, { length }) => offset + length + 1, column - 1);
  const rest = source.slice(start);
  const callee = /^(?:await\s+)?([\p{ID_Continue}$]+)(?:\.\w+)?\(/u.exec(rest)?.[1];
  if (callee && isSilent(callee)) return undefined;

  // Comments and types may follow the expression, so its end is found by trying each from the last.
  for (const { index } of [...rest.matchAll(/;|\/[/*]|$/gm)].reverse()) {
    const expression = rest.slice(0, index).trimEnd();
    const after = rest.slice(expression.length);
    const wrapped = `${source.slice(0, start)}await displayResult(${expression})${after}`;
    // A bracket that has landed in a comment closes nothing, and so does not parse.
    if (parses(wrapped)) return wrapped;
  }
  return undefined;
}

export function parses(source: string): boolean {
  try {
    compileScript(source);
    return true;
  } catch {
    return false;
  }
}
