import type { Run } from '../../../notebook/schedule/run.ts';
import type { WorkerContext } from '../run/context.ts';
import { tasks } from '../run/tasks.ts';

type Callback = (...values: unknown[]) => void;
type Schedule = (callback: Callback, ...options: unknown[]) => number;
type Cancel = (id: number) => void;

/** The platform's own, except that they work for the run that set them, and end with it. */
export interface Timers {
  setTimeout: Schedule;
  setInterval: Schedule;
  requestAnimationFrame: Schedule;
  queueMicrotask(callback: () => void): void;
  addEventListener(type: string, listener: EventListener, options?: AddEventListenerOptions): void;
}

const continuations = tasks.cellContinuations();

export function createTimers(context: WorkerContext, caller: () => Run): Timers {
  const owned =
    (schedule: Schedule, cancel: Cancel, repeats: boolean): Schedule =>
    (callback, ...options) => {
      const run = caller();
      const id = schedule(
        (...values) => {
          if (!repeats) withdraw();
          context.resume(run, () => callback(...values));
        },
        ...options,
      );
      const withdraw = run.onRelease(() => cancel(id));
      return id;
    };

  return {
    setTimeout: owned(setTimeout as unknown as Schedule, clearTimeout, false),
    setInterval: owned(setInterval as unknown as Schedule, clearInterval, true),
    requestAnimationFrame: owned(requestAnimationFrame, cancelAnimationFrame, false),
    queueMicrotask: (callback) => queueMicrotask(continuations.bound(callback) as () => void),
    addEventListener(type, listener, options) {
      addEventListener(type, listener, options);
      caller().onRelease(() => removeEventListener(type, listener, options));
    },
  };
}
