import type { Variants } from '../../../runtime/toolkit.ts';

/** `serial` gives each invocation a long run and has no barriers; `workgroup` shares memory. */
export type Variant = 'serial' | 'workgroup';

export const VARIANTS: Variants<Variant> = {
  all: ['serial', 'workgroup'],
  software: 'serial',
  hardware: 'workgroup',
};

/** The option of every operation that has these variants. */
export interface VariantOption {
  /** Forces a way of doing the work. By default the adapter, or `tune`, decides. */
  variant?: Variant;
}

/** The elements that one invocation takes in a row. Hardware wants neighbours to read neighbours. */
export const RUN: Record<Variant, number> = { serial: 128, workgroup: 4 };
