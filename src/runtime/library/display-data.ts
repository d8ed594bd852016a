// How the library's own kinds of value tell a notebook what to display.

import type { Buffer } from '../buffer/buffer.ts';

/** The key of a method that gives a `Portrait`. It is called inside a `gpu.scope`. @internal */
export const PORTRAY: unique symbol = Symbol('portray');

/** @internal */
export type Portrait = TensorPortrait | GraphPortrait;

/** @internal */
export interface TensorPortrait {
  kind: 'tensor';
  shape: readonly number[];
  /** Of f32 or f16. */
  buffer: Buffer<unknown>;
}

/** @internal */
export interface GraphPortrait {
  kind: 'graph';
  /** The graph's inputs come first. */
  layers: LayerPortrait[];
  /** What its intermediates share, and what its weights take. */
  bytes: number;
  weightBytes: number;
  /** Milliseconds for each layer. */
  times: Promise<number[]>;
}

/** @internal */
export interface LayerPortrait {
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
  result?: TensorPortrait;
}
