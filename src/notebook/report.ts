// The report of a headless run: the contract between the command line and the headless page.

import type { Cell } from './model.ts';

export interface ReportedProblem {
  severity: 'error' | 'warning' | 'info';
  message: string;
  cell: string;
  /** Within the cell, from 1. */
  line: number;
  column: number;
}

export interface ReportedOutput {
  kind:
    | 'log'
    | 'value'
    | 'progress'
    | 'file'
    | 'buffer'
    | 'texture'
    | 'graph'
    | 'controls'
    | 'differences'
    | 'bench'
    | 'prints'
    | 'accesses';
  text: string;
  /** A texture as a PNG file in base64, if pictures were asked for. */
  png?: string;
  /** A displayed file in base64, if pictures were asked for. */
  download?: { name: string; base64: string };
}

export interface CellReport {
  cell: string;
  state: 'done' | 'failed' | 'waiting' | 'stopped' | 'idle' | 'running';
  outputs: ReportedOutput[];
  problems: ReportedProblem[];
  timings: { label: string; dispatches: number; milliseconds: number; clock: 'gpu' | 'wall' }[];
}

export interface HeadlessOptions {
  pictures: boolean;
  timeoutSeconds: number;
  /** How many frames each animation runs. */
  frames: number;
}

/** The globals of the headless page. */
export interface HeadlessPage {
  /** The name and kind of the adapter, or null where there is none. */
  adapter(): Promise<{ name: string; software: boolean } | null>;
  runNotebook(cells: readonly Cell[], options: HeadlessOptions): Promise<CellReport[]>;
}

/** The globals that the command line gives that page. */
export interface HeadlessHost {
  /** A file beside the notebook in base64, or null where there is none. */
  readAttachment(path: string): Promise<string | null>;
  printLogs(lines: string[]): Promise<void>;
  cellStarted(cell: string): Promise<void>;
}
