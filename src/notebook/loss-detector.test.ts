import fc from 'fast-check';
import { expect, test } from 'vitest';
import { NotebookDocument } from './document.ts';
import { LossDetector } from './loss-detector.ts';
import { createCell } from './model.ts';
import { parseNotebook } from './file/parse.ts';
import { serializeNotebook } from './file/serialize.ts';

const ACTIONS =
  'type type type overtype erase add remove move attach detach undo undo redo elsewhere restore reload'.split(
    ' ',
  );

/** A page, with a clock that stands still, so that no version is kept merely for its age. */
function openPage(text: string, versions: string[]) {
  const [document, losses] = [new NotebookDocument(parseNotebook(text)), new LossDetector()];
  document.subscribe((change) => {
    const loss = losses.note(change, document.notebook, 0);
    if (loss) versions.push(serializeNotebook(loss.notebook));
  });
  return document;
}

test('every word and file that was ever on the page is still there, or in a version', () => {
  const anyStep = fc.tuple(fc.constantFrom(...ACTIONS), fc.nat(99));
  const property = fc.property(fc.array(anyStep, { minLength: 10, maxLength: 60 }), (steps) => {
    const versions: string[] = [];
    const words: string[] = [];
    const word = () => words[words.push(`w${String(words.length).padStart(3, '0')}abcdefgh`) - 1];
    let document = openPage(`\`\`\`ts\n${word()}\n\`\`\`\n`, versions);
    for (const [action, pick] of steps) {
      if (document.cells.length === 0) document.insert(createCell('ts'), 0);
      const { id, source } = document.cells[pick % document.cells.length];
      const paths = [...(document.notebook.attachments?.keys() ?? [])];
      const type = (start: string) =>
        [...` ${word()}`].reduce((text, key) => (document.edit(id, text + key), text + key), start);
      const actions: Record<string, () => unknown> = {
        type: () => type(source),
        overtype: () => type(''),
        erase() {
          // By Backspace, up to the start of a word.
          const end = Math.max(0, source.lastIndexOf(' '));
          for (let length = source.length; length >= end; length--)
            document.edit(id, source.slice(0, length));
        },
        add: () => document.insert(createCell('ts'), pick % 3),
        remove: () => document.remove(id),
        move: () => document.move(id, pick % 3),
        attach: () => document.attach(`${pick % 2}.bin`, `data:;base64,${word()}`),
        detach: () => paths.length > 0 && document.attach(paths[0], undefined),
        undo: () => document.undo(),
        redo: () => document.redo(),
        elsewhere: () =>
          document.follow(
            parseNotebook(
              `${versions[pick % versions.length] ?? ''}\n\n${word()}`.replace(/^\[.*$/gm, ''),
            ),
          ),
        restore: () =>
          versions.length > 0 && document.replace(parseNotebook(versions[pick % versions.length])),
        reload: () => (document = openPage(document.toText(), versions)),
      };
      actions[action]();
      const all = [document.toText(), ...versions].join();
      expect(words.filter((one) => !all.includes(one))).toEqual([]);
    }
  });
  fc.assert(property, { numRuns: 100 });
});

test('corrections, and undoing what one version holds, keep no more versions', () => {
  const versions: string[] = [];
  const document = openPage('```ts\n\n```\n', versions);
  const [{ id }] = document.cells;
  for (const text of ['one', 'onee', 'one', 'one\ntwo', 'one\ntwo\nthree']) document.edit(id, text);
  expect(versions).toHaveLength(1);
  for (let step = 0; step < 2; step++) document.undo();
  expect(versions.slice(1)).toEqual(['```ts\none\ntwo\nthree\n```\n']);
});
