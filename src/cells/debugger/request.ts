import type { FaultyInvocation } from '../../sandbox/protocol/debug.ts';

/** What to step through. By default: the sender's cell, its first call, and its first invocation. */
export interface DebugRequest extends Partial<FaultyInvocation> {
  cell?: string;
}

declare global {
  interface HTMLElementEventMap {
    'kb-debug': CustomEvent<DebugRequest>;
  }
}
