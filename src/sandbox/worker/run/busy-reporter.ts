import type { Page } from './context.ts';
import type { WorkerTask } from './tasks.ts';

/**
 * Tells the page whose frame, timer or late work is running. It does so beforehand: a worker in an
 * endless loop can say nothing, and Stop must know which cell to keep from running again.
 */
export class BusyReporter {
  #announced: string | undefined;
  #latest: WorkerTask | undefined;
  #isWatching = false;

  constructor(readonly page: Page) {}

  enter(task: WorkerTask): void {
    this.#latest = task;
    this.#announce(task.run.finished && !task.run.released ? task : undefined);
    if (this.#isWatching || !this.#announced) return;
    this.#isWatching = true;
    // This fires only if the worker is free again. A frame that is waiting still holds up the cells.
    setTimeout(() => {
      this.#isWatching = false;
      if (!this.#latest?.frame) this.#announce(undefined);
    });
  }

  frameEnded(): void {
    this.#announce(undefined);
  }

  #announce(task: WorkerTask | undefined): void {
    const cell = task?.run.cell.id;
    if (cell !== this.#announced) this.page.send('busy', (this.#announced = cell));
  }
}
