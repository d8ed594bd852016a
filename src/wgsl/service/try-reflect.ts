import { WgslError } from '../syntax/diagnostic.ts';
import { link } from '../syntax/link.ts';
import { reflect } from '../reflect/reflect.ts';
import type { Reflection } from '../reflect/reflection.ts';

/** What a text declares, imports included; undefined while it is broken. */
export function tryReflect(
  source: string,
  modules: Record<string, string>,
): Reflection | undefined {
  try {
    const { code, syntaxErrors } = link(source, modules);
    return syntaxErrors.length > 0 ? undefined : reflect(code).reflection;
  } catch (error) {
    // Reflection expects what a compiler has accepted, and half-typed text can trip it otherwise.
    if (error instanceof WgslError || error instanceof TypeError || error instanceof RangeError)
      return undefined;
    throw error;
  }
}
