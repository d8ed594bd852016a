import type { Run } from './run.ts';
import { CancelledError, type Task } from './tasks.ts';

/** `replace` is a write that does not depend on what was there. */
export type Access = 'read' | 'write' | 'replace';

/** How `MemoryHistory` makes copies of a resource. */
export interface Copier<Resource> {
  /** A new, unfilled resource that can hold a copy of `resource`. */
  blank(resource: Resource): Resource;
  copy(source: Resource, destination: Resource): void;
  free(copy: Resource): void;
}

/** What `MemoryHistory` needs to know of the notebook, and what it tells it. */
export interface MemoryHost {
  /** The position of the cell that is being brought up to date; infinite when none is. */
  frontier(): number;
  /** Whether `reader`, or a cell between the two, can have waited for the late work of `writer`. */
  canAwait(writer: Run, reader: Run): boolean;
  /** What `run` saw of shared memory depended on how far other work had got. */
  raced(run: Run): void;
  /**
   * Notes that a frame or timer has used `subject`. What it drew is current while `unchanged` gives
   * true.
   */
  sampled(subject: unknown, unchanged: () => boolean): void;
}

/** A resource's contents as one writer left them. */
interface Version<Resource> {
  /** Absent for what animations have written, and for what was there before any cell. */
  run?: Run;
  copy?: Resource;
  /** Whether `copy` is current. */
  saved?: boolean;
  destroyed?: boolean;
}

interface Track<Resource> {
  resource: Resource;
  /** What cells know it by: the resource, or the object that it is a field of. */
  subject: object;
  first: Version<Resource>;
  /** By writer, the creator included. */
  versions: Map<Run, Version<Resource>>;
  animated?: { version: Version<Resource>; base: Version<Resource>; writers: Set<Run> };
  /** The version that the resource's own memory holds now; absent if that will never be needed again. */
  present?: Version<Resource>;
  /** The runs that depend on its contents, apart from the creator. */
  users: Set<Run>;
  /** The runs that wrote it after their cell had ended, and whether all of that is in their own version. */
  lateWriters: Map<Run, boolean>;
  forgotten?: boolean;
}

/**
 * Makes shared memory look to each cell as it would in a fresh top-to-bottom run.
 *
 * A resource has a version for each cell that wrote it. Before a cell touches the resource, the
 * nearest version above that cell is put in place, and the cell is noted to depend on it. A version is
 * copied aside only when something is about to overwrite it, so memory that one cell writes and others
 * read costs nothing. Frames and timers come after the last cell, and share one more version.
 *
 * Late work, which a cell began and did not await, meets memory as far as the notebook has got, as it
 * would in any program. If no cell below has used that memory, the work simply counts as its cell's.
 * If one has, no order can be promised, and that cell is told so.
 */
export class MemoryHistory<Resource extends object> {
  readonly #copier: Copier<Resource>;
  readonly #host: MemoryHost;
  readonly #tracks = new WeakMap<Resource, Track<Resource>>();
  #isCopying = false;

  constructor(copier: Copier<Resource>, host: MemoryHost) {
    this.#copier = copier;
    this.#host = host;
  }

  /** Starts to follow a resource that `task` has just made. What frames and timers make has no past. */
  add(resource: Resource, task: Task): void {
    if (!comesLast(task)) this.#follow(resource, resource, task.run);
  }

  /** Starts to follow a field of `subject`, whose present value every cell starts from. */
  addField(field: Resource, subject: object): void {
    this.#follow(field, subject, undefined);
  }

  forget(resource: Resource): void {
    const track = this.#tracks.get(resource);
    if (!track) return;
    this.#tracks.delete(resource);
    track.forgotten = true;
    for (const version of track.versions.values()) this.#discard(track, version);
    this.#resetAnimated(track);
  }

  /** Call before `task` reads or writes `resource`. */
  access(resource: Resource, access: Access, task: Task | undefined): void {
    const track = this.#tracks.get(resource);
    if (!track || this.#isCopying) return;
    if (task?.run.released) throw new CancelledError();
    const seen = this.#versionFor(track, access, task);
    if (seen.destroyed) throw new Error('This buffer or texture was destroyed.');
    this.#load(track, seen);
    if (access === 'read') return;
    const own = this.#ownVersion(track, task, seen);
    if (own !== seen) this.#save(track);
    own.saved = false;
    track.present = own;
  }

  /**
   * Call when `task` destroys the resource. Returns whether to free it now, which is false while
   * other cells may need it.
   */
  destroy(resource: Resource, task: Task | undefined): boolean {
    const track = this.#tracks.get(resource);
    if (!track) return true;
    if (task?.run.released) return false;
    if (!comesLast(task) && task!.run === track.first.run && track.users.size === 0) {
      this.forget(resource);
      return true;
    }
    this.#ownVersion(track, task, this.#versionFor(track, 'write', task)).destroyed = true;
    return false;
  }

  #follow(resource: Resource, subject: object, run: Run | undefined): void {
    const first = { run };
    const versions = new Map(run && [[run, first]]);
    const cells = { users: new Set<Run>(), lateWriters: new Map<Run, boolean>() };
    this.#tracks.set(resource, { resource, subject, first, versions, present: first, ...cells });
  }

  #versionFor(track: Track<Resource>, access: Access, task: Task | undefined): Version<Resource> {
    if (!task || comesLast(task)) {
      const last = latest(track, () => true);
      if (task) this.#host.sampled(track, () => latest(track, () => true) === last);
      return this.#animatedOver(track, last);
    }
    const { run } = task;
    if (run !== track.first.run) {
      if (access !== 'replace' && !track.versions.has(run)) this.#depend(track, run);
      if (access !== 'read') run.touched.set(track.subject, 'write');
    }
    if (!run.finished) return track.versions.get(run) ?? above(track, run.position);

    const frontier = this.#frontierOf(track, run);
    const last = above(track, frontier + 1);
    if (access !== 'replace' && last.run && last.run.position > run.position) this.#host.raced(run);
    return frontier === Infinity ? this.#animatedOver(track, last) : last;
  }

  /** Notes that `run` depends on what the cells above have left in the resource. */
  #depend(track: Track<Resource>, run: Run): void {
    if (track.users.has(run)) return;
    track.users.add(run);
    run.onRelease(() => track.users.delete(run));
    if (!run.touched.has(track.subject)) run.touched.set(track.subject, 'read');
    const seen = above(track, run.position);
    run.observe(track, () => !track.forgotten && above(track, run.position) === seen);
    if (seen.run) run.sources.add(seen.run);
    for (const [writer, isInOrder] of track.lateWriters) {
      if (writer.position > run.position) continue;
      const isSettled = (): boolean => isInOrder && this.#host.canAwait(writer, run);
      const was = isSettled();
      run.observe(writer, () => precedes(writer, run) && isSettled() === was);
      if (!was) this.#host.raced(run);
    }
  }

  /** How far the notebook has got, as the late work of `run` sees it. */
  #frontierOf(track: Track<Resource>, run: Run): number {
    const frontier = this.#host.frontier();
    return frontier < run.position || track.animated?.writers.has(run) ? Infinity : frontier;
  }

  #ownVersion(
    track: Track<Resource>,
    task: Task | undefined,
    seen: Version<Resource>,
  ): Version<Resource> {
    if (!task || comesLast(task)) return this.#animatedVersion(track, task?.run, seen);
    const { run } = task;
    if (run.finished) {
      const isAnimated = seen === track.animated?.version;
      const isInOrder = !isAnimated && (!seen.run || seen.run.position <= run.position);
      this.#noteLateWrite(track, run, isInOrder);
      if (!isInOrder) return isAnimated ? this.#animatedVersion(track, run, seen) : seen;
    }
    if (seen.run === run) return seen;
    const version = { run };
    track.versions.set(run, version);
    run.onRelease(() => {
      track.versions.delete(run);
      this.#discard(track, version);
    });
    return version;
  }

  #noteLateWrite(track: Track<Resource>, run: Run, isInOrder: boolean): void {
    const { lateWriters, users } = track;
    if (!lateWriters.has(run) && run !== track.first.run)
      run.onRelease(() => lateWriters.delete(run));
    lateWriters.set(run, isInOrder && lateWriters.get(run) !== false);
    const frontier = this.#frontierOf(track, run);
    for (const user of users) {
      if (user.position <= run.position || user.position > frontier) continue;
      user.observe(run, () => precedes(run, user));
      this.#host.raced(user);
    }
  }

  #animatedOver(track: Track<Resource>, last: Version<Resource>): Version<Resource> {
    if (track.animated?.base !== last) this.#resetAnimated(track);
    return track.animated?.version ?? last;
  }

  #animatedVersion(
    track: Track<Resource>,
    run: Run | undefined,
    seen: Version<Resource>,
  ): Version<Resource> {
    const animated = (track.animated ??= { version: {}, base: seen, writers: new Set() });
    if (run && !animated.writers.has(run)) {
      animated.writers.add(run);
      run.onRelease(() => track.animated === animated && this.#resetAnimated(track));
    }
    return animated.version;
  }

  #load(track: Track<Resource>, version: Version<Resource>): void {
    if (track.present === version) return;
    this.#save(track);
    this.#copy(version.copy!, track.resource);
    track.present = version;
  }

  #save({ resource, present }: Track<Resource>): void {
    if (!present || present.saved) return;
    this.#copy(resource, (present.copy ??= this.#copier.blank(resource)));
    present.saved = true;
  }

  #copy(source: Resource, destination: Resource): void {
    this.#isCopying = true;
    try {
      this.#copier.copy(source, destination);
    } finally {
      this.#isCopying = false;
    }
  }

  #resetAnimated(track: Track<Resource>): void {
    if (track.animated) this.#discard(track, track.animated.version);
    track.animated = undefined;
  }

  #discard(track: Track<Resource>, version: Version<Resource>): void {
    if (version.copy) this.#copier.free(version.copy);
    version.copy = undefined;
    if (track.present === version) track.present = undefined;
  }
}

/**
 * Whether a task counts as running after the last cell. Frames and timers do, and so does the work
 * of a waiting cell, which a fresh run would skip.
 */
function comesLast(task: Task | undefined): boolean {
  if (!task) return true;
  return task.run.finished && (task.kind !== 'cell' || task.run.hold?.kind === 'waiting');
}

function precedes(writer: Run, reader: Run): boolean {
  return !writer.released && writer.hold?.kind !== 'waiting' && writer.position < reader.position;
}

function above<T>(track: Track<T>, position: number): Version<T> {
  return latest(track, (writer) => writer.position < position && writer.hold?.kind !== 'waiting');
}

/**
 * The version of the writer furthest down the notebook for which `counts` is true, or else the
 * first version.
 */
function latest<T>(track: Track<T>, counts: (writer: Run) => boolean): Version<T> {
  let best = track.first;
  for (const [writer, version] of track.versions) {
    if (counts(writer) && writer.position > (best.run?.position ?? -1)) best = version;
  }
  return best;
}
