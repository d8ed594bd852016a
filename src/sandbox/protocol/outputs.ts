// What a cell can show, as the worker describes it to the page.

import type { Control } from '../../notebook/controls.ts';
import type { Prints } from '../../runtime/debug/findings.ts';
import type { AccessMap } from './debug.ts';
import type { Envelope, Appearance, Series } from './appearance.ts';
import type { Layout } from './tensor-picture.ts';

/** A JavaScript value as a tree of text. */
export interface Inspected {
  kind: 'number' | 'string' | 'keyword' | 'function' | 'object';
  /** The value on one line. */
  text: string;
  entries?: [key: string, value: Inspected][];
  /** How many entries were left out. */
  omitted?: number;
}

export interface LogOutput {
  kind: 'log';
  level: 'log' | 'warn' | 'error';
  text: string;
}

export interface ValueOutput {
  kind: 'value';
  label?: string;
  value: Inspected;
  /** The lines of an array of numbers. */
  plot?: Envelope[];
}

export interface ProgressOutput {
  kind: 'progress';
  label?: string;
  /** From 0 to 1. */
  share: number;
}

/** Something for the reader to download. The page never opens it. */
export interface FileOutput {
  kind: 'file';
  label?: string;
  name: string;
  blob: Blob;
}

export interface BufferOutput {
  kind: 'buffer';
  label?: string;
  /** Names the worker's copy of the buffer, in `rows`. */
  view: string;
  /** The element type, as WGSL writes it. */
  type: string;
  length: number;
  byteLength: number;
  /** One for each member of a struct; otherwise one, with an empty name. */
  columns: { name: string; type: string }[];
  /** What can be plotted. */
  series: Series[];
  opensAs?: 'table' | 'plot' | 'histogram';
  /** If it holds a tensor of `shape`: how that shows at first. */
  tensor?: { layout: Layout; appearance: Appearance; zoom?: number };
  /** As given to `display`, with the heat map that it makes. */
  shape?: number[];
  picture?: TextureOutput;
}

export interface TextureOutput {
  kind: 'texture';
  label?: string;
  /** Names the worker's copy of the texture, in `draw` and `png`. */
  view: string;
  size: [width: number, height: number];
  /** Array layers or, in a volume, slices. */
  layers: number;
  isVolume: boolean;
  mips: number;
  format: string;
  channels: number;
  zoom?: number;
  /** How it shows at first. */
  appearance: Appearance;
}

/** A network. Its inputs are the first layers, and a layer reads only earlier ones. */
export interface GraphOutput {
  kind: 'graph';
  label?: string;
  /** Names its timing, in `layerTimes`. */
  timing: string;
  layers: {
    name: string;
    label?: string;
    shape: number[];
    inputs: number[];
    kernels: string[];
    fused: string[];
    result?: BufferOutput;
  }[];
  /** The memory that its intermediate results share, and that its weights take. */
  bytes: number;
  weightBytes: number;
}

/** Where `expectClose` found other values than it expected. */
export interface DifferencesOutput {
  kind: 'differences';
  rows: { place: string; expected: string; actual: string; differs: boolean }[];
  /** How many values differ, and of how many. */
  count: number;
  length: number;
}

/** Times are in milliseconds, and speeds in GB/s. */
export interface BenchOutput {
  kind: 'bench';
  rows: {
    name: string;
    median: number;
    low: number;
    high: number;
    samples: number;
    repeats: number;
    /** Whether its interval overlaps that of the fastest. */
    isTied: boolean;
    speed?: number;
    /** Its kernels that write nothing. */
    kernelsWithoutOutput: string[];
  }[];
  adapter: string;
  software: boolean;
  copySpeed?: number;
}

export interface ControlsOutput {
  kind: 'controls';
  controls: Control[];
}

export interface PrintsOutput extends Prints {
  kind: 'prints';
  /** The recorded call, if it can be replayed. */
  call?: string;
}

export interface AccessesOutput {
  kind: 'accesses';
  label?: string;
  map: AccessMap;
}

export type Output =
  | LogOutput
  | ValueOutput
  | ProgressOutput
  | FileOutput
  | BufferOutput
  | TextureOutput
  | GraphOutput
  | ControlsOutput
  | DifferencesOutput
  | BenchOutput
  | PrintsOutput
  | AccessesOutput;
