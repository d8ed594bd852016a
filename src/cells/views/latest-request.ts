import type { ReactiveControllerHost } from 'lit';
import { messageOf } from '../../base/format.ts';

/**
 * A view's request for data from the worker, and its latest answer. The last answer stays until the
 * next has come, and only one request is out at a time, so that scrolling or an animation cannot
 * pile them up.
 */
export class LatestRequest<Answer> {
  answer: Answer | undefined;
  failure: string | undefined;
  readonly #host: ReactiveControllerHost;
  #subject: unknown[] = [];
  #next: (() => Promise<Answer>) | undefined;
  #isAsking = false;

  constructor(host: ReactiveControllerHost) {
    this.#host = host;
  }

  get isPending(): boolean {
    return this.#isAsking;
  }

  /** Asks, unless it is about the same `source` and equal `details` as before. */
  ask(source: unknown, details: unknown, request: () => Promise<Answer>): void {
    const subject = [source, JSON.stringify(details)];
    if (subject.every((part, index) => part === this.#subject[index])) return;
    this.#subject = subject;
    this.#next = request;
    if (!this.#isAsking) void this.#askAll();
  }

  async #askAll(): Promise<void> {
    this.#isAsking = true;
    while (this.#next) {
      const request = this.#next;
      this.#next = undefined;
      try {
        [this.answer, this.failure] = [await request(), undefined];
      } catch (error) {
        // A request that a newer one has superseded may fail only because its view was replaced.
        if (!this.#next) this.failure = messageOf(error);
      }
      this.#host.requestUpdate();
    }
    this.#isAsking = false;
  }
}
