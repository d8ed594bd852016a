// The messages between the editor and the worker of the TypeScript service.

import type { Cell } from '../../notebook/model.ts';
import type { CellTypes } from './cell-types.ts';

/** What the build knows about the world that cells run in. */
export interface Declarations {
  /** Declaration files by path. Those in `/lib` describe the platform. */
  files: Record<string, string>;
  /** The source path of each module that cells can import. */
  modules: Record<string, string>;
  /** The source path of the `Globals` interface. */
  globals: string;
}

export type ServiceMethod = Exclude<keyof CellTypes, 'setCells'>;

export interface Request {
  id: number;
  cells: readonly Cell[];
  question: ServiceMethod;
  parameters: unknown[];
}

export interface Reply {
  id: number;
  answer?: unknown;
  error?: string;
}
