// Reads a checked call's history: who touched what, between which barriers.

import { RECORD_HEAD } from '../../wgsl/instrument/log-layout.ts';
import type { Site, Variable } from '../../wgsl/instrument/sites.ts';
import type { Triple } from '../../wgsl/reflect/reflection.ts';
import { idAt, siteAt, type CallLog } from './log.ts';

/** How often memory was used. An atomic that changes a value is a read and a write; textures count as storage. */
export interface AccessCounts {
  storageReads: number;
  storageWrites: number;
  workgroupReads: number;
  workgroupWrites: number;
  barriers: number;
}

export interface Invocation {
  id: Triple;
  /** Equal within a workgroup, and counted from 0 in the order met. */
  workgroup: number;
  counts: AccessCounts;
  /** The barriers passed so far. */
  passed: Site[];
  /** How many of those barriers synchronise each address space. */
  epochs: Record<Variable['space'], number>;
}

export interface Access {
  by: Invocation;
  site: Site & { kind: 'access' };
  /** Absent for a texture that came as a parameter. */
  variable?: Variable;
  /** The two words of its address. */
  number: number;
  offset: number;
  /**
   * How many barriers came before it: `epoch` counts those that synchronise its address space, and
   * `phase` all.
   */
  epoch: number;
  phase: number;
}

export function noCounts(): AccessCounts {
  return { storageReads: 0, storageWrites: 0, workgroupReads: 0, workgroupWrites: 0, barriers: 0 };
}

/** Visits the accesses in the order logged, and returns the invocations. */
export function eachAccess(log: CallLog, visit: (access: Access) => void): Invocation[] {
  const { history, workgroupSize } = log;
  const { words, starts } = history;
  const [width, height] = [1, 2].map(
    (axis) => starts.reduce((most, start) => Math.max(most, words[start + axis]!), 0) + 1,
  ) as [number, number];
  const invocations = new Map<number, Invocation>();
  const workgroups = new Map<string, number>();
  for (const start of starts) {
    const key = words[start + 1]! + width * (words[start + 2]! + height * words[start + 3]!);
    let by = invocations.get(key);
    if (!by) {
      const id = idAt(history, start);
      const group = String(id.map((side, axis) => Math.floor(side / workgroupSize[axis]!)));
      if (!workgroups.has(group)) workgroups.set(group, workgroups.size);
      by = {
        id,
        workgroup: workgroups.get(group)!,
        counts: noCounts(),
        passed: [],
        epochs: { storage: 0, workgroup: 0, texture: 0 },
      };
      invocations.set(key, by);
    }
    const site = siteAt(log, history, start);
    if (site.kind === 'barrier') {
      by.epochs[site.space]++;
      by.counts.barriers++;
      by.passed.push(site);
    } else if (site.kind === 'access') {
      const number = words[start + RECORD_HEAD]!;
      const variable = log.variables[number & 0xffff];
      const space = variable?.space ?? 'texture';
      if (site.reads) by.counts[space === 'workgroup' ? 'workgroupReads' : 'storageReads']++;
      if (site.writes) by.counts[space === 'workgroup' ? 'workgroupWrites' : 'storageWrites']++;
      visit({
        by,
        site,
        variable,
        number,
        offset: words[start + RECORD_HEAD + 1]!,
        epoch: by.epochs[space],
        phase: by.counts.barriers,
      });
    }
  }
  return [...invocations].sort(([a], [b]) => a - b).map(([, invocation]) => invocation);
}
