import { fill } from '../../wgsl/instrument/format.ts';
import type { StepKind } from '../../wgsl/instrument/sites.ts';
import type { Triple } from '../../wgsl/reflect/reflection.ts';
import { idAt, inOrder, invocationText, siteAt, valuesAt, type CallLog } from './log.ts';

/** A statement that has just run, a condition just tested, or a function just entered. */
export interface TraceStep {
  /** The same for every run of one statement, in all invocations. */
  site: number;
  kind: StepKind;
  module?: string;
  line: number;
  function: string;
  /** 0 in the entry point. A statement that calls a function comes after that function's steps. */
  depth: number;
  /** What it declared, assigned, tested or returned: `sum`, `tile[3]`, `condition`, `return`. */
  values: { name: string; text: string }[];
}

/** More would take longer to send to the page than anyone would wait. */
const MOST_STEPS = 150_000;

/** The steps of each invocation. In a long recording, those other than `chosen` are cut short first. */
export function stepsOf(
  log: CallLog,
  chosen: Triple,
): { invocations: { id: Triple; label: string; steps: TraceStep[] }[]; isComplete: boolean } {
  const { history } = log;
  const byInvocation = Map.groupBy(inOrder(history), (start) => String(idAt(history, start)));
  let isComplete = history.missed === 0;
  const invocations = [...byInvocation].map(([key, starts]) => {
    const id = idAt(history, starts[0]!);
    const room = key === String(chosen) ? MOST_STEPS : MOST_STEPS / byInvocation.size;
    isComplete &&= starts.length <= room;
    const stack: string[] = [];
    const steps = starts.slice(0, room).flatMap((start): TraceStep[] => {
      const site = siteAt(log, history, start);
      if (site.kind !== 'step') return [];
      // WGSL has no recursion, so a function is on the stack at most once.
      if (stack.includes(site.function)) stack.length = stack.indexOf(site.function);
      const depth = stack.length;
      if (site.step !== 'return') stack.push(site.function);
      const next = valuesAt(history, start);
      const values = site.values.map(({ name, value }) => ({
        name: fill(name, next),
        text: fill(value, next),
      }));
      const { module, line } = site.place;
      return [
        {
          site: history.words[start]! & 0xffff,
          kind: site.step,
          module,
          line,
          function: site.function,
          depth,
          values,
        },
      ];
    });
    return { id, label: invocationText(log, id), steps };
  });
  return { invocations, isComplete };
}
