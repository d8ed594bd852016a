import { expect, test } from 'vitest';
import { exercisesOf, withAnswers, type Exercise } from '../src/notebook/course/exercises.ts';
import { isRunnable } from '../src/notebook/model.ts';
import { parseNotebook } from '../src/notebook/file/parse.ts';
import { DODGES, MISTAKES } from './fixtures/course/mistakes.ts';
import { TestNotebook } from './support/session.ts';

const texts = import.meta.glob<string>(['/examples/course/*.md', '!**/README.md'], {
  query: '?raw',
  import: 'default',
  eager: true,
});
const photos = import.meta.glob<string>('/examples/*.png', {
  query: '?url',
  import: 'default',
  eager: true,
});
const lessons = new Map(
  Object.entries(texts).map(([path, text]) => [path, parseNotebook(text).cells]),
);

async function file(path: string): Promise<Blob> {
  const url = photos[`/examples/${path}`];
  if (!url) throw new Error(`There is no examples/${path}.`);
  return (await fetch(url)).blob();
}

function wrongAnswer({ id, solution }: Exercise): string {
  const [right, wrong] = MISTAKES[id]!;
  const answer = solution!.source.replace(right, wrong);
  expect(answer, `the mistake in ${id} changes nothing`).not.toBe(solution!.source);
  return answer;
}

function dodge({ id, solution }: Exercise): string {
  return DODGES[id]?.(solution!.source) ?? solution!.source;
}

test('there are at least 24 exercises, each with its own ID, a solution, a check and hints', () => {
  const exercises = [...lessons.values()].flatMap(exercisesOf);
  expect(exercises.length).toBeGreaterThanOrEqual(24);
  expect(exercises.map(({ id }) => id).sort()).toEqual(Object.keys(MISTAKES).sort());
  for (const { id, solution, checks, hints } of exercises) {
    expect(solution, id).toBeDefined();
    expect(checks, id).toHaveLength(1);
    expect(hints, id).toHaveLength(2);
  }
});

test.for([...lessons.keys()])(
  '%s: starters, mistakes and dodges fail, solutions pass',
  async (path) => {
    const cells = lessons.get(path)!;
    const exercises = exercisesOf(cells);
    const checks = exercises.flatMap(({ checks }) => checks);
    const notebook = await TestNotebook.run([...cells], { file });

    const outcome = (cell: (typeof cells)[number]) => {
      const { state, problems } = notebook.result(cell);
      const errors = problems.filter(({ severity }) => severity === 'error');
      return { state, errors: errors.map(({ message }) => message).join('\n') };
    };
    const expectChecks = (stage: string, expected: (id: string) => object) => {
      for (const cell of cells.filter((cell) => isRunnable(cell) && !checks.includes(cell))) {
        expect
          .soft(outcome(cell), `${stage}: ${cell.source}`)
          .toEqual({ state: 'done', errors: '' });
      }
      for (const { id, checks } of exercises) {
        expect.soft(outcome(checks[0]!), `${stage} of ${id}`).toEqual(expected(id));
      }
    };
    const answer = (write: (exercise: Exercise) => string) => {
      notebook.cells = withAnswers(cells, new Map(exercises.map((each) => [each.id, write(each)])));
      return notebook.run(exercises.at(-1)!.cell);
    };
    const failure = (message: RegExp) => ({
      state: 'failed',
      errors: expect.stringMatching(message),
    });

    // A starter must fail for a reason that teaches, not because its check is broken.
    expectChecks('starter', () => failure(/differ|out of bounds|data race|the limit is|takes 48/));
    await answer(wrongAnswer);
    expectChecks('mistake', (id) => failure(MISTAKES[id]![2]));
    await answer(dodge);
    expectChecks('dodge', (id) =>
      DODGES[id] ? failure(/^The numbers are right|^A Star fits/) : { state: 'done', errors: '' },
    );
    await answer(({ solution }) => solution!.source);
    expectChecks('solution', () => ({ state: 'done', errors: '' }));
  },
);
