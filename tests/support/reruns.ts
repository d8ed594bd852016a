// Random notebooks, changed at random, against a plain model of a fresh top-to-bottom run.

import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createCell, type Cell } from '../../src/notebook/model.ts';

export interface NotebookUnderTest {
  cells: Cell[];
  /** The ids of the cells that started to run since the last action. */
  ran: string[];
  runAll(): Promise<void>;
  run(cell: Cell, source?: string): Promise<void>;
  arrange(cells: Cell[]): Promise<void>;
  result(cell: Cell): {
    state: string;
    staleFrom?: string;
    waitingFor?: string;
    problems: readonly { severity: string }[];
  };
  shown(cell: Cell): Promise<string[]>;
}

interface Setting {
  notebook(): NotebookUnderTest;
  numRuns: number;
  /** Declares `weights()`, a buffer of 1 and 2 that is made at its first use, and an `optimizer`. */
  prelude: string;
}

const kernelText = (add: number | string) => `
@group(0) @binding(0) var<storage, read_write> into: array<u32>;
@group(0) @binding(1) var<storage> other: array<u32>;
@compute @workgroup_size(2)
fn blend(@builtin(global_invocation_id) id: vec3u) { into[id.x] = into[id.x] * 3 + other[id.x] + ${add}; }`;

/** The values that one cell of the model works with. */
interface Model {
  a: string;
  b: string;
  n: number;
  get(name: string): any;
  /** The contents of the buffer of that name. */
  touch(name: string, writes?: boolean): Uint32Array;
  buffer(...values: number[]): object;
  show(values: ArrayLike<number>): void;
}

/** A kind of cell. In its names, `a` and `b` stand for two buffers. */
interface Kind {
  weight: number;
  source(step: Step): string;
  uses?: string[];
  declares?: string[];
  manual?: boolean;
  /** What it means. It returns the value of the names that it declares. */
  effect(model: Model): unknown;
}

interface Step {
  kind: string;
  a: string;
  b: string;
  n: number;
}

const blending: Kind = {
  weight: 10,
  source: ({ a, b }) => `blend({ into: ${a}, other: ${b} }, { threads: 2 }); display(${a});`,
  uses: ['blend', 'a', 'b'],
  effect({ a, b, get, touch, show }) {
    // It is refused before it writes, but after the debugger has read its inputs.
    if (get(a) === get(b)) throw new Error(String(touch(a)));
    const [into, other] = [touch(a, true), touch(b)];
    for (const i of [0, 1]) into[i] = into[i] * 3 + other[i] + get('blend').add;
    show(into);
  },
};

const PLAIN: Record<string, Kind> = {
  kernel: {
    weight: 2,
    source: ({ n }) => kernelText(n),
    declares: ['blend'],
    effect: ({ n }) => ({ add: n }),
  },
  broken: {
    weight: 1,
    source: () => kernelText('nothing'),
    declares: ['blend'],
    effect: ({ get }) => get('nothing'),
  },
  make: {
    weight: 2,
    source: ({ a, n }) => `const ${a} = gpu.buffer('u32', [${n}, ${n + 1}]);`,
    declares: ['a'],
    effect: ({ n, buffer }) => buffer(n, n + 1),
  },
  write: {
    weight: 4,
    source: ({ a, n }) => `${a}.slice(1).write([${n}]);`,
    uses: ['a'],
    effect: ({ a, n, touch }) => (touch(a, true)[1] = n),
  },
  show: {
    weight: 5,
    source: ({ a }) => `(await ${a}.read()).join(' ')`,
    uses: ['a'],
    effect: ({ a, touch, show }) => show(touch(a)),
  },
  destroy: {
    weight: 1,
    source: ({ a }) => `${a}.destroy();`,
    uses: ['a'],
    effect({ a, get, touch }) {
      get(a).destroyed = false;
      touch(a, true);
      get(a).destroyed = true;
    },
  },
  throw: {
    weight: 1,
    source: ({ a, n }) => `${a}.write([${n}]); throw new Error('after a write');`,
    uses: ['a'],
    effect: ({ a, n, touch, get }) => get(`nothing${(touch(a, true)[0] = n)}`),
  },
  blend: blending,
  alias: {
    weight: 1,
    source: ({ a, b }) => `const ${a} = ${b};`,
    uses: ['b'],
    declares: ['a'],
    effect: ({ b, get }) => get(b),
  },
  clone: {
    weight: 2,
    source: ({ a, b }) => `const ${a} = ${b}.clone();`,
    uses: ['b'],
    declares: ['a'],
    effect: ({ b, touch, buffer }) => buffer(...touch(b)),
  },
};

const PAUSE = 'new Promise((resolve) => setTimeout(resolve))';

/** Cells that skip runs, outlast them, or keep state outside names and buffers. */
const UNRULY: Record<string, Kind> = {
  manual: { ...blending, weight: 3, manual: true },
  promise: {
    weight: 2,
    source: ({ n }) => `const pending = ${PAUSE}.then(() => gpu.buffer('u32', [${n}, 0]));`,
    declares: ['pending'],
    effect: ({ n, buffer }) => buffer(n, 0),
  },
  resolve: {
    weight: 3,
    source: ({ a }) => `const ${a} = await pending;`,
    uses: ['pending'],
    declares: ['a'],
    effect: ({ get }) => get('pending'),
  },
  begin: {
    weight: 2,
    source: ({ a, n }) => `let open; const gate = new Promise((resolve) => (open = resolve));
      const target = ${a};
      const job = (async () => { await gate; try { target.write([${n}]); } catch {} })();`,
    uses: ['a'],
    declares: ['open', 'job'],
    effect: ({ a, n, get }) => ({ buffer: get(a), n }),
  },
  finish: {
    weight: 3,
    source: () => 'open(); await job;',
    uses: ['job'],
    effect({ get }) {
      const job = get('job');
      if (!job.isDone && !job.buffer.destroyed) job.buffer.data[0] = job.n;
      job.isDone = true;
    },
  },
  train: {
    weight: 3,
    source: ({ n }) => `weights().write([(await weights().read())[0] * 2 + ${n}]);`,
    uses: ['library'],
    effect: ({ n, get }) => (get('library').weights[0] = get('library').weights[0] * 2 + n),
  },
  infer: {
    weight: 3,
    source: () => `[...await weights().read(), optimizer.learningRate].join(' ')`,
    uses: ['library'],
    effect: ({ get, show }) => show([...get('library').weights, get('library').rate]),
  },
  rate: {
    weight: 2,
    source: ({ n }) => `void (optimizer.learningRate += ${n});`,
    uses: ['library'],
    effect: ({ n, get }) => (get('library').rate += n),
  },
};

interface Outcome {
  state: string;
  shown: string[];
  /** Who gave it each name, and who last wrote each buffer that it touched. */
  sources: string[];
}

function freshRun(cells: Cell[], steps: Map<string, Step>, kinds: Record<string, Kind>): Outcome[] {
  const scope = new Map<string, { by: string; value: any }>();
  return cells.map(({ id }) => {
    const step = steps.get(id)!;
    const { uses = [], declares = [], effect } = kinds[step.kind];
    const named = (name: string) => (name === 'a' || name === 'b' ? step[name] : name);
    const used = uses.map(named);
    const outcome: Outcome = {
      state: 'done',
      shown: [],
      sources: used.map((name) => scope.get(name)?.by ?? ''),
    };
    const get = (name: string) => scope.get(name)!.value;
    const model: Model = {
      ...step,
      get,
      touch(name, writes) {
        const buffer = get(name);
        outcome.sources.push(buffer.writer);
        if (buffer.destroyed) throw new Error();
        if (writes) buffer.writer = id;
        return buffer.data;
      },
      buffer: (...values) => ({ data: Uint32Array.from(values), writer: id }),
      show: (values) => outcome.shown.push(Array.from(values).join(' ')),
    };
    let value;
    try {
      if (used.some((name) => scope.has(name) && !get(name))) outcome.state = 'waiting';
      else value = (used.forEach(get), effect(model));
    } catch {
      outcome.state = 'failed';
    }
    for (const name of declares) scope.set(named(name), { by: id, value });
    return outcome;
  });
}

type Check = (
  notebook: NotebookUnderTest,
  now: Outcome[],
  before: Map<string, Outcome>,
  asked?: string,
) => unknown;

/** Calls `check` after every change. With `isUnruly`, a cell may also be added and left unrun. */
async function explore(setting: Setting, isUnruly: boolean, check: Check) {
  const prelude: Kind = {
    weight: 0,
    source: () => setting.prelude,
    declares: ['library'],
    effect: () => ({ weights: Float32Array.of(1, 2), rate: 1 }),
  };
  const kinds = isUnruly ? { ...PLAIN, ...UNRULY, prelude } : PLAIN;
  const anyKind = fc.oneof(
    ...Object.entries(kinds).map(([kind, { weight }]) => ({
      weight,
      arbitrary: fc.constant(kind),
    })),
  );
  const pair = fc.shuffledSubarray(['p', 'q', 'r'], { minLength: 2, maxLength: 2 });
  const anyStep = fc
    .tuple(anyKind, pair, fc.nat(9))
    .map(([kind, [a, b], n]): Step => ({ kind, a, b, n }));
  const actions = ['edit', 'edit', 'move', 'move', 'delete', 'insert', 'rerun', 'rerun'];
  const anyAction = fc.record({
    action: fc.constantFrom(...actions, ...(isUnruly ? ['add'] : [])),
    at: fc.nat(1000),
    to: fc.nat(1000),
    step: anyStep,
  });
  const first = (kind: string, a = 'p', n = 1): Step => ({ kind, a, b: '', n });
  const start = [
    first('kernel'),
    ...['p', 'q', 'r'].map((a, n) => first('make', a, n)),
    ...(isUnruly ? [first('prelude'), first('promise'), first('begin')] : []),
  ];
  const notebook = setting.notebook();
  const property = fc.asyncProperty(
    fc.array(anyStep, { minLength: 4, maxLength: 9 }),
    fc.array(anyAction, { minLength: 8, maxLength: 12 }),
    async (more, changes) => {
      const steps = new Map<string, Step>();
      const cellOf = (step: Step) => {
        const { source, declares, manual } = kinds[step.kind];
        const cell = createCell(
          declares?.[0] === 'blend' ? 'wgsl' : 'ts',
          source(step),
          manual ? ['manual'] : [],
        );
        steps.set(cell.id, step);
        return cell;
      };
      notebook.cells = [...start, ...more].map(cellOf);
      await notebook.runAll();
      for (const { action, at, to, step } of changes) {
        const { cells } = notebook;
        if (cells.length === 0) break;
        const before = new Map(
          freshRun(cells, steps, kinds).map((outcome, i) => [cells[i].id, outcome]),
        );
        let cell = cells[at % cells.length];
        const rest = cells.filter((other) => other !== cell);
        const made = cellOf(step);
        const withMade = cells.toSpliced(to % cells.length, 0, made);
        const isAlike =
          made.language === cell.language && String(made.words) === String(cell.words);
        if (action === 'delete') await notebook.arrange(rest);
        else if (action === 'move')
          await notebook.arrange(rest.toSpliced(to % cells.length, 0, cell));
        else if (action === 'add') await notebook.arrange(withMade);
        else if (action === 'rerun') await notebook.run(cell);
        else if (action === 'edit' && isAlike) {
          steps.set(cell.id, step);
          await notebook.run(cell, made.source);
        } else {
          notebook.cells = withMade;
          await notebook.run((cell = made));
        }
        const asked = ['delete', 'move', 'add'].includes(action) ? undefined : cell.id;
        await check(notebook, freshRun(notebook.cells, steps, kinds), before, asked);
      }
    },
  );
  await fc.assert(property, {
    numRuns: setting.numRuns,
    interruptAfterTimeLimit: 100_000,
    markInterruptAsFailure: true,
  });
}

export function testReruns(setting: Setting) {
  const outcomeOf = async (notebook: NotebookUnderTest, cell: Cell) => ({
    state: notebook.result(cell).state,
    shown: await notebook.shown(cell),
  });

  describe('random edits, moves, deletions and re-runs', () => {
    test('leave the outputs of a fresh run, and run no cell whose sources are the same', async () => {
      let spared = 0;
      await explore(setting, false, async (notebook, now, before, asked) => {
        expect(await Promise.all(notebook.cells.map((cell) => outcomeOf(notebook, cell)))).toEqual(
          now.map(({ state, shown }) => ({ state, shown })),
        );
        notebook.cells.forEach(({ id }, index) => {
          const [old, { sources }] = [before.get(id), now[index]];
          const isAffected =
            id === asked ||
            old!.state === 'waiting' ||
            String(old!.sources) !== String(sources) ||
            sources.some((source) => notebook.ran.includes(source));
          if (isAffected) return;
          expect(notebook.ran).not.toContain(id);
          spared++;
        });
      });
      expect(spared).toBeGreaterThan(30 * setting.numRuns);
    });

    test('among skipped cells, late work and lazy weights, leave those outputs or say that they may not', async () => {
      let [compared, excused] = [0, 0];
      await explore(setting, true, async (notebook, now) => {
        let hasRaced = false;
        for (const [index, cell] of notebook.cells.entries()) {
          const { state, staleFrom, problems } = notebook.result(cell);
          hasRaced ||= problems.some(({ severity }) => severity === 'warning');
          if (hasRaced || staleFrom || state === 'idle' || state === 'waiting') excused++;
          else {
            expect([cell.source, await outcomeOf(notebook, cell)]).toEqual([
              cell.source,
              { state: now[index].state, shown: now[index].shown },
            ]);
            compared++;
          }
        }
      });
      // Marking everything would pass too.
      expect(compared).toBeGreaterThan(2 * excused);
    });
  });
}
