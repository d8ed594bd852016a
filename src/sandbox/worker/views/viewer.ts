import type { Buffer, Gpu, Resource } from '../../../runtime/index.ts';
import type { Handlers } from '../../protocol/channel.ts';
import type { Appearance } from '../../protocol/appearance.ts';
import type { ViewApi } from '../../protocol/messages.ts';
import { toFile } from './download.ts';
import { envelope, histogram, probe, statistics } from './measure.ts';
import { drawOnCanvas, rangeOf, surfaceOf, toPng } from './painter.ts';
import { PlaneKernels } from './plane-kernels.ts';
import { readRows } from './table.ts';

interface Attached {
  canvas: OffscreenCanvas;
  /** The latest request; an older one that is still waiting gives way to it. */
  wanted?: { view: string; appearance: Appearance };
  drawn?: { view: string; appearance: Appearance; range: [number, number] };
}

/** Answers the page's requests for the data and pictures of displayed buffers and textures. */
export class Viewer {
  readonly #kernels: PlaneKernels;
  readonly #canvases = new Map<number, Attached>();

  constructor(
    readonly getGpu: () => Gpu,
    readonly find: (view: string) => Resource,
    readonly findTimes: (timing: string) => Promise<number[]>,
  ) {
    this.#kernels = new PlaneKernels(getGpu, find);
  }

  get gpu(): Gpu {
    return this.getGpu();
  }

  readonly api: Handlers<ViewApi> = {
    rows: (view, start, end, reading = {}) =>
      readRows(this.find(view) as Buffer, start, end, reading),
    download: (view, format, shape, reading) =>
      toFile(this.find(view) as Buffer, format, shape, reading),
    statistics: async (view, plane) =>
      statistics(this.gpu, await this.#kernels.bind(view, plane), plane.channel),
    histogram: async (view, series) =>
      histogram(this.gpu, await this.#kernels.bind(view, { series })),
    envelope: async (view, series, range, points) => ({
      name: series.name,
      ...(await envelope(this.gpu, await this.#kernels.bind(view, { series }), range, points)),
    }),
    probe: async (view, plane, window) =>
      probe(this.gpu, await this.#kernels.bind(view, plane), window),
    png: async (view, appearance = {}) =>
      toPng(this.gpu, await this.#kernels.bind(view, appearance), appearance),
    layerTimes: (timing) => this.findTimes(timing),
    attachCanvas: (id, canvas) => void this.#canvases.set(id, { canvas }),
    detachCanvas: (id) => {
      const attached = this.#canvases.get(id);
      if (attached?.drawn) surfaceOf(attached.canvas).unconfigure();
      this.#canvases.delete(id);
    },
    draw: async (view, id, appearance = {}) => {
      const attached = this.#canvases.get(id);
      const wanted = { view, appearance };
      if (attached) attached.wanted = wanted;
      const plane = await this.#kernels.bind(view, appearance);
      const range = await rangeOf(this.gpu, plane, appearance);
      if (attached?.wanted !== wanted || !this.#canvases.has(id)) return range;
      attached.drawn = { ...wanted, range };
      drawOnCanvas(this.gpu, plane, appearance, range, attached.canvas);
      await this.gpu.finish();
      return range;
    },
  };

  /** Keeps views off the GPU until `work` is over, so that they do not disturb its timing. */
  holdDuring<T>(work: Promise<T>): Promise<T> {
    this.#kernels.quiet = work.catch(() => {});
    return work;
  }

  /** Draws a view again wherever it shows, as it was last asked for. */
  async redraw(view: string): Promise<void> {
    for (const { canvas, drawn } of this.#canvases.values()) {
      if (drawn?.view !== view) continue;
      const plane = await this.#kernels.bind(view, drawn.appearance);
      drawOnCanvas(this.gpu, plane, drawn.appearance, drawn.range, canvas);
    }
  }
}
