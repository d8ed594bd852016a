// Sites: the places in a kernel that write log records, and what each record holds.

import type { Diagnostic } from '../syntax/diagnostic.ts';
import type { WgslType } from '../layout/types.ts';
import type { Format } from './format.ts';

export type SourceSpan = Pick<Diagnostic, 'module' | 'line' | 'column' | 'length'>;

export type Space = 'storage' | 'workgroup' | 'texture';

export type StepKind = 'enter' | 'statement' | 'condition' | 'barrier' | 'return';

export type SiteDetails =
  | { kind: 'print'; format: Format }
  | { kind: 'assert'; condition: string }
  /** Its values are the index and the length, or three of each for a texture. */
  | { kind: 'bounds'; name: string; isSigned: boolean; sides?: number }
  | { kind: 'loop' }
  | { kind: 'nan'; name: string }
  /** Its values are an address. `size` is in bytes, and 1 for a texel. */
  | { kind: 'access'; reads: boolean; writes: boolean; isAtomic: boolean; size: number }
  | { kind: 'barrier'; space: Space }
  | { kind: 'step'; step: StepKind; function: string; values: { name: Format; value: Format }[] };

/** A place in the text as written that appends records, each with `words` values. */
export type Site = SiteDetails & { place: SourceSpan; words: number };

/** Memory that invocations share. Its number in addresses is its index. */
export interface Variable {
  name: string;
  space: Space;
  /** Absent for a texture, whose address holds x and y in its second word, and z above its number. */
  type?: WgslType;
}

/** The number of a texture that came as a parameter, and so is not known. */
export const UNKNOWN_VARIABLE = 0xffff;
