import { script, style } from 'virtual:reader';
import sandbox from 'virtual:sandbox-worker';
import { parseNotebook } from '../../notebook/file/parse.ts';
import { isText } from '../../notebook/kinds.ts';

const START = `document.body.append(Object.assign(document.createElement('script'), {
  text: JSON.parse(document.getElementById('reader').text),
}));`;

export function htmlOf(text: string, title: string): string {
  const hasMath = parseNotebook(text).cells.some(
    ({ language, source }) => isText({ language }) && /\$|kb-math/.test(source),
  );
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>${title.replaceAll('&', '&amp;').replaceAll('<', '&lt;')}</title>
<link rel="icon" href="data:,">
<style>${hasMath ? style : style.replace(/@font-face\{[^}]*KaTeX[^}]*\}/g, '')}</style>
</head>
<body>
<kb-reader></kb-reader>
<noscript>This notebook needs JavaScript.</noscript>
${part('notebook', text)}
${part('sandbox', sandbox)}
${part('reader', script)}
<script>${START}</script>
</body>
</html>
`;
}

/** With no `<` left in it, no text can end its element. `reader/parts.ts` reads it back. */
function part(id: string, text: string): string {
  const json = JSON.stringify(text).replaceAll('<', '\\u003c');
  return `<script type="application/json" id="${id}">${json}</script>`;
}
