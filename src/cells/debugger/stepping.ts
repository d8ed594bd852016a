// Moving through a recording. A position is the index of the step that has just run.

import type { Trace, TraceStep } from '../../sandbox/protocol/debug.ts';

type Steps = readonly TraceStep[];
type Direction = 1 | -1;

/** The nearest step in `direction` at which to stop, or else that end of the recording. */
export function seek(
  steps: Steps,
  from: number,
  direction: Direction,
  stopsAt: (step: TraceStep) => boolean = () => true,
): number {
  let at = from + direction;
  while (steps[at] && !stopsAt(steps[at]!)) at += direction;
  return Math.max(0, Math.min(at, steps.length - 1));
}

/** Passes over the steps of any function that is called on the way. */
export function stepOver(steps: Steps, from: number, direction: Direction): number {
  return seek(steps, from, direction, ({ depth }) => depth <= steps[from]!.depth);
}

export function valuesText(values: TraceStep['values']): string {
  return values.map(({ name, text }) => `${name} = ${text}`).join(', ');
}

/** `tile` for `tile[3]`, which is another element in each invocation. */
const variableOf = (name: string): string => name.replace(/\[.*\]/, '');

/** The latest values at each line of a cell, up to a position. */
export function valuesByLine(steps: Steps, at: number, cell: string): Map<number, string> {
  const lines = new Map<number, Map<string, TraceStep['values'][number]>>();
  for (const step of steps.slice(0, at + 1)) {
    if (step.cell !== cell || step.values.length === 0) continue;
    const latest = lines.get(step.line) ?? new Map();
    lines.set(step.line, latest);
    for (const value of step.values) latest.set(variableOf(value.name), value);
  }
  return new Map([...lines].map(([line, latest]) => [line, valuesText([...latest.values()])]));
}

/** Each variable that has had a value so far, with the position of its latest. */
export function variablesUpTo(steps: Steps, at: number): Map<string, number> {
  const latest = new Map<string, number>();
  for (const [index, { values }] of steps.slice(0, at + 1).entries())
    for (const { name } of values) latest.set(variableOf(name), index);
  return latest;
}

const runsOf = (steps: Steps, site: number): number[] =>
  steps.flatMap((step, index) => (step.site === site ? index : []));

/** A variable of one step, in every invocation, at the same occurrence of the same statement. */
export function acrossInvocations(
  { invocations }: Trace,
  steps: Steps,
  at: number,
  variable: string,
): (TraceStep['values'][number] | undefined)[] {
  const { site, values } = steps[at]!;
  const occurrence = runsOf(steps, site).indexOf(at);
  const place = values.findIndex(({ name }) => variableOf(name) === variable);
  return invocations.map(
    (other) => other.steps[runsOf(other.steps, site)[occurrence] ?? -1]?.values[place],
  );
}

/**
 * The matching position in another invocation's recording or, if it never got there, the last that
 * both share.
 */
export function counterpart(steps: Steps, at: number, other: Steps): number {
  const sites = new Set(other.map(({ site }) => site));
  const runs = new Map([...sites].map((site) => [site, runsOf(other, site)]));
  let shared = 0;
  for (const { site } of steps.slice(0, at + 1)) shared = runs.get(site)?.shift() ?? shared;
  return shared;
}
