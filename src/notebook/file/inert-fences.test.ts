import { expect, test } from 'vitest';
import { inertFencesOf } from './inert-fences.ts';
import { parseNotebook } from './parse.ts';

const TOP = '```ts\n1\n```\n\n';

test.each([
  ['1. First\n\n   ```ts\n   2\n   ```', 7, /inside a list/],
  ['> ```wgsl\n> fn f() {}\n> ```', 5, /quotation/],
  ['<img src="a.png">\n```ts\n2\n```', 6, /HTML above it.*blank line/],
  ['```{ts}\n2\n```', 5, /says \{ts\}\. Write ts alone/],
  ['```{.WGSL}\n2\n```', 5, /Write WGSL alone/],
  ['```js{1,3}\n2\n```', 5, /Write js alone/],
  ['Text\n\n    ```ts\n    2\n    ```', 7, /indented/],
])('the fence in %j is reported, with its line', (text, line, message) => {
  expect(inertFencesOf(parseNotebook(TOP + text))).toEqual([
    { line, message: expect.stringMatching(message) },
  ]);
});

test.each([
  '- ```ts static\n  2\n  ```',
  '- ```json\n  2\n  ```',
  '```tsx\n2\n```',
  '<!--\n```ts\n2\n```\n-->',
  '````markdown\n```ts\n2\n```\n````',
])('%j is not meant to run', (text) => {
  expect(inertFencesOf(parseNotebook(TOP + text))).toEqual([]);
});
