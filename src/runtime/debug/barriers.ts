// Finds a barrier that only some invocations of a workgroup reach. WGSL forbids that, but Firefox
// compiles it.

import type { Site } from '../../wgsl/instrument/sites.ts';
import type { Triple } from '../../wgsl/reflect/reflection.ts';
import type { Invocation } from './accesses.ts';
import type { CallLog } from './log.ts';

export interface MissedBarrier {
  site: Site;
  reachedBy: Triple;
  missedBy: Triple;
}

/** The first barrier that some invocations of a workgroup reached and others did not. */
export function missedBarrier(
  { workgroupSize, history }: CallLog,
  invocations: Invocation[],
): MissedBarrier | undefined {
  const workgroups = new Map<number, Invocation[]>();
  for (const invocation of invocations) {
    if (!workgroups.has(invocation.workgroup)) workgroups.set(invocation.workgroup, []);
    workgroups.get(invocation.workgroup)!.push(invocation);
  }
  // In a log that filled up, an invocation may only seem to have stopped early.
  const isWhole = history.missed === 0;
  for (const members of workgroups.values()) {
    const furthest = members.reduce((a, b) => (b.passed.length > a.passed.length ? b : a));
    const silent = isWhole && furthest.passed.length > 0 && firstSilent(members, workgroupSize);
    if (silent) return { site: furthest.passed[0]!, reachedBy: furthest.id, missedBy: silent };
    for (const [index, site] of furthest.passed.entries()) {
      const other = members.find(
        ({ passed }) => passed[index] !== site && (isWhole || index < passed.length),
      );
      if (other) return { site, reachedBy: furthest.id, missedBy: other.id };
    }
  }
  return undefined;
}

/** An invocation of their workgroup that left no record at all. */
function firstSilent(members: Invocation[], size: Triple): Triple | undefined {
  const [width, height, depth] = size;
  if (members.length >= width * height * depth) return undefined;
  const seen = new Set(members.map(({ id }) => String(id)));
  const [x, y, z] = members[0]!.id.map((side, axis) => side - (side % size[axis]!)) as Triple;
  for (let index = 0; ; index++) {
    const row = Math.floor(index / width);
    const id: Triple = [x + (index % width), y + (row % height), z + Math.floor(row / height)];
    if (!seen.has(String(id))) return id;
  }
}
