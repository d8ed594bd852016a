import { decode } from 'fast-png';
import { expect, test } from 'vitest';
import { isRunnable } from '../src/notebook/model.ts';
import { parseNotebook } from '../src/notebook/file/parse.ts';
import { TestNotebook } from './support/session.ts';

const notebooks = import.meta.glob<string>('/examples/*.md', {
  query: '?raw',
  import: 'default',
  eager: true,
});
const attachments = import.meta.glob<string>(['/examples/**', '!**/*.md'], {
  query: '?url',
  import: 'default',
  eager: true,
});

async function file(path: string): Promise<Blob> {
  const url = attachments[`/examples/${path}`];
  if (!url) throw new Error(`There is no examples/${path}.`);
  return (await fetch(url)).blob();
}

async function isFlat(png: Blob): Promise<boolean> {
  const { data, channels } = decode(await png.arrayBuffer());
  return data.every((value, index) => value === data[index % channels]);
}

test.for(Object.keys(notebooks))('%s runs, and its pictures show something', async (path) => {
  const { cells } = parseNotebook(notebooks[path]!);
  const runnable = cells.filter(isRunnable);
  expect(runnable).not.toEqual([]);
  const notebook = await TestNotebook.run([...cells], { file });

  for (const cell of runnable) {
    const { state, problems, outputs } = notebook.result(cell);
    const errors = problems.filter(({ severity }) => severity === 'error');
    expect({ state, errors }, cell.source).toEqual({ state: 'done', errors: [] });
    for (const output of outputs) {
      if (output.kind !== 'texture') continue;
      const png = await notebook.session.worker.call('png', output.view, output.look);
      expect(await isFlat(png), `a picture is one flat colour in:\n${cell.source}`).toBe(false);
    }
  }
});
