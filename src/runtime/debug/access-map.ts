import type { Variable } from '../../wgsl/instrument/sites.ts';
import type { Triple } from '../../wgsl/reflect/reflection.ts';
import type { WgslType } from '../../wgsl/layout/types.ts';
import { eachAccess, type Access, type AccessCounts, type Invocation } from './accesses.ts';
import { invocationText, type CallLog } from './log.ts';
import { RaceFinder } from './races.ts';

/** Which invocation read and wrote which element, for some workgroups of a dispatch. @internal */
export interface AccessMap {
  kernel: string;
  invocations: { id: Triple; label: string; workgroup: string; counts: AccessCounts }[];
  /** The index of the invocation that was asked for, if it touched any memory. */
  chosen?: number;
  /** `length` is in elements. A texture's are its texels, in rows of `width`. */
  variables: { name: string; space: 'storage' | 'workgroup'; length: number; width?: number }[];
  /** `invocation` and `variable` are indices. `phase` counts the barriers that it has passed. */
  accesses: {
    invocation: number;
    variable: number;
    element: number;
    kind: 'read' | 'write' | 'atomic';
    phase: number;
    line: number;
    /** Whether it is out of bounds, or part of a race. */
    isFaulty: boolean;
  }[];
  /** Whether the dispatch had more invocations or accesses than these. */
  isPartial: boolean;
}

const MOST = { invocations: 256, accesses: 8192, records: 200_000 };

/**
 * Maps the first workgroups of a call, and always the one that holds `around`, or else the first
 * race.
 */
export function accessMapOf(whole: CallLog, around?: Triple): AccessMap {
  const log = {
    ...whole,
    history: { ...whole.history, starts: whole.history.starts.slice(0, MOST.records) },
  };
  const all: Access[] = [];
  const races: [Access, Access][] = [];
  const finder = new RaceFinder(
    () => true,
    (write, other) => races.push([write, other]),
  );
  const met = eachAccess(log, (access) => (all.push(access), finder.add(access)));
  // Whole workgroups, in the order of their first invocations.
  const groups = [...new Set(met.map(({ workgroup }) => workgroup))];
  const ranks = new Map(groups.map((group, rank) => [group, rank]));
  const byRank = (a: Invocation, b: Invocation): number =>
    ranks.get(a.workgroup)! - ranks.get(b.workgroup)!;
  const racing = new Set(races.flat());
  const chosen = around && met.find(({ id }) => String(id) === String(around));
  const race = races.find((pair) => !chosen || pair.some(({ by }) => by === chosen)) ?? [];
  const leads = [chosen, ...race.map(({ by }) => by)].filter((lead) => lead !== undefined);
  const urgency = (it: Invocation): number =>
    Number(leads.includes(it)) + Number(leads.some(({ workgroup }) => workgroup === it.workgroup));
  const kept = new Set(
    met.toSorted((a, b) => urgency(b) - urgency(a) || byRank(a, b)).slice(0, MOST.invocations),
  );
  const shown = met.filter((invocation) => kept.has(invocation)).sort(byRank);
  const indices = new Map(shown.map((invocation, index) => [invocation, index]));
  const variables = log.variables.map((variable) => describe(variable, log));
  const known = variables.map(({ length }) => length);
  const wanted = all.filter(({ by, variable }) => variable && indices.has(by));
  wanted.sort((a, b) => Math.sign(urgency(b.by)) - Math.sign(urgency(a.by)));
  const accesses = wanted.slice(0, MOST.accesses).flatMap((access) => {
    const { by, site, number, offset, phase } = access;
    const variable = number & 0xffff;
    const { width } = variables[variable]!;
    const { type } = access.variable!;
    const [x, y] = [(offset << 16) >> 16, offset >> 16];
    const element = type ? Math.floor((offset | 0) / unitOf(type)) : x + y * (width ?? 0);
    const isOutside =
      element < 0 ||
      (known[variable]! > 0 && element >= known[variable]!) ||
      (!!width && (x < 0 || x >= width));
    if (!known[variable])
      variables[variable]!.length = Math.max(variables[variable]!.length, element + 1);
    const kinds = site.isAtomic
      ? (['atomic'] as const)
      : (['read', 'write'] as const).filter((kind) => site[`${kind}s`]);
    return kinds.map((kind) => ({
      invocation: indices.get(by)!,
      variable,
      element,
      kind,
      phase,
      line: site.place.line,
      isFaulty: isOutside || racing.has(access),
    }));
  });
  return {
    kernel: log.kernel,
    invocations: shown.map(({ id, counts }) => ({
      id,
      label: invocationText(log, id),
      workgroup: invocationText(
        log,
        id.map((side, axis) => Math.floor(side / log.workgroupSize[axis]!)) as Triple,
      ),
      counts,
    })),
    chosen: chosen && indices.get(chosen),
    variables,
    accesses,
    isPartial:
      shown.length < met.length ||
      wanted.length > MOST.accesses ||
      whole.history.missed > 0 ||
      whole.history.starts.length > MOST.records,
  };
}

/**
 * Describes a variable for the map. A length of 0 means unknown, and is later taken from the
 * accesses.
 */
function describe(
  { name, space, type }: Variable,
  { extents }: CallLog,
): AccessMap['variables'][number] {
  const extent = extents.get(name);
  if (!type) {
    const [width = 0, height = 0] = (extent ?? []) as number[];
    return { name, space: 'storage', length: width * height, width };
  }
  const isOpen = type.kind === 'array' && type.count === undefined;
  const bytes = (extent as number | undefined) ?? (isOpen ? 0 : type.size);
  return {
    name,
    space: space === 'workgroup' ? space : 'storage',
    length: Math.ceil(bytes / unitOf(type)),
  };
}

/** The bytes of an element: that of the innermost array, or in a lone struct one word. */
function unitOf(type: WgslType): number {
  if (type.kind === 'array')
    return type.element.kind === 'array' ? unitOf(type.element) : type.stride;
  return type.kind === 'struct' ? 4 : type.size;
}
