import { expect, test } from 'vitest';
import { followLine } from './breakpoints.ts';

const TEXT = 'fn f() {\n  let a = 1;\n  let b = a * 2;\n}';

test.each([
  ['lines added above and below', '// f\nfn f() {\n  let a = 1;\n  let b = a * 2;\n  g();\n}', 4],
  ['a line removed above', 'fn f() {\n  let b = a * 2;\n}', 2],
  ['its own edit, under a new line', 'fn f() {\n  let a = 1;\n  g();\n  let b = a * 3;\n}', 4],
  ['its own deletion', 'fn f() {\n  let a = 1;\n}', undefined],
])('a breakpoint follows %s', (_, after, line) => {
  expect(followLine(TEXT, 3, after)).toBe(line);
});
