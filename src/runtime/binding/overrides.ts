// Checks a call's `constants` against the `override` declarations of its entry point.

import { createEncoder } from '../../wgsl/layout/encode.ts';
import { scalarType } from '../../wgsl/layout/layout.ts';
import type { Override } from '../../wgsl/reflect/reflection.ts';
import { describeValue, suggest } from '../../base/wording.ts';
import type { Shader } from '../compute/shader.ts';

export type Constants = Readonly<Record<string, number | boolean>>;

/** The overrides that an entry point depends on. */
export function overridesOf({ reflected, entry }: Shader): Override[] {
  return reflected.reflection.overrides.filter(({ name }) => entry.overrides.includes(name));
}

export function rejectUnknownConstants(
  kernel: string,
  constants: Constants | undefined,
  known: string[],
): void {
  if (constants !== undefined && typeof constants !== 'object') {
    throw new TypeError(
      `${kernel}: 'constants' takes overrides by name, got ${describeValue(constants)}.`,
    );
  }
  for (const name in constants) {
    if (known.includes(name)) continue;
    throw new TypeError(`${kernel}: there is no override '${name}'. ${suggest(name, known)}`);
  }
}

/** Checks the values that an entry point needs, and keys them as a pipeline wants unless `key` is given. */
export function constantsFor(
  shader: Shader,
  constants?: Constants,
  key = ({ id, name }: Override): string => String(id ?? name),
): Record<string, number> {
  const entries = overridesOf(shader).flatMap((override) => {
    const { name, scalar, required } = override;
    const subject = `${shader.entry.name}: constants.${name}`;
    const value = constants?.[name];
    if (value === undefined) {
      if (required) throw new TypeError(`${subject} is missing, and the override has no default.`);
      return [];
    }
    // Encoding is the check that the value suits the type.
    const type = scalarType(scalar === 'bool' ? 'u32' : scalar);
    createEncoder(type, subject)(new DataView(new ArrayBuffer(4)), 0, value);
    return [[key(override), Number(value)] as const];
  });
  return Object.fromEntries(entries);
}
