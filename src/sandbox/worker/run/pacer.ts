const FRAMES_AHEAD = 2;
const MOST_IN_FLIGHT = 12;
const TOGETHER_MS = 4;

/**
 * Keeps animations from running ahead of the GPU: three frames may be in flight. Firefox reports
 * finished work only every 100 ms, which would make that 30 frames a second, so the allowance grows by
 * the number of frames whose ends were last reported together.
 */
export class Pacer {
  readonly #inFlight = new Set<Promise<unknown>>();
  #together = 1;
  #lastEnd = -Infinity;

  /** `frame` resolves when the GPU has finished it, and never rejects. */
  add(frame: Promise<unknown>): void {
    this.#inFlight.add(frame);
    void frame.then(() => {
      this.#inFlight.delete(frame);
      const now = performance.now();
      this.#together = now - this.#lastEnd < TOGETHER_MS ? this.#together + 1 : 1;
      this.#lastEnd = now;
    });
  }

  async room(): Promise<void> {
    while (this.#inFlight.size >= Math.min(FRAMES_AHEAD + this.#together, MOST_IN_FLIGHT)) {
      await Promise.race(this.#inFlight);
    }
  }

  async drained(): Promise<void> {
    await Promise.all(this.#inFlight);
  }
}
