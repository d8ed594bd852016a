import type { Finding, Prints } from '../debug/findings.ts';
import type { Log } from '../debug/log.ts';
import { ErrorLog } from './error-log.ts';
import type { GridFolder } from '../compute/fold-grid.ts';
import type { Gpu } from './gpu.ts';
import type { Job, SourceCache } from '../library/job.ts';
import type { GpuObserver } from './observer.ts';
import { WorkQueue } from './queue.ts';
import { Samplers } from '../binding/samplers.ts';
import type { Scope } from './scope.ts';
import { Timer } from '../timing/timer.ts';
import { Watchers } from './watchers.ts';

/** What the parts of one `Gpu` share. */
export interface GpuContext {
  /** Set by the `Gpu`'s constructor. */
  gpu: Gpu;
  device: GPUDevice;
  /** Read once: on the device, each limit is a call into the browser. */
  limits: Limits;
  errors: ErrorLog;
  queue: WorkQueue;
  samplers: Samplers;
  /** Made for the first indirect dispatch. */
  gridFolder?: GridFolder;
  /** The log that rewritten kernels append to, until the script yields. */
  log?: Log;
  warnings: Finding[];
  print(prints: Prints, tag?: unknown): void;
  timer?: Timer;
  observer?: GpuObserver;
  watchers: Watchers;
  /** The innermost `gpu.scope` that is running. */
  scope?: Scope;
  /** The innermost operation of the library that is running. */
  job?: Job;
  librarySources: SourceCache;
}

export type Limits = Omit<GPUSupportedLimits, '__brand'>;

export function readLimits(supported: GPUSupportedLimits): Limits {
  const limits: Record<string, unknown> = {};
  // Limits are getters on the prototype, which only for-in visits.
  for (const name in supported) limits[name] = supported[name as keyof GPUSupportedLimits];
  return limits as Limits;
}

export function createContext(
  device: GPUDevice,
  poolBytes: number,
  timing = false,
  observer?: GpuObserver,
): GpuContext {
  const errors = new ErrorLog(device);
  const timer = timing ? new Timer(device) : undefined;
  const queue = new WorkQueue(device, errors, poolBytes, timer);
  const samplers = new Samplers(device, errors);
  return {
    gpu: undefined!,
    librarySources: { next: new Map() },
    device,
    limits: readLimits(device.limits),
    errors,
    queue,
    samplers,
    warnings: [],
    print: printToConsole,
    timer,
    observer,
    watchers: new Watchers(),
  };
}

function printToConsole({ lines, dropped }: Prints): void {
  for (const { label, text } of lines) console.log(`[${label}] ${text}`);
  if (dropped > 0) console.log(`… and ${dropped} more`);
}
