// The worker's one `Tasks`. It is set up before any other module, because the build rewrites every
// `await` of the worker and the libraries to go through it.

import { CONTINUATIONS, Tasks, type Task } from '../../../notebook/schedule/tasks.ts';
import type { Animation } from './animation.ts';

export interface WorkerTask extends Task {
  /** Present while a frame's callbacks run. What they leave unawaited goes on as a timer would. */
  frame?: {
    animation: Animation;
    index: number;
    /** Whether its calls can be stepped through. */
    isKept: boolean;
  };
}

export const tasks = new Tasks<WorkerTask>();

Object.defineProperty(globalThis, CONTINUATIONS, { value: tasks.continuations() });
