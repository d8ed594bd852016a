import type { Struct } from '../../../runtime/buffer/buffer.ts';
import type { ControlSpec } from './control-specs.ts';

/** What the control for `Spec` gives. A colour is its channels, from 0 to 1. */
type ControlValue<Spec> = Spec extends { options: readonly (infer Option)[] }
  ? Option
  : Spec extends boolean | { value: boolean }
    ? boolean
    : Spec extends
          string | readonly number[] | { color: true } | { value: string | readonly number[] }
      ? number[]
      : number;

/** The global `controls`. */
export interface Controls {
  /** Shows a control for each member, ranged by its comment. The result can be passed as the struct. */
  <Fields>(struct: Struct<Fields, unknown>): Fields;
  /** Shows controls such as `{ sigma: { min: 0, max: 9, value: 2 } }`. The result holds their values. */
  <const Specs extends Record<string, ControlSpec | ControlSpec['value']>>(
    specs: Specs,
  ): { -readonly [Name in keyof Specs]: ControlValue<Specs[Name]> };
}
