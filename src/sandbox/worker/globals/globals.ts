import type { Run } from '../../../notebook/schedule/run.ts';
import type { Gpu } from '../../../runtime/index.ts';
import type { CameraOptions } from '../../protocol/messages.ts';
import type { LogOutput } from '../../protocol/outputs.ts';
import { ABSENT_GPU } from './absent-gpu.ts';
import type { FrameCallback } from '../run/animation.ts';
import { runBench, type BenchOptions, type BenchResult } from './bench.ts';
import type { WorkerContext } from '../run/context.ts';
import type { Controls } from './control-types.ts';
import { createControls } from './controls.ts';
import { outputOf } from './display.ts';
import type { DisplayOptions } from './display-options.ts';
import { findMismatch, picturesOf, type Tolerance } from './expect-close.ts';
import { logText } from './inspect.ts';
import type { CameraTexture, VideoTexture } from './live-textures.ts';
import { withCallerStack } from '../run/problems.ts';
import { createTimers, type Timers } from './timers.ts';

/** The names that every TypeScript cell has. */
export interface Globals extends Timers {
  readonly gpu: Gpu;
  /** Shows a value under the cell, as it is at this moment. */
  display(value: unknown, options?: DisplayOptions): void;
  /** A file at a path relative to the notebook. */
  file(path: string): Promise<Blob>;
  /** A texture that holds a video's first picture now, and plays it inside `frame`. */
  video(file: Blob): Promise<VideoTexture>;
  /** A texture that holds the camera's picture, current inside `frame`. Rejects unless allowed. */
  camera(options?: CameraOptions): Promise<CameraTexture>;
  /** Shows controls for a struct or a description. The result's fields are their values. */
  controls: Controls;
  /** Calls back for every frame while the cell's outputs are on screen. */
  frame(callback: FrameCallback): void;
  /** Times functions against each other, shows the outcome, and returns it in milliseconds. */
  bench<Name extends string>(
    candidates: Record<Name, () => unknown>,
    options?: BenchOptions,
  ): Promise<Record<Name, BenchResult>>;
  /** Compares buffers, textures or arrays. If they differ, shows where and throws. */
  expectClose(actual: unknown, expected: unknown, tolerance?: Tolerance): Promise<void>;
  console: Console;
}

export function createGlobals(context: WorkerContext, author: Run): Globals {
  // The run that is calling. An event's callback may belong to no task, and then counts for the cell
  // that defined it.
  const caller = (): Run => context.current ?? author;
  const log =
    (level: LogOutput['level']) =>
    (...values: unknown[]): void =>
      context.show(caller(), () => ({ kind: 'log', level, text: logText(values) }));
  const display: Globals['display'] = (value, options) =>
    context.display(caller(), (previous) =>
      outputOf(context, caller().cell.id, value, options, previous),
    );

  return {
    ...createTimers(context, caller),
    gpu: context.hasGpu ? context.gpu : (ABSENT_GPU as Gpu),
    display,
    controls: ((source: object) => createControls(context, caller(), source)) as Controls,
    frame(callback) {
      if (typeof callback !== 'function') {
        throw new TypeError(`frame() takes a function, not ${logText([callback])}.`);
      }
      context.animate(caller(), callback);
    },
    async file(path) {
      if (typeof path !== 'string')
        throw new TypeError(`file() takes a path, not ${logText([path])}.`);
      return withCallerStack(context.page.call('file', path));
    },
    video: (file) => withCallerStack(context.liveTextures.video(caller(), file)),
    camera: (options = {}) => withCallerStack(context.liveTextures.camera(caller(), options)),
    bench(candidates, options = {}) {
      const run = caller();
      const showing = context.views.viewer
        .holdDuring(runBench(context.gpu, candidates, options))
        .then(([results, output]) => {
          context.display(run, () => output);
          context.shown.add(results);
          return results;
        });
      return withCallerStack(showing);
    },
    expectClose(actual, expected, tolerance = {}) {
      const run = caller();
      const checking = findMismatch(actual, expected, tolerance).then((mismatch) => {
        if (!mismatch) return;
        const { message, table } = mismatch;
        const pictures = table && picturesOf(() => context.gpu, actual, expected);
        if (table) context.display(run, () => table);
        if (pictures) display(pictures, { compare: true, label: 'actual | expected' });
        throw new Error(message);
      });
      return withCallerStack(checking);
    },
    console: {
      ...console,
      log: log('log'),
      info: log('log'),
      debug: log('log'),
      warn: log('warn'),
      error: log('error'),
      dir: (value) => display(value),
      table: (value) => display(value),
      assert(condition, ...values) {
        if (!condition) log('error')('Assertion failed:', ...values);
      },
    },
  };
}
