import { Buffer } from '../../../runtime/buffer/buffer.ts';
import type { Gpu, Resource } from '../../../runtime/index.ts';
import { Viewer } from './viewer.ts';

/** The views that a cell's outputs name, mirroring `CellResult`. */
interface CellViews {
  latest: Set<string>;
  lastGood: Set<string>;
}

/** What a view is a copy of, and the recorded calls that had written it by then. */
interface Original {
  resource: Resource;
  writers: readonly string[];
}

/**
 * The copies of displayed buffers and textures, which outlive the run that showed them. They belong
 * to a `Gpu` of their own on the cells' device, so that looking at them neither shows up in a cell's
 * timings nor takes the errors that are meant for it.
 */
export class Views {
  readonly #copies = new Map<string, Resource>();
  readonly #sources = new WeakMap<Resource, Original>();
  readonly #timings = new Map<string, Promise<number[]>>();
  readonly #cells = new Map<string, CellViews>();
  readonly viewer = new Viewer(
    () => this.#gpu,
    (view) => this.#copy(view),
    (timing) => this.#timings.get(timing) ?? outdated(),
  );
  #gpu!: Gpu;

  start(gpu: Gpu): void {
    this.#gpu = gpu;
  }

  begin(cell: string): void {
    const { latest = [], lastGood = new Set<string>() } = this.#cells.get(cell) ?? {};
    if (latest !== lastGood) this.#discard(latest);
    this.#cells.set(cell, { latest: new Set(), lastGood });
  }

  succeed(cell: string): void {
    const shown = this.#cells.get(cell)!;
    this.#discard(shown.lastGood);
    shown.lastGood = shown.latest;
  }

  remove(cell: string): void {
    const { latest = [], lastGood = [] } = this.#cells.get(cell) ?? {};
    this.#discard([...latest, ...lastGood]);
    this.#cells.delete(cell);
  }

  /**
   * Copies a resource as it is now, and returns the name of the copy. It takes the place of
   * `previous`, under the same name and on the same canvases if it has the same shape.
   */
  add(cell: string, source: Original, previous?: string): string {
    const { resource } = source;
    const gpu = this.#gpu;
    const { latest } = this.#cells.get(cell)!;
    const old = previous && this.#copies.get(previous);
    if (old && shapeOf(old) === shapeOf(resource)) {
      gpu.copy(resource, old);
      this.#sources.set(old, source);
      // The page hears of a failure when it asks for the drawing itself.
      this.viewer.redraw(previous).catch(() => {});
      return previous;
    }
    if (previous && latest.delete(previous)) this.#discard([previous]);
    const [view, copy] = [crypto.randomUUID(), gpu.blankLike(resource)];
    this.#copies.set(view, copy);
    this.#sources.set(copy, source);
    latest.add(view);
    gpu.copy(resource, copy);
    return view;
  }

  /** Keeps the times of a graph's layers, which are still being measured, and returns their name. */
  addTiming(cell: string, times: Promise<number[]>, name: string = crypto.randomUUID()): string {
    // The page hears of a failure when it asks.
    times.catch(() => {});
    this.#timings.set(name, times);
    this.#cells.get(cell)!.latest.add(name);
    return name;
  }

  sourceOf(view: string): Original {
    return this.#sources.get(this.#copy(view))!;
  }

  #copy(view: string): Resource {
    return this.#copies.get(view) ?? outdated();
  }

  #discard(views: Iterable<string>): void {
    for (const view of views) {
      this.#copies.get(view)?.destroy();
      this.#copies.delete(view);
      this.#timings.delete(view);
    }
  }
}

function outdated(): never {
  throw new Error('This output is from an earlier run. Run the cell again.');
}

function shapeOf(resource: Resource): string {
  return JSON.stringify(
    resource instanceof Buffer
      ? [resource.type, resource.length]
      : [resource.size, resource.format, resource.layers, resource.mips],
  );
}
