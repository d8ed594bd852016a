import { expect, test } from 'vitest';
import { TestNotebook, ts } from '../../../tests/support/session.ts';
import { isRunnable, type Cell } from '../../notebook/model.ts';
import { parseNotebook } from '../../notebook/file/parse.ts';

// "Find the bug" has faults on purpose.
const notebooks = import.meta.glob<string>(['/examples/*.md', '!**/find-the-bug.md'], {
  query: '?raw',
  import: 'default',
  eager: true,
});

const SEED = `let seed = 1;
Math.random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;`;

/** Runs the cells, and gives a digest of each picture and the first rows of each buffer. */
async function results(cells: Cell[]): Promise<string[]> {
  const file = async (path: string) => (await fetch(`/examples/${path}`)).blob();
  const notebook = await TestNotebook.run([ts(SEED), ...cells], { file });
  const { worker } = notebook.session;
  const shown: string[] = [];
  for (const cell of cells) {
    const { state, problems, outputs } = notebook.result(cell);
    const errors = problems.filter(({ severity }) => severity === 'error');
    expect({ state, errors }, cell.source).toEqual({ state: 'done', errors: [] });
    for (const output of outputs) {
      if (output.kind === 'buffer') {
        shown.push(String(await worker.call('rows', output.view, 0, Math.min(output.length, 256))));
      } else if (output.kind === 'texture') {
        const png = await worker.call('png', output.view, output.look);
        const digest = await crypto.subtle.digest('SHA-1', await png.arrayBuffer());
        shown.push(new Uint32Array(digest).join());
      }
    }
  }
  return shown;
}

test.for(Object.keys(notebooks))('%s is clean, and shows the same when checked', async (path) => {
  const cells = parseNotebook(notebooks[path]!).cells.filter(
    (cell) => isRunnable(cell) && !cell.source.includes('bench('),
  );
  const checked = cells.map((cell) => (cell.language === 'ts' ? ts(cell.source, 'checked') : cell));
  const [expected, actual] = await Promise.all([results(cells), results(checked)]);
  expect(expected).not.toEqual([]);
  expect(actual).toEqual(expected);
});
