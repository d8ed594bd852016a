// Where things go in the access map. In each phase data flows down: from the elements that are read,
// through the invocations, to the elements that are written.

import type { AccessMap } from '../../sandbox/protocol/debug.ts';

export type Access = AccessMap['accesses'][number];

/** An array up to this long is drawn whole; of a longer one, only the elements that are touched. */
const DRAWN_WHOLE = 32;
const GAP = 20;

export interface Strip {
  variable: number;
  /** The horizontal centre of each element, by its index. */
  places: Map<number, number>;
}

export interface Phase {
  phase: number;
  /** One for each invocation, element and kind. */
  accesses: Access[];
  read: Strip[];
  written: Strip[];
}

export interface Layout {
  width: number;
  /** The distance from one element to the next. */
  pitch: number;
  /** The horizontal centre of each invocation, by its index. */
  invocations: Map<number, number>;
  phases: Phase[];
}

const ascending = (values: number[]): number[] => [...new Set(values)].sort((a, b) => a - b);

export function elementLabel({ width }: AccessMap['variables'][number], element: number): string {
  return width ? `${element % width},${Math.floor(element / width)}` : String(element);
}

export function layOut(map: AccessMap, invocations: number[], accesses: Access[]): Layout {
  const elements = map.variables.map(({ length }, variable) =>
    ascending([
      ...Array(length <= DRAWN_WHOLE ? length : 0).keys(),
      ...accesses.filter((access) => access.variable === variable).map(({ element }) => element),
    ]),
  );
  const labels = [
    ...invocations.map((index) => shortLabel(map.invocations[index]!.label)),
    ...elements.flatMap((all, index) => all.map((at) => elementLabel(map.variables[index]!, at))),
  ];
  const pitch = Math.max(26, ...labels.map(({ length }) => 6 * length + 10));
  // A strip is at least as wide as its name.
  const widthOf = (variable: number): number =>
    Math.max(elements[variable]!.length * pitch, 7 * map.variables[variable]!.name.length) + GAP;
  const rowWidth = (row: number[]): number => row.reduce((sum, at) => sum + widthOf(at), 0);

  const phases = [...Map.groupBy(distinct(accesses), ({ phase }) => phase)]
    .sort(([a], [b]) => a - b)
    .map(([phase, accesses]) => {
      const row = (isRead: boolean): number[] =>
        ascending(accesses.flatMap((it) => ((it.kind === 'read') === isRead ? it.variable : [])));
      return { phase, accesses, read: row(true), written: row(false) };
    });
  const width = Math.max(
    invocations.length * pitch + GAP,
    ...phases.flatMap(({ read, written }) => [rowWidth(read), rowWidth(written)]),
  );
  const spread = (items: number[], middle: number): Map<number, number> =>
    new Map(items.map((item, index) => [item, middle + (index - (items.length - 1) / 2) * pitch]));
  const strips = (row: number[]): Strip[] =>
    row.map((variable, index) => {
      const left = (width - rowWidth(row)) / 2 + rowWidth(row.slice(0, index));
      return { variable, places: spread(elements[variable]!, left + widthOf(variable) / 2) };
    });
  return {
    width,
    pitch,
    invocations: spread(invocations, width / 2),
    phases: phases.map((it) => ({ ...it, read: strips(it.read), written: strips(it.written) })),
  };
}

/** `3,4` for `(3, 4)`. */
export function shortLabel(label: string): string {
  return label.replace(/[() ]/g, '');
}

function distinct(accesses: Access[]): Access[] {
  const groups = Map.groupBy(accesses, ({ phase, invocation, variable, element, kind }) =>
    [phase, invocation, variable, element, kind].join(),
  );
  return [...groups.values()].map((same) => same.find(({ isFaulty }) => isFaulty) ?? same[0]!);
}
