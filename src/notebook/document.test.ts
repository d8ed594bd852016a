import fc from 'fast-check';
import { expect, test } from 'vitest';
import { NotebookDocument, type Change } from './document.ts';
import { createCell } from './model.ts';
import { parseNotebook } from './file/parse.ts';

const FILE = '# Title\n\n~~~WGSL name=a odd\nconst a = 1;\n~~~\n\n```ts\nb\n```\n';

function open() {
  const notebook = new NotebookDocument(parseNotebook(FILE));
  const [prose, wgsl, ts] = notebook.cells.map((cell) => cell.id) as [string, string, string];
  return { notebook, prose, wgsl, ts };
}

test('an edit changes only its own part of the file', () => {
  const { notebook, ts } = open();
  notebook.edit(ts, 'c\r\nd');
  expect(notebook.toText()).toBe(FILE.replace('\nb\n', '\nc\nd\n'));
});

test('typing and cell changes are undone in the order in which they were done', () => {
  const { notebook } = open();
  const cell = createCell('ts');
  const states = [notebook.toText()];
  const typed = (...texts: string[]) => texts.forEach((text) => notebook.edit(cell.id, text));
  for (const step of [
    () => notebook.insert(cell, 1),
    () => typed('a', 'ab', 'abc'),
    () => typed('abc\n', 'abc\nd'),
    () => typed('abc\n', 'abc'),
    () => notebook.attach('a.txt', 'data:text/plain;base64,YQ=='),
    () => notebook.follow(parseNotebook('# Other\n')),
  ]) {
    step();
    states.push(notebook.toText());
  }
  expect(states.slice(1).map(() => (notebook.undo(), notebook.toText()))).toEqual(
    states.slice(0, -1).reverse(),
  );
  expect(states.slice(1).map(() => (notebook.redo(), notebook.toText()))).toEqual(states.slice(1));
});

test('undo leaves controls where they stand', () => {
  const { notebook, ts } = open();
  notebook.edit(ts, 'typed');
  notebook.setControl(ts, 'set.a', '2');
  notebook.undo();
  expect(notebook.cell(ts)).toMatchObject({ source: 'b', words: ['set.a=2'] });
});

test('prose has no words, and undo gives them back', () => {
  const { notebook, wgsl } = open();
  notebook.setLanguage(wgsl, 'prose');
  expect(notebook.cell(wgsl)?.words).toEqual([]);
  notebook.undo();
  expect(notebook.cell(wgsl)?.words).toEqual(['name=a', 'odd']);
});

test('a new step ends what could be redone', () => {
  const { notebook, prose, ts } = open();
  notebook.remove(ts);
  notebook.undo();
  notebook.remove(prose);
  expect(notebook.redo()).toBeUndefined();
});

test('only real changes are announced', () => {
  const { notebook, prose, ts } = open();
  const changes: Change[] = [];
  notebook.subscribe((change) => changes.push(change));
  notebook.edit(ts, 'b');
  notebook.move(prose, -1);
  notebook.move(ts, 3);
  notebook.setLanguage(ts, 'ts');
  notebook.setWord(ts, 'hidden', false);
  notebook.edit(ts, 'c');
  notebook.setWord(ts, 'hidden', true);
  expect(changes).toMatchObject([
    { kind: 'text', cell: ts },
    { kind: 'structure', cell: ts },
  ]);
});

test('undoing any steps restores the file, and redoing them restores the result', () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(5), fc.nat(), fc.nat(4))), (steps) => {
      const { notebook } = open();
      for (const [kind, pick, index] of steps) {
        const id = notebook.cells[pick % notebook.cells.length]?.id ?? '';
        if (kind === 0) notebook.insert(createCell('ts', `${pick}`), index);
        if (kind === 1) notebook.remove(id);
        if (kind === 2) notebook.move(id, index);
        if (kind === 3) notebook.setLanguage(id, index % 2 ? 'prose' : 'wgsl');
        if (kind === 4) notebook.setWord(id, 'hidden', index % 2 === 0);
        if (kind === 5) notebook.undo();
      }
      const result = notebook.cells;
      let undone = 0;
      while (notebook.undo()) undone++;
      expect(notebook.toText()).toBe(FILE);
      while (undone--) notebook.redo();
      expect(notebook.cells).toEqual(result);
    }),
  );
});

test('a rewrite of many cells is one step', () => {
  const cells = ['a', 'b', 'c'].map((source) => createCell('ts', source));
  const document = new NotebookDocument({ cells });
  const texts = () => document.cells.map((cell) => cell.source);
  document.rewrite(new Map(cells.map(({ id, source }) => [id, source.toUpperCase()])));
  document.undo();
  expect([texts(), document.canUndo]).toEqual([['a', 'b', 'c'], false]);
  document.redo();
  expect(texts()).toEqual(['A', 'B', 'C']);
});
