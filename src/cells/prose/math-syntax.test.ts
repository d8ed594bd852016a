import MarkdownIt from 'markdown-it';
import { expect, test } from 'vitest';
import { mathSyntax } from './math-syntax.ts';

const markdown = new MarkdownIt().use(mathSyntax);
const formulas = (text: string) =>
  Array.from(markdown.render(text).matchAll(/<kb-math( display)?>(.*?)<\/kb-math>/gs), (match) =>
    match[1] ? `display ${match[2]}` : match[2],
  );

test.each([
  ['$a_1 * b_2 * c$ and ($\\{x\\}$).', ['a_1 * b_2 * c', '\\{x\\}']],
  ['It costs $5, or $6 with tax; US$7-US$8.', []],
  ['Pay $5 for $x$.', ['x']],
  ['$ x $, \\$y\\$ and `$z$`', []],
  ['$5 buys `a$`', []],
  ['$`\\sqrt{\\$4}`$', ['\\sqrt{\\$4}']],
  ['$a<b$', ['a&lt;b']],
  ['So $$x$$ holds', ['display x']],
  ['$$a$$ and $$b$$', ['display a', 'display b']],
  ['So\n$$\na\n=\n- b\n$$\nholds', ['display a\n=\n- b']],
  ['> $$\n> a\n> $$', ['display a']],
  ['```math\nx\n```', ['display x']],
  ['$$\nnever closed\n\ntext', []],
])('%j holds the formulas %j', (text, expected) => {
  expect(formulas(text)).toEqual(expected);
});
