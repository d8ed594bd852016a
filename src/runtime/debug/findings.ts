// Turns the log records of a call into printed lines, faults and warnings.

import { fill, floatOfBits } from '../../wgsl/instrument/format.ts';
import type { Section } from '../../wgsl/instrument/log-layout.ts';
import type { SourceSpan, Site } from '../../wgsl/instrument/sites.ts';
import type { Triple } from '../../wgsl/reflect/reflection.ts';
import {
  eachAccess,
  noCounts,
  type Access,
  type AccessCounts,
  type Invocation,
} from './accesses.ts';
import { missedBarrier } from './barriers.ts';
import { idAt, inOrder, invocationText, siteAt, valuesAt, type CallLog } from './log.ts';
import { RaceFinder } from './races.ts';

/** Something that a kernel did, at a place in its text as written. */
export interface Finding {
  kind: 'bounds' | 'race' | 'barrier' | 'loop-limit' | 'assert' | 'nan' | 'partial';
  message: string;
  /** The imported module that the place is in. */
  module?: string;
  line: number;
  column: number;
  length: number;
  /** The `global_invocation_id`, or a fragment's pixel. */
  invocation?: Triple;
  /** The `label` that the text was compiled with. @internal */
  label: string;
  /** What the observer knew the call by. @internal */
  tag?: unknown;
}

/** A failed `assert`, or what a checked call found. */
export class KernelError extends Error {
  override readonly name = 'KernelError';
  readonly findings: Finding[];

  constructor(findings: Finding[]) {
    const lines = findings.map(
      ({ module, line, column, message }) =>
        `${module === undefined ? '' : `${module}:`}${line}:${column}: ${message}`,
    );
    super(lines.join('\n'));
    this.findings = findings;
  }
}

/** What `printf` wrote in one call, ordered by invocation. */
export interface Prints {
  kernel: string;
  lines: {
    /** The `global_invocation_id`, or a fragment's pixel. */
    invocation: Triple;
    /** The same, spelt with as many sides as the grid has: `5`, `(3, 4)`. */
    label: string;
    text: string;
  }[];
  /** How many more did not fit in the log. */
  dropped: number;
}

/** What a call with `check` resolves with, if it found no fault. */
export interface CheckReport {
  /** False if the log filled up: then races and counts cover only a part of the call. */
  isComplete: boolean;
  warnings: Finding[];
  /** The greatest counts of any one invocation. */
  most: AccessCounts;
  total: AccessCounts;
}

const MOST_OF_A_KIND = 3;

export function printsOf(log: CallLog): Prints | undefined {
  const { print, kernel } = log;
  const lines = inOrder(print).map((start) => {
    const [site, id] = [siteAt(log, print, start) as Site & { kind: 'print' }, idAt(print, start)];
    return {
      invocation: id,
      label: invocationText(log, id),
      text: fill(site.format, valuesAt(print, start)).replace(/\n$/, ''),
    };
  });
  return lines.length + print.missed > 0 ? { kernel, lines, dropped: print.missed } : undefined;
}

/** Failed asserts, accesses out of bounds and loops that were stopped: the first invocation at each place. */
export function faultsOf(log: CallLog): Finding[] {
  const asserts = firstAtEachSite(
    log,
    'assert',
    (site, who) =>
      site.kind === 'assert' && `assert(${site.condition}) failed in invocation ${who}.`,
  );
  const bounds = firstAtEachSite(log, 'bounds', (site, who, next) => {
    if (site.kind !== 'bounds') return false;
    if (site.sides) {
      const [texel, size] = [0, 1].map(() =>
        [next() | 0, next() | 0, next() | 0].slice(0, site.sides),
      );
      return `texel (${texel!.join(', ')}) of ${site.name} is out of bounds in invocation ${who}: it has ${size!.join('×')}.`;
    }
    const [index, length] = [next(), next()];
    const wrapped =
      !site.isSigned && index >= 2 ** 31
        ? ` That index is ${index | 0}, wrapped round in a u32.`
        : '';
    return `${site.name}[${site.isSigned ? index | 0 : index}] is out of bounds in invocation ${who}: its length is ${length}.${wrapped}`;
  });
  // Of nested loops that ran out together, the one that had gone round most is to blame.
  const [worst] = log.loop.starts.toSorted(
    (a, b) => valuesAt(log.loop, b)() - valuesAt(log.loop, a)(),
  );
  const loops = firstAtEachSite(
    { ...log, loop: { ...log.loop, starts: worst === undefined ? [] : [worst] } },
    'loop',
    (_, who) =>
      `this loop was stopped at the cap of ${log.loopLimit.toLocaleString('en-US')} iterations in invocation ${who}, so the results are incomplete.`,
  );
  return [...loops, ...bounds, ...asserts];
}

/** Finds races and missed barriers, and counts accesses. `written` names the bindings that the kernel may write. */
export function checkHistory(
  log: CallLog,
  written: ReadonlySet<string>,
  entry: SourceSpan,
): { faults: Finding[]; report: CheckReport } {
  const races = new Map<Site, Finding>();
  const workgroupNames = log.variables
    .filter(({ space }) => space === 'workgroup')
    .map(({ name }) => name);
  const finder = new RaceFinder(
    (name) => written.has(name) || workgroupNames.includes(name),
    (write, other) => {
      if (races.has(write.site) || races.size === MOST_OF_A_KIND) return;
      races.set(
        write.site,
        finding(log, 'race', write.site.place, raceText(log, write, other), write.by.id),
      );
    },
  );
  let accesses = 0;
  const invocations = eachAccess(log, (access) => (accesses++, finder.add(access)));
  const [most, total] = [noCounts(), noCounts()];
  for (const { counts } of invocations) {
    for (const key of Object.keys(counts) as (keyof AccessCounts)[]) {
      most[key] = Math.max(most[key], counts[key]);
      total[key] += counts[key];
    }
  }
  // Only the earliest NaN is reported, since the later ones often come from it.
  const firstNan = { ...log, nan: { ...log.nan, starts: log.nan.starts.slice(0, 1) } };
  const warnings = firstAtEachSite(
    firstNan,
    'nan',
    (site, who, next) =>
      site.kind === 'nan' && `invocation ${who} stored ${floatOfBits(next())} in ${site.name}.`,
  );
  const isCrowdedOut = [log.assert, log.bounds, log.loop].some(({ missed }) => missed > 0);
  const isComplete = log.history.missed === 0 && !isCrowdedOut;
  if (isCrowdedOut) {
    const message = 'the faults of an earlier call filled the log, so this one may have some too.';
    warnings.push(finding(log, 'partial', entry, message));
  } else if (!isComplete) {
    const [count, among] = [accesses, invocations.length].map((amount) =>
      amount.toLocaleString('en-US'),
    );
    const message = `the log filled up, so races were looked for only in ${count} accesses, by ${among} invocations. Bounds and loops were checked in all. Check a smaller size.`;
    warnings.push(finding(log, 'partial', entry, message));
  }
  return {
    faults: [...barrierFaults(log, invocations), ...races.values()],
    report: { isComplete, warnings, most, total },
  };
}

function barrierFaults(log: CallLog, invocations: Invocation[]): Finding[] {
  const missed = missedBarrier(log, invocations);
  if (!missed) return [];
  const [one, other] = [missed.reachedBy, missed.missedBy].map((id) => invocationText(log, id));
  const message = `invocation ${one} reaches this barrier, but invocation ${other} of its workgroup does not. All must: move the barrier out of the branch, or the return below it.`;
  return [finding(log, 'barrier', missed.site.place, message, missed.missedBy)];
}

function firstAtEachSite(
  log: CallLog,
  section: Exclude<Section, 'print' | 'history'>,
  describe: (site: Site, who: string, next: () => number) => string | false,
): Finding[] {
  const records = log[section];
  const found = new Map<Site, Finding>();
  for (const start of inOrder(records)) {
    const [site, id] = [siteAt(log, records, start), idAt(records, start)];
    if (found.has(site) || found.size === MOST_OF_A_KIND) continue;
    const message = describe(site, invocationText(log, id), valuesAt(records, start));
    if (message)
      found.set(
        site,
        finding(log, section === 'loop' ? 'loop-limit' : section, site.place, message, id),
      );
  }
  return [...found.values()];
}

function finding(
  { kernel, label }: CallLog,
  kind: Finding['kind'],
  place: SourceSpan,
  message: string,
  invocation?: Triple,
): Finding {
  return { kind, message: `${kernel}: ${message}`, label, ...place, invocation };
}

function raceText(log: CallLog, write: Access, other: Access): string {
  const side = ({ by, site: { writes, place } }: Access): string =>
    `invocation ${invocationText(log, by.id)} ${writes ? 'writes' : 'reads'} it at line ${place.line}${place.module ? ` of ${place.module}` : ''}`;
  const { space } = write.variable!;
  const reason =
    write.by.workgroup === other.by.workgroup
      ? `with no ${space}Barrier() between them`
      : 'from another workgroup, which no barrier can order';
  return `data race on ${placeText(write.site.size <= other.site.size ? write : other)}: ${side(write)}, and ${side(other)}, ${reason}.`;
}

/** Such as `cells[3].mass`. */
function placeText({ variable, number, offset, site }: Access): string {
  let { name, type } = variable!;
  if (!type)
    return `${name} at (${[offset & 0xffff, offset >>> 16, ...(number >>> 16 ? [number >>> 16] : [])].join(', ')})`;
  while (type.kind === 'array' || (type.kind === 'struct' && type.size > site.size)) {
    if (type.kind === 'array') {
      if (type.count && type.count > 1 && type.size === site.size) break;
      name += `[${Math.floor(offset / type.stride)}]`;
      [offset, type] = [offset % type.stride, type.element];
    } else {
      const member: (typeof type.members)[number] = type.members.findLast(
        (other) => other.offset <= offset,
      )!;
      [name, offset, type] = [`${name}.${member.name}`, offset - member.offset, member.type];
    }
  }
  return name;
}
