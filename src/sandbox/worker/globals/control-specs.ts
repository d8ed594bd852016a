// From what the author wrote, a struct's comments or a plain object, to the controls to show.

import { isRecord } from '../../../base/records.ts';
import type { Control } from '../../../notebook/controls.ts';
import { decode } from '../../../wgsl/layout/decode.ts';
import type { StructMember, StructType } from '../../../wgsl/layout/types.ts';
import { describeValue, suggest } from '../../../base/wording.ts';

/** One control. A boolean value makes a toggle, and a list of numbers a slider for each. */
export interface ControlSpec {
  min?: number;
  max?: number;
  step?: number;
  /** The default. A colour may be written as `'#ff8800'`. */
  value?: number | boolean | string | readonly number[];
  /** Makes a colour picker, whose channels run from 0 to 1. */
  color?: boolean;
  /** Makes a list to choose from. */
  options?: readonly (string | number)[];
}

/** A field of the object that `controls` returns. Without a control, it is a constant. */
interface Field {
  name: string;
  control?: Omit<Control, 'key'>;
  toValue(numbers: number[]): unknown;
}

const SPEC_KEYS = ['min', 'max', 'step', 'value', 'color', 'options'];
const NUMBER = String.raw`[-+]?(?:\d+(?:\.\d+)?|\.\d+)(?:e[-+]?\d+)?`;
const RANGE = new RegExp(String.raw`(${NUMBER})\s*\.\.\s*(${NUMBER})`, 'i');
const STEP = new RegExp(String.raw`\bstep\s+(${NUMBER})`, 'i');
const DEFAULT = new RegExp(
  String.raw`=\s*(?:(true|false)\b|(#[\da-f]+)|(?:vec\w+)?[[(]?\s*(${NUMBER}(?:\s*,\s*${NUMBER})*))`,
  'i',
);

export function fieldsOf(source: unknown): Field[] {
  if (!isRecord(source)) {
    throw new TypeError(
      `controls: expected a struct, or an object such as { sigma: { min: 0, max: 9 } }, got ${describeValue(source)}.`,
    );
  }
  const struct = source as object as StructType;
  if (struct.kind === 'struct') return struct.members.map(fieldOfMember);
  return Object.entries(source).map(([name, spec]) =>
    fieldOfSpec(name, isRecord(spec) ? spec : { value: spec }),
  );
}

function fieldOfMember({ name, type, comment = '' }: StructMember): Field {
  if (type.kind !== 'scalar' && type.kind !== 'vector') {
    return { name, toValue: () => decode(type, new DataView(new ArrayBuffer(type.size))) };
  }
  const count = type.kind === 'vector' ? type.count : 1;
  const whole = !type.scalar.startsWith('f');
  const [min, max] = RANGE.exec(comment)?.slice(1).map(Number) ?? [];
  const step = Number(STEP.exec(comment)?.[1] ?? NaN) || undefined;
  const [, flag, hex, list] = DEFAULT.exec(comment) ?? [];
  let numbers = hex ? channelsOf(name, hex) : list?.split(',').map(Number);
  const color = count >= 3 && !whole && (hex !== undefined || /\bcolou?r\b/i.test(comment));

  const isSwitch = flag || /^(toggle|bool)\b/i.test(comment) || (whole && min === 0 && max === 1);
  if (count === 1 && isSwitch) {
    const value = flag ? flag.toLowerCase() === 'true' : Boolean(numbers?.[0]);
    return { ...fieldOfSpec(name, { value }), toValue: ([on]) => on };
  }
  numbers ??= [color ? 1 : Math.max(min ?? 0, Math.min(0, max ?? 0))];
  if (numbers.length === 1) numbers = Array<number>(count).fill(numbers[0]!);
  if (color && count === 4 && numbers.length === 3) numbers.push(1);
  if (numbers.length !== count) {
    throw new RangeError(
      `controls: '${name}' needs ${count} default values, got ${numbers.length}.`,
    );
  }
  const value = count === 1 ? numbers[0] : numbers;
  return fieldOfSpec(
    name,
    { min, max, step: step ?? (whole ? 1 : undefined), value, color },
    whole,
  );
}

function fieldOfSpec(name: string, spec: ControlSpec, whole = false): Field {
  const unknown = Object.keys(spec).find((key) => !SPEC_KEYS.includes(key));
  if (unknown) {
    throw new TypeError(
      `controls: '${name}' has no option '${unknown}'. ${suggest(unknown, SPEC_KEYS)}`,
    );
  }
  const { value, options } = spec;
  const steps = { name, min: 0, max: 1, step: 1, whole: true };
  if (options) {
    const index = options.indexOf((value as string | undefined) ?? options[0]!);
    if (index < 0)
      throw new RangeError(`controls: the value of '${name}' is not among its options.`);
    const choice = { max: options.length - 1, initial: [index], options: options.map(String) };
    return {
      name,
      control: { ...steps, kind: 'choice', ...choice },
      toValue: ([i]) => options[i!],
    };
  }
  if (typeof value === 'boolean') {
    const control = { ...steps, kind: 'toggle' as const, initial: [Number(value)] };
    return { name, control, toValue: ([on]) => on === 1 };
  }
  const color = spec.color || typeof value === 'string';
  const initial =
    typeof value === 'string'
      ? channelsOf(name, value)
      : [value ?? (color ? [1, 1, 1] : (spec.min ?? 0))].flat();
  const control = { name, initial, whole, ...rangeOf(name, spec, initial, color, whole) };
  return {
    name,
    control: { ...control, kind: color ? 'color' : 'slider' },
    toValue: (numbers) => (color || Array.isArray(value) ? [...numbers] : numbers[0]),
  };
}

function rangeOf(
  name: string,
  spec: ControlSpec,
  initial: number[],
  color: boolean,
  whole: boolean,
): Pick<Control, 'min' | 'max' | 'step'> {
  const {
    min = Math.min(0, ...initial.map((value) => 2 * value)),
    max = color ? 1 : Math.max(min + (whole ? 10 : 1), ...initial.map((value) => 2 * value)),
    step = Number(`1e${Math.floor(Math.log10(max - min)) - 2}`),
  } = spec;
  const fail = (problem: string): never => {
    throw new RangeError(`controls: '${name}' ${problem}.`);
  };
  if (![...initial, min, max].every(Number.isFinite)) fail('needs finite numbers');
  if (min >= max) fail(`needs a minimum below its maximum, got ${min}..${max}`);
  if (!(step > 0)) fail(`needs a step above 0, got ${step}`);
  if (initial.length < (color ? 3 : 1) || initial.length > 4) fail(`has ${initial.length} values`);
  if (initial.some((value) => value < min || value > max)) {
    fail(`starts at ${initial.join(', ')}, outside ${min}..${max}`);
  }
  return { min, max, step };
}

function channelsOf(name: string, hex: string): number[] {
  const digits = /^#((?:[\da-f]{3}){1,2}|[\da-f]{8})$/i.exec(hex)?.[1];
  if (!digits)
    throw new TypeError(`controls: '${name}' expected a colour such as #ff8800, got '${hex}'.`);
  const pairs = digits.length === 3 ? [...digits].map((d) => d + d) : digits.match(/../g)!;
  return pairs.map((pair) => parseInt(pair, 16) / 255);
}
