import type { Hold } from '../../notebook/schedule/run.ts';
import type { RecordedCall } from '../protocol/debug.ts';
import type { CellStatus, TimelineStep, FrameReport, Problem } from '../protocol/messages.ts';
import type { Output } from '../protocol/outputs.ts';

/** What running a cell has given so far. Every change makes a new object. */
export interface CellResult {
  /**
   * `idle`: not run yet. `waiting`: it needs a name from a cell that failed or has not run.
   * `stopped`: Stop ended it, and it runs again only when asked.
   */
  readonly state: CellStatus['state'] | 'idle' | 'waiting' | 'stopped';
  /** What the latest run has shown. */
  readonly outputs: readonly Output[];
  /** How many more outputs it had, past the limit. */
  readonly omitted: number;
  /** The outputs of the last run that succeeded, unless that is the latest run. */
  readonly lastGood: readonly Output[];
  readonly problems: readonly Problem[];
  readonly timings: readonly TimelineStep[];
  /** The operations of the library that it has used. */
  readonly calls?: readonly string[];
  /** Its dispatches and draws that can be stepped through. */
  readonly recorded?: readonly RecordedCall[];
  /** The cell that a `waiting` cell waits for. */
  readonly waitingFor?: string;
  /** Whether it failed only for want of WebGPU. */
  readonly needsGpu?: boolean;
  /** The cell, perhaps this one, that would have to run, or be mended, to bring it up to date. */
  readonly staleFrom?: string;
  /** Whether it animates, or did before the run that is under way. */
  readonly animated?: boolean;
  /** The latest frame of an animation that can go on. */
  readonly frame?: Pick<FrameReport, 'index' | 'time' | 'timings' | 'readsMouse' | 'isOutdated'>;
}

export const IDLE: CellResult = {
  state: 'idle',
  outputs: [],
  omitted: 0,
  lastGood: [],
  problems: [],
  timings: [],
};

/** Puts together what the worker has said of one cell. */
export class CellRecord {
  result = IDLE;
  /** Whether its run has gone on, in frames, timers or late work, after its cell ended. */
  hasLingered = false;
  #ran = IDLE;
  #hold: Hold | undefined;
  #frame: FrameReport | undefined;
  #isAnimating = false;

  setStatus(status: CellStatus): void {
    if (status.state === 'running') return this.reset('running');
    const { state, problems, timings, animated, needsGpu } = status;
    const lastGood = state === 'done' && !animated ? [] : this.#ran.lastGood;
    this.#update({ state, problems, timings, lastGood, animated, needsGpu });
  }

  /** Leaves only the last good outputs. */
  reset(state: CellResult['state']): void {
    const ran = this.#withFrame();
    this.#hold = this.#frame = undefined;
    this.hasLingered = false;
    this.#update({
      ...IDLE,
      calls: undefined,
      recorded: undefined,
      needsGpu: undefined,
      state,
      lastGood: goodOutputs(ran),
      animated: state === 'running' && ran.animated,
    });
  }

  /** A cell that was cut short keeps what it had shown. */
  stop(isCulprit: boolean): void {
    const { state } = this.#ran;
    if (state === 'running' || state === 'stopped')
      this.#update({ state: 'stopped', animated: false });
    else this.reset(isCulprit ? 'stopped' : 'idle');
  }

  addOutput(output: Output): void {
    this.#update({ outputs: [...this.#ran.outputs, output] });
  }

  addProblems(problems: Problem[]): void {
    this.#update({ problems: [...this.#ran.problems, ...problems] });
  }

  addCall(operation: string): void {
    this.#update({ calls: [...(this.#ran.calls ?? []), operation] });
  }

  setRecorded(recorded: RecordedCall[]): void {
    this.#update({ recorded });
  }

  setOmitted(omitted: number): void {
    this.#update({ omitted });
  }

  setHold(hold: Hold | undefined): void {
    this.#hold = hold;
    this.#update({});
  }

  /** Without a frame, the animation has ended, and its last outputs stay. */
  setFrame(frame: FrameReport | undefined): void {
    this.#isAnimating = frame !== undefined;
    this.#frame = frame ?? this.#frame;
    this.#update(frame ? { lastGood: [] } : {});
  }

  #withFrame(): CellResult {
    const [ran, frame] = [this.#ran, this.#frame];
    if (!frame) return ran;
    const goesOn = this.#isAnimating && ran.state === 'done' && !this.#hold?.frozen;
    return {
      ...ran,
      outputs: [...ran.outputs, ...frame.outputs],
      problems: [...ran.problems, ...frame.problems],
      frame: goesOn ? frame : undefined,
    };
  }

  #update(change: Partial<CellResult>): void {
    this.#ran = { ...this.#ran, ...change };
    const [ran, hold] = [this.#withFrame(), this.#hold];
    if (hold?.kind === 'waiting') {
      const shown = ran.frame ? ran : { ...IDLE, lastGood: goodOutputs(ran) };
      this.result = { ...shown, state: 'waiting', waitingFor: hold.cause };
    } else {
      this.result = hold ? { ...ran, staleFrom: hold.cause } : ran;
    }
  }
}

/** The last good outputs. An animation that has not shown a frame yet keeps those of the run before. */
function goodOutputs({ state, outputs, lastGood }: CellResult): readonly Output[] {
  return state === 'done' && lastGood.length === 0 ? outputs : lastGood;
}
