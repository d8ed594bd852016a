import { scalarsIn, type WgslType } from '../../wgsl/layout/types.ts';
import type { Access } from './accesses.ts';

/** What is remembered of one location. */
interface Location {
  write?: Access;
  read?: Access;
  /** The latest reads by another invocation, and by another workgroup, than that of `read`. */
  otherRead?: Access;
  farRead?: Access;
}

/**
 * Finds races in accesses that come in the order logged. Barriers hold a whole workgroup, so its
 * accesses come phase by phase, and a location's latest few are all that a new one can race with.
 */
export class RaceFinder {
  readonly #memories = new Map<number, Map<number, Location>>();
  readonly #units = new Map<WgslType | undefined, number>();

  constructor(
    /** The variables that the kernel may write. */
    readonly isWritten: (name: string) => boolean,
    readonly onRace: (write: Access, other: Access) => void,
  ) {}

  add(access: Access): void {
    const { variable, site, by, number, offset } = access;
    // Atomics cannot race: their type allows only other atomic accesses.
    if (!variable || site.isAtomic || !this.isWritten(variable.name)) return;
    const key = variable.space === 'workgroup' ? number + 2 ** 32 * by.workgroup : number;
    let memory = this.#memories.get(key);
    if (!memory) this.#memories.set(key, (memory = new Map()));
    const unit = this.#unitOf(variable.type);
    for (let at = offset; at < offset + site.size; at += unit) {
      let location = memory.get(at);
      if (!location) memory.set(at, (location = {}));
      this.#meet(location, access);
    }
  }

  #meet(location: Location, access: Access): void {
    const { write, read, otherRead, farRead } = location;
    if (write && areUnordered(write, access)) this.onRace(write, access);
    if (access.site.writes) {
      for (const other of [read, otherRead, farRead])
        if (other && areUnordered(other, access)) this.onRace(access, other);
      location.write = access;
      return;
    }
    if (read && read.by !== access.by) location.otherRead = read;
    if (read && read.by.workgroup !== access.by.workgroup) location.farRead = read;
    location.read = access;
  }

  #unitOf(type: WgslType | undefined): number {
    if (!this.#units.has(type)) this.#units.set(type, type && scalarsIn(type).has('f16') ? 2 : 4);
    return this.#units.get(type)!;
  }
}

function areUnordered(a: Access, b: Access): boolean {
  return a.by !== b.by && (a.by.workgroup !== b.by.workgroup || a.epoch === b.epoch);
}
