// The debugger's messages between the page and the worker.

import type { AccessMap } from '../../runtime/debug/access-map.ts';
import type { TraceStep as LoggedStep } from '../../runtime/debug/trace.ts';
import type { Triple } from '../../wgsl/reflect/reflection.ts';

// The page reaches the runtime's types only through the sandbox.
export type { AccessMap };
export type { AccessCounts } from '../../runtime/debug/accesses.ts';

/** A `global_invocation_id`, or a fragment's pixel with z = 0. */
export type Invocation = Triple;

/** A dispatch or draw whose inputs have been kept. */
export interface RecordedCall {
  id: string;
  kernel: string;
  stage: 'compute' | 'fragment';
  /** Its invocations along each side. */
  size: Triple;
}

/** The invocation of a recorded call in which a fault happened. */
export interface FaultyInvocation {
  call: string;
  invocation: Invocation;
}

/** A step, placed in the WGSL cell that holds it. */
export interface TraceStep extends Omit<LoggedStep, 'module'> {
  cell: string;
}

/** The recording of one invocation's workgroup; for a fragment, of the 4×4 pixels around it. */
export interface Trace {
  invocations: { id: Invocation; label: string; steps: TraceStep[] }[];
  /** The index of the one that was asked for; -1 if it did not run. */
  chosen: number;
  /** False if the log filled up, so that the recordings end early. */
  isComplete: boolean;
}

/** Each of these replays a recorded call on copies of its inputs. */
export interface DebugApi {
  trace(call: string, invocation: Invocation): Trace;
  accesses(call: string, around?: Invocation): AccessMap;
  /** Who last wrote an element or a texel of a displayed buffer or texture. Rejects with the reason if unknown. */
  writerOf(
    view: string,
    place: [index: number] | [x: number, y: number],
  ): FaultyInvocation & { cell: string };
}
