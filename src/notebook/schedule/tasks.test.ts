import { expect, test } from 'vitest';
import { withContinuations } from './continuations.ts';
import { createCell } from '../model.ts';
import { Run } from './run.ts';
import { CONTINUATIONS, Tasks, type Task } from './tasks.ts';
import { unedited } from '../typescript/edits.ts';

const PAUSES = [
  'await 0; note();',
  'await (0, later()); note();',
  'await await later(); note();',
  'try { await later().then(() => { throw 1; }); } catch { note(); }',
  'await later().then((note)).then(...[() => 1]).finally(() => 2);',
  'await Promise.reject().catch(note);',
  'await Promise.all([later(), (async () => { await later(); note(); })()]);',
  'for await (const _ of [later()]) note();',
  'for await (const _ of (async function* () { await later(); note(); yield; })()) break;',
  'for await (const _ of (async function* () { try { yield; } finally { await later(); } })()) break; note();',
  'await { then: (resolve) => setTimeout(resolve) }; note();',
  'const o = { a: `${await later()}` }; note();',
];

function start(source: string, tasks: Tasks<Task>, note: () => void) {
  const task: Task = { run: new Run(createCell('ts')), kind: 'cell' };
  const later = () => new Promise((resolve) => setTimeout(resolve));
  const { code } = withContinuations(unedited(source));
  const body = new Function(CONTINUATIONS, 'later', 'note', `return async () => { ${code} }`);
  return { task, done: tasks.within(task, body(tasks.cellContinuations(), later, note)) };
}

test('after every kind of pause, code is in the task that began it, and no other code is', async () => {
  const tasks = new Tasks<Task>();
  const seen = PAUSES.map((): unknown[] => []);
  const started = PAUSES.map((source, at) =>
    start(source, tasks, () => seen[at].push(tasks.current)),
  );
  for (const { done } of started) {
    await done;
    expect(tasks.current).toBeUndefined();
  }
  expect(seen.map((all, at) => all.map((task) => task === started[at].task))).toEqual(
    PAUSES.map(() => [true]),
  );
});

test('the work of a released run unwinds at its next pause', async () => {
  const notes: number[] = [];
  const { task, done } = start(
    'try { await later(); note(); } finally { note(); }',
    new Tasks(),
    () => notes.push(1),
  );
  task.run.release();
  await expect(done).rejects.toThrow('run again, or deleted');
  expect(notes).toHaveLength(1);
});
