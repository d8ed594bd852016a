// How the library's own kinds of value tell a notebook what to display.

import type { Buffer } from '../buffer/buffer.ts';

/** The key of a method that gives a `DisplayData`. It is called inside a `gpu.scope`. @internal */
export const TO_DISPLAY_DATA: unique symbol = Symbol('toDisplayData');

/** @internal */
export type DisplayData = TensorData | GraphData;

/** @internal */
export interface TensorData {
  kind: 'tensor';
  shape: readonly number[];
  /** Of f32 or f16. */
  buffer: Buffer<unknown>;
}

/** @internal */
export interface GraphData {
  kind: 'graph';
  /** The graph's inputs come first. */
  layers: LayerData[];
  /** What its intermediates share, and what its weights take. */
  bytes: number;
  weightBytes: number;
  /** Milliseconds for each layer. */
  times: Promise<number[]>;
}

/** @internal */
export interface LayerData {
  name: string;
  label?: string;
  shape: readonly number[];
  /** The layers that it reads, by index. */
  inputs: number[];
  kernels: string[];
  fused: string[];
  /** Only a layer with a window has it. */
  padding?: number[];
  /** Its result, if the graph has run and there is room for a copy. */
  result?: TensorData;
}
