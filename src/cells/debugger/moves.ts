// The ways to move through a recording. The panel's buttons and keys both read this table.

import into from 'lucide-static/icons/arrow-down-to-dot.svg?raw';
import back from 'lucide-static/icons/arrow-up-from-dot.svg?raw';
import forward from 'lucide-static/icons/fast-forward.svg?raw';
import over from 'lucide-static/icons/redo-dot.svg?raw';
import rewind from 'lucide-static/icons/rewind.svg?raw';
import backOver from 'lucide-static/icons/undo-dot.svg?raw';
import type { TraceStep } from '../../sandbox/protocol/debug.ts';
import { seek, stepOver } from './stepping.ts';

export interface Move {
  title: string;
  key: string;
  svg: string;
  to(steps: readonly TraceStep[], at: number, isBreakpoint: (step: TraceStep) => boolean): number;
}

// prettier-ignore
export const MOVES: Move[] = [
  { title: 'Continue back', key: 'Shift+C', svg: rewind, to: (steps, at, stops) => seek(steps, at, -1, stops) },
  { title: 'Step back over', key: 'ArrowUp', svg: backOver, to: (steps, at) => stepOver(steps, at, -1) },
  { title: 'Step back into', key: 'ArrowLeft', svg: back, to: (steps, at) => seek(steps, at, -1) },
  { title: 'Step into', key: 'ArrowRight', svg: into, to: (steps, at) => seek(steps, at, 1) },
  { title: 'Step over', key: 'ArrowDown', svg: over, to: (steps, at) => stepOver(steps, at, 1) },
  { title: 'Continue', key: 'C', svg: forward, to: (steps, at, stops) => seek(steps, at, 1, stops) },
];
