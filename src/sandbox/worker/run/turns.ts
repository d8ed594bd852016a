import { STEP, type FrameInput } from '../../protocol/messages.ts';
import type { Animation } from './animation.ts';
import type { WorkerContext } from './context.ts';

/**
 * Runs cells and frames one at a time, so that outputs and GPU work can always be charged to one of
 * them.
 */
export class Turns {
  /** Ends when the frames that have been let in have run their code. */
  #frames: Promise<unknown> = Promise.resolve();
  readonly #passes = new Set<Promise<void>>();

  constructor(readonly context: WorkerContext) {}

  /** Runs cells. New animations then show their first frame, whether or not they are on screen. */
  async pass(runCells: () => Promise<void>): Promise<void> {
    const pass = this.#frames.then(runCells);
    this.#passes.add(pass);
    await pass.finally(() => this.#passes.delete(pass));
    if (this.#passes.size > 0) return;
    const animations = [...this.context.animations.values()];
    for (const animation of animations) if (animation.isOutdated) animation.report();
    const fresh = animations
      .filter(({ count }) => count === 0)
      .sort((a, b) => a.run.position - b.run.position);
    for (const animation of fresh) await this.#frame(animation, STEP, true, 0);
  }

  /** With `settle`, waits for the GPU and reports the frame at once. Without `input`, repeats a frame. */
  async frame(cell: string, input: FrameInput | undefined, settle: boolean): Promise<void> {
    const animation = this.context.animations.get(cell);
    if (animation && (input || animation.isOutdated)) await this.#frame(animation, input, settle);
  }

  async #frame(
    animation: Animation,
    input: FrameInput | undefined,
    settle: boolean,
    only?: number,
  ): Promise<void> {
    const { context } = this;
    const { run } = animation;
    while (this.#passes.size > 0) await Promise.all(this.#passes);
    const turn = this.#frames.then(async () => {
      await context.pacer.room();
      if (!context.isAlive(run) || (only ?? animation.count) !== animation.count) return undefined;
      const frame = await animation.advance(input, settle);
      context.pacer.add(frame.finished);
      if (animation.count > 1 || !input) return frame;
      // The first frame completes the run. Until it is done, the page shows the last good outputs.
      await frame.finished;
      if (context.isAlive(run)) context.views.succeed(run.cell.id);
      animation.report();
      return undefined;
    });
    this.#frames = turn;
    const frame = await turn;
    if (!frame || !settle) return;
    await frame.finished;
    animation.report();
  }
}
