// The worker's entry: joins the page's requests to the scheduler and the views.

import { isKernel, isScript } from '../../notebook/kinds.ts';
import './run/tasks.ts';
import { Scheduler } from '../../notebook/schedule/scheduler.ts';
import { compileScript } from '../../notebook/typescript/script.ts';
import { CancelledError } from '../../notebook/schedule/tasks.ts';
import { Channel } from '../protocol/channel.ts';
import type { GpuStatus, PageApi, WorkerApi } from '../protocol/messages.ts';
import { repairBlobs } from './globals/blobs.ts';
import { WorkerContext, type Page } from './run/context.ts';
import { memoryOf } from './run/memory.ts';
import { culpritOf, problemsOf } from './run/problems.ts';
import { prepareScript } from './run/script-cell.ts';
import { Turns } from './run/turns.ts';
import { Views } from './views/views.ts';
import { compileCell, WgslCells } from './run/wgsl-cell.ts';

// Deep enough to reach the cell's line from inside the runtime.
Error.stackTraceLimit = 50;

const port = Reflect.get(self, 'port') as MessagePort;
Reflect.deleteProperty(self, 'port');

let started: Promise<GpuStatus>;

const views = new Views();

const page: Page = new Channel<PageApi, WorkerApi>(port, {
  start({ outputLimit, tuned }) {
    context.outputLimit = outputLimit;
    started = Promise.all([context.startGpu(tuned), repairBlobs(page)]).then(([gpu]) => gpu);
    return started;
  },
  async run(request) {
    await started;
    await turns.pass(() => {
      wgslCells.capped = new Set(request.capped);
      return scheduler.update(request);
    });
  },
  frame: (cell, input, settle) => turns.frame(cell, input, settle),
  redraw: (cell) => turns.frame(cell, undefined, true),
  source: (cell, operation) => context.libraryCalls.source(cell, operation),
  memory: () => context.memory,
  async check(cells, id) {
    const { available } = await started;
    const cell = cells.find((other) => other.id === id);
    try {
      if (cell && isScript(cell)) compileScript(cell.source);
      if (!cell || !isKernel(cell) || !available) return [];
      const [, warnings] = await compileCell(context.gpu, cells, cell);
      return warnings;
    } catch (error) {
      return problemsOf(error, id);
    }
  },
  trace: (...given) => context.debugger.trace(...given),
  accesses: (call, around) => context.debugger.accesses(call, around),
  writerOf: (...given) => context.debugger.writerOf(...given),
  ...views.viewer.api,
});

const context: WorkerContext = new WorkerContext(page, views, () => scheduler);
const turns = new Turns(context);
const wgslCells = new WgslCells(context);

const scheduler: Scheduler = new Scheduler({
  prepare: (cell) => (isKernel(cell) ? wgslCells.prepare(cell) : prepareScript(context, cell)),
  hold: (id, hold) => page.send('hold', id, hold),
  memoryOf,
  removed(id) {
    views.remove(id);
    wgslCells.remove(id);
  },
});

/** Takes an error that no cell waited for. */
function reportStray(event: Event, error: unknown): void {
  const run = culpritOf(error) ?? context.current;
  if (error instanceof CancelledError) return event.preventDefault();
  if (!run) return;
  event.preventDefault();
  context.fail(run, error);
}

addEventListener('unhandledrejection', (event) => reportStray(event, event.reason));
addEventListener('error', (event) => reportStray(event, event.error));
