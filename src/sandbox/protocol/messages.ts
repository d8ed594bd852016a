// What the page and the worker can ask of each other. The worker runs strangers' code, so the
// page shows what it sends as text and numbers, never as HTML.

import type { Cell } from '../../notebook/model.ts';
import type { Hold } from '../../notebook/schedule/run.ts';
import type { TimelineStep } from '../../runtime/timing/timer.ts';
import type { DebugApi, RecordedCall, FaultyInvocation } from './debug.ts';
import type {
  DownloadFormat,
  Envelope,
  Histogram,
  Appearance,
  Plane,
  Reading,
  Rectangle,
  Series,
  Statistics,
} from './appearance.ts';
import type { Output } from './outputs.ts';

export type { TimelineStep };

/** An error or warning at a place in a cell. Lines and columns count from 1. */
export interface Problem {
  severity: 'error' | 'warning' | 'info';
  message: string;
  /** The cell that holds the place: an imported module, or a function defined above, may differ. */
  cell: string;
  line: number;
  column: number;
  /** How many characters to underline; 0 where that is unknown. */
  length: number;
  /** The invocation that a kernel's fault happened in, if it can be stepped through. */
  suspect?: FaultyInvocation;
}

export type CellStatus =
  | { state: 'running' }
  | {
      state: 'done' | 'failed';
      problems: Problem[];
      timings: TimelineStep[];
      /** Whether a first frame is still to come. */
      animated?: boolean;
      /** Whether it failed only for want of WebGPU. */
      needsGpu?: boolean;
    };

/** The pointer over an animation's picture. */
export interface Mouse {
  /** In the picture's own pixels, from its top left. */
  x: number;
  y: number;
  /** Whether a button or a finger is down. */
  down: boolean;
  /** Whether it is over the picture. If not, `x` and `y` are where it last was. */
  inside: boolean;
}

export interface FrameInput {
  /** In seconds. */
  delta: number;
  mouse: Mouse;
  keys: string[];
}

/** A frame that is not paced by a clock: the first, a single step, or one without a window. */
export const STEP: FrameInput = {
  delta: 1 / 60,
  mouse: { x: 0, y: 0, down: false, inside: false },
  keys: [],
};

export interface FrameReport {
  index: number;
  time: number;
  /** Whether a frame has looked at the mouse, so that a finger on a picture must not scroll. */
  readsMouse: boolean;
  /** Whether a kernel, a control or memory that it used has changed since. */
  isOutdated: boolean;
  /** They follow the outputs of the cell's own code. */
  outputs: Output[];
  timings: TimelineStep[];
  problems: Problem[];
}

/** Bytes on the GPU. */
export interface MemoryUse {
  /** The cells' buffers and textures. */
  live: number;
  /** Copies kept to show outputs and to undo the writes of a cell. */
  copies: number;
  /** Free for reuse. */
  pooled: number;
}

export type GpuStatus =
  { available: true; name: string; software: boolean } | { available: false; reason: string };

export interface RunRequest {
  /** Every runnable cell, in order. */
  cells: readonly Cell[];
  /** Cells to run even if they are up to date. */
  force: readonly string[];
  /** Cells not to run: the reader has never asked for them, or stopped them. */
  held: readonly string[];
  /** WGSL cells whose text came from Live, and whose loops are therefore capped. */
  capped: readonly string[];
}

export type NewCell = Pick<Cell, 'language' | 'source'>;

/** The variant of each library operation, by the name of an adapter. */
export type Tuned = Record<string, Record<string, string>>;

/** What the page can ask of the worker. */
export interface WorkerApi extends ViewApi, DebugApi {
  start(options: { outputLimit: number; tuned: Tuned }): GpuStatus;
  /** Brings the notebook up to date, and answers when it is. */
  run(request: RunRequest): void;
  /** Runs a frame, once the GPU has room. With `settle`, answers after reporting it as done. */
  frame(cell: string, input: FrameInput, settle: boolean): void;
  /** Runs the latest frame again, with no time passing, if it is outdated. */
  redraw(cell: string): void;
  memory(): MemoryUse;
  /** Cells that do what the cell's call of a library operation did. */
  source(cell: string, operation: string): NewCell[];
  /** Finds the errors of one cell without running it. */
  check(cells: readonly Cell[], id: string): Problem[];
}

/** Requests for data from the worker's copies of displayed buffers and textures. */
export interface ViewApi {
  /** Elements `start` up to `end` of a buffer, as one text for each column. */
  rows(view: string, start: number, end: number, reading?: Reading): string[][];
  download(view: string, format: DownloadFormat, shape?: number[], reading?: Reading): Blob;
  statistics(view: string, plane: Plane): Statistics;
  histogram(view: string, series: Series): Histogram;
  envelope(
    view: string,
    series: Series,
    range: [start: number, end: number],
    points: number,
  ): Envelope;
  /** The channels of each texel in a small rectangle. */
  probe(view: string, plane: Plane, window: Rectangle): number[][];
  /** Milliseconds for each layer of a graph; none for one that cannot be timed. */
  layerTimes(timing: string): number[];
  attachCanvas(canvas: number, surface: OffscreenCanvas): void;
  detachCanvas(canvas: number): void;
  /** Answers with the range of values that it used. */
  draw(view: string, canvas: number, appearance?: Appearance): [low: number, high: number];
  png(view: string, appearance?: Appearance): Blob;
}

/** Wishes, which a camera meets as nearly as it can. */
export interface CameraOptions {
  /** In pixels. */
  size?: readonly number[];
  /** On a phone, the camera that faces the user or the one that faces away. */
  facing?: 'user' | 'environment';
}

export interface FeedPicture {
  bitmap: ImageBitmap;
  /** Its place in a video, in seconds. */
  time: number;
}

/** Videos and cameras, which only the page can decode. The worker numbers them. */
export interface FeedApi {
  openVideo(feed: number, file: Blob): FeedPicture & { duration: number };
  openCamera(feed: number, options: CameraOptions): FeedPicture;
  /** The current picture, if there is one. With `plays`, a video moves on from there. */
  pullFeed(feed: number, plays: boolean): FeedPicture | undefined;
  seekFeed(feed: number, time: number): FeedPicture | undefined;
  closeFeed(feed: number): void;
}

/** What the worker can ask of the page. */
export interface PageApi extends FeedApi {
  file(path: string): Blob;
  /** For a browser whose sandbox cannot read a Blob by itself. */
  readBlob(blob: Blob): ArrayBuffer;
  /** Likewise. `rest` are the other arguments of `createImageBitmap`. */
  decodeImage(blob: Blob, rest: unknown[]): { bitmap: ImageBitmap };
  /** The code of a kernel library. */
  library(specifier: string): string;
  /** The cell's run has used an operation of the library. */
  called(cell: string, operation: string): void;
  /** The cell's dispatches and draws that can be replayed. */
  recorded(cell: string, calls: RecordedCall[]): void;
  tuned(variants: Record<string, string>): void;
  status(cell: string, status: CellStatus): void;
  /** Warnings about a run that has ended. */
  warned(cell: string, problems: Problem[]): void;
  /**
   * The worker is about to run a frame, a timer or late work of the cell. Without a cell, it is
   * idle again.
   */
  busy(cell: string | undefined): void;
  hold(cell: string, hold: Hold | undefined): void;
  output(cell: string, output: Output): void;
  /** Without a report, the cell's animation has ended. */
  frame(cell: string, report: FrameReport | undefined): void;
  /** The device is lost or out of memory. `cell` was running at the time. */
  lost(message: string, cell: string | undefined): void;
  /** How many outputs of the cell's run were past the limit. */
  omitted(cell: string, count: number): void;
}
