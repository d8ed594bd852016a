// Stores the values of a cell's controls as words on its fence, such as `set.sigma=2`.

import type { Cell } from './model.ts';
import { text } from './options.ts';

/** An input under a cell. Its value is a list of numbers, kept as a word on the cell's fence. */
export interface Control {
  /** The key of that word, such as `set.sigma`. */
  key: string;
  name: string;
  kind: 'slider' | 'toggle' | 'color' | 'choice';
  /** One number, or one for each component of a vector or colour. A choice counts from 0. */
  initial: number[];
  min: number;
  max: number;
  step: number;
  whole: boolean;
  /** The names of a choice. */
  options?: string[];
}

const PREFIX = 'set.';

/** `repeat` tells apart the controls of one cell that share a name. */
export function controlKey(name: string, repeat: number): string {
  return PREFIX + name.replace(/[^\p{L}\p{N}_]/gu, '_') + (repeat > 0 ? `.${repeat + 1}` : '');
}

export function isControlWord(word: string): boolean {
  return word.startsWith(PREFIX);
}

/** What the cell has stored, kept within the control's range. What does not fit is ignored. */
export function controlValue(control: Control, cell: Cell): number[] {
  const stored = text(cell.words, control.key)?.split(',').map(parseFloat);
  if (stored?.length !== control.initial.length || !stored.every(Number.isFinite)) {
    return control.initial;
  }
  return stored.map((value) => fitControl(control, value));
}

export function fitControl({ min, max, whole }: Control, value: number): number {
  return Math.max(min, Math.min(whole ? Math.round(value) : value, max));
}

/** The value of the control's word, or false where the default needs none. */
export function controlWord(control: Control, value: number[]): string | false {
  return value.join() !== control.initial.join() && value.join();
}
