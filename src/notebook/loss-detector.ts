// Notices when an edit removes text or a file, so that the notebook before it can be kept as a
// version.

import { differenceOf } from '../base/difference.ts';
import type { Change } from './document.ts';
import type { Cell, Notebook } from './model.ts';

/** A state to keep. */
export interface Loss {
  notebook: Notebook;
  /** The start of the text, or the name of the file, that has gone since. Absent if none has. */
  lost?: string;
}

const INTERVAL_MS = 5 * 60_000;
/** Erasing fewer characters than this is only a correction: `stroke` at once, or `run` key by key. */
const CORRECTION = { stroke: 3, run: 10 };
const EXCERPT_LENGTH = 60;

/** Follows the changes of one open notebook. */
export class LossDetector {
  #kept: Notebook | undefined;
  #keptAt = -Infinity;
  /** The notebook before the present run of erasing keys. */
  #beforeErasing: Notebook | undefined;

  /** The state that must be kept now that `change` has made the notebook `after`, if any. */
  note({ kind, before }: Change, after: Notebook, now = Date.now()): Loss | undefined {
    if (kind === 'control') return undefined;
    const loss =
      (kind === 'text' ? this.#ofTyping(before, after) : this.#of(before, after, 1)) ??
      (now - this.#keptAt > INTERVAL_MS ? { notebook: before } : undefined);
    if (kind !== 'text') this.#beforeErasing = undefined;
    if (loss) [this.#kept, this.#keptAt] = [loss.notebook, now];
    return loss;
  }

  #ofTyping(before: Notebook, after: Notebook): Loss | undefined {
    const size = ({ cells }: Notebook): number =>
      cells.reduce((sum, { source }) => sum + source.length, 0);
    const run = (this.#beforeErasing =
      size(after) < size(before) ? (this.#beforeErasing ?? before) : undefined);
    return (
      this.#of(before, after, CORRECTION.stroke) ?? (run && this.#of(run, after, CORRECTION.run))
    );
  }

  /**
   * The loss between two states, if at least `least` characters other than spaces have gone from a
   * cell.
   */
  #of(before: Notebook, after: Notebook, least: number): Loss | undefined {
    for (const [index, cell] of before.cells.entries()) {
      if (cell === after.cells[index]) continue;
      const { removed } = differenceOf(cell.source, sourceIn(after, cell, index));
      if (removed.replace(/\s/g, '').length < least) continue;
      // Repeated undo removes more and more of a text that the version already kept holds in full.
      if (this.#kept && !differenceOf(sourceIn(this.#kept, cell, index), cell.source).added)
        continue;
      return {
        notebook: before,
        lost: removed.trim().slice(0, EXCERPT_LENGTH).replace(/\s+/g, ' '),
      };
    }
    for (const [path, url] of before.attachments ?? []) {
      const isSafe = [after, this.#kept].some((other) => other?.attachments?.get(path) === url);
      if (!isSafe) return { notebook: before, lost: path };
    }
    return undefined;
  }
}

function sourceIn({ cells }: Notebook, { id }: Cell, likelyIndex: number): string {
  const likely = cells[likelyIndex];
  return (likely?.id === id ? likely : cells.find((cell) => cell.id === id))?.source ?? '';
}
