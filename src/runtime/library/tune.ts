import { describeValue } from '../../base/wording.ts';
import { timeCandidates } from '../timing/time-candidates.ts';
import { agree, runTrial, type Outcome } from './trial.ts';
import { choiceListeners, type Choice } from './variants.ts';

/** Milliseconds of timing for each variant. */
const BUDGET = 150;

/**
 * Times `work` with each variant of the library operations that it calls, and makes the fastest the
 * default on that `Gpu`. A variant whose results differ from the plainest one's cannot win. Returns
 * the winners by operation. `work` runs many times.
 */
export async function tune(work: () => unknown): Promise<Record<string, string>> {
  if (typeof work !== 'function')
    throw new TypeError(`tune: expected a function, got ${describeValue(work)}.`);
  const choices = new Map<string, Choice>();
  await listening((choice) => choices.set(choice.operation, choice), work);
  const winners: Record<string, string> = {};
  for (const [operation, choice] of choices) {
    const { variants } = choice.gpu;
    const before = variants[operation];
    let winner: string | undefined;
    try {
      winner = await findWinner(choice, work);
    } finally {
      const kept = winner ?? before;
      if (kept === undefined) delete variants[operation];
      else variants[operation] = kept;
    }
    winners[operation] = winner ?? choice.chosen;
  }
  return winners;
}

async function listening<T>(
  listener: (choice: Choice) => void,
  work: () => T | Promise<T>,
): Promise<T> {
  choiceListeners.add(listener);
  try {
    return await work();
  } finally {
    choiceListeners.delete(listener);
  }
}

/** Undefined if the variants cannot be checked. */
async function findWinner(choice: Choice, work: () => unknown): Promise<string | undefined> {
  const { gpu, operation, names } = choice;
  const warn = gpu.context.observer?.warn ?? console.warn;
  const using = (name: string) => (): unknown => ((gpu.variants[operation] = name), work());
  const tryOut = (name: string): Promise<Outcome> => {
    // A graph chooses just before it runs, so a choice belongs to the next operation that ends.
    let hasChosen = false;
    const isWanted = (): boolean => {
      const wanted = hasChosen;
      hasChosen = false;
      return wanted;
    };
    return listening(
      (made) => (hasChosen ||= made.operation === operation),
      () => runTrial(gpu, using(name), isWanted),
    );
  };

  const [plain, ...others] = names as [string, ...string[]];
  const expected = await tryOut(plain);
  const faults = new Map<string, string>();
  for (const name of others) {
    try {
      if (!agree(expected, await tryOut(name))) faults.set(name, `disagrees with '${plain}'`);
    } catch (error) {
      faults.set(name, `fails (${error instanceof Error ? error.message : error})`);
    }
  }
  if (faults.size > 0 && !agree(expected, await tryOut(plain))) {
    warn(
      `tune: ${operation} stays as it was. Its results change from run to run, so no variant ` +
        'can be checked. Give it the same inputs each time.',
    );
    return undefined;
  }
  for (const [name, fault] of faults)
    warn(`tune: the variant '${name}' of ${operation} is left out, as it ${fault} here.`);

  const right = names.filter((name) => !faults.has(name));
  const medians = (await timeCandidates(gpu, right.map(using), BUDGET)).map(({ median }) => median);
  return right[medians.indexOf(Math.min(...medians))];
}
