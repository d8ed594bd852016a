import MarkdownIt from 'markdown-it';
import { expect, test } from 'vitest';
import { exampleFile } from '../src/app/routing/examples.ts';
import { addressOfLink, PAGES } from '../src/app/manual/pages.ts';
import { anchorOf, headingsOf } from '../src/cells/prose/markdown.ts';
import { isRunnable, type Cell } from '../src/notebook/model.ts';
import { parseNotebook } from '../src/notebook/file/parse.ts';
import { TestNotebook } from './support/session.ts';

const texts = import.meta.glob<string>(['/README.md', '/docs/*.md'], {
  query: '?raw',
  import: 'default',
  eager: true,
});
const files = Object.keys(
  import.meta.glob(['/LICENSE', '/*.md', '/{docs,examples}/**'], { query: '?url' }),
);
const paths = Object.keys(texts);
const markdown = new MarkdownIt({ html: true });

const cellsOf = (path: string) => parseNotebook(texts[path]!).cells;

/** A line such as `await data.read(); // [2, 4, 6]`, which may be displayed or logged. */
const CLAIM =
  /^(?!const |let )(?:(?:display|console\.log)\((.+)\)|(\S.*)); \/\/ (-?[\d.]+|\[[-\d., [\]]+\]|'\w+')$/gm;

function withClaimsChecked(cell: Cell): Cell {
  if (cell.language !== 'ts') return cell;
  const source = cell.source.replace(CLAIM, (_, shown, bare, claimed: string) =>
    claimed.startsWith("'")
      ? `if ((${shown ?? bare}) !== ${claimed}) throw new Error("It is not ${claimed}.");`
      : `await expectClose(${shown ?? bare}, ${claimed});`,
  );
  return { ...cell, source };
}

async function failuresOf(cells: readonly Cell[]) {
  const checked = cells.map(withClaimsChecked);
  const notebook = await TestNotebook.run(checked, { file: exampleFile });
  return checked.filter(isRunnable).flatMap((cell) => {
    const { state, problems } = notebook.result(cell);
    const errors = problems.filter(({ severity }) => severity === 'error');
    return state === 'done' && errors.length === 0 ? [] : [{ state, errors, source: cell.source }];
  });
}

test.for(paths.filter((path) => cellsOf(path).some(isRunnable)))(
  'the samples of %s run, and give the values in their comments',
  async (path) => expect(await failuresOf(cellsOf(path))).toEqual([]),
);

test('a sample with a wrong value in its comment fails', async () => {
  const { cells } = parseNotebook(texts['/README.md']!.replace('// [2, 4, 6]', '// [2, 4, 7]'));
  expect(await failuresOf(cells)).toMatchObject([{ state: 'failed' }]);
});

test('no sample escapes running by standing in a list or a quotation', () => {
  const nested = paths.flatMap((path) =>
    markdown
      .parse(texts[path]!, {})
      .filter(({ level, info }) => level > 0 && /^(wgsl|[tj]s|(type|java)script)\b/i.test(info))
      .map(({ content }) => `${path}: ${content}`),
  );
  expect(nested).toEqual([]);
});

test('every relative link leads to a file and a heading, on a git host and in the app', () => {
  const links = paths.flatMap((path) => {
    const page = new DOMParser().parseFromString(markdown.render(texts[path]!), 'text/html');
    return [...page.querySelectorAll('[href], [src]')]
      .map((element) => element.getAttribute('href') ?? element.getAttribute('src')!)
      .filter((link) => !/^https?:/.test(link))
      .map((link) => ({ path, link }));
  });
  const broken = links.filter(({ path, link }) => {
    const { pathname, hash } = new URL(link, location.origin + path);
    const anchors = headingsOf(texts[pathname] ?? '').map(({ text }) => `#${anchorOf(text)}`);
    const opensInApp = path === '/README.md' || link.startsWith('#') || addressOfLink(link);
    return !files.includes(pathname) || !opensInApp || (hash && !anchors.includes(hash));
  });
  expect(links.length).toBeGreaterThan(paths.length);
  expect(broken).toEqual([]);
});

test("the README's table lists every page of the manual", () => {
  const listed = PAGES.map(({ name }) => `/docs/${name}.md`);
  expect(['/README.md', '/docs/test-data.md', ...listed].sort()).toEqual(paths.toSorted());
});
