// The WGSL source files of a notebook, and which of them import which.

import { followImports } from '../syntax/outline.ts';

/** A WGSL text among others that it may import. */
export interface Unit {
  id: string;
  source: string;
  /** Its name as a module. */
  name?: string;
}

export interface Place {
  id: string;
  start: number;
  end: number;
}

/** The modules that `unit` can name: the nearest above of each name, else the first below. */
export function modulesFor(units: readonly Unit[], unit: Unit): Map<string, Unit> {
  const index = units.findIndex(({ id }) => id === unit.id);
  const byRisingClaim = [...units.slice(index + 1).reverse(), ...units.slice(0, index)];
  return new Map(byRisingClaim.flatMap((other) => (other.name ? [[other.name, other]] : [])));
}

/** The modules that `unit` imports, directly or not. */
export function importsOf(units: readonly Unit[], unit: Unit): Map<string, Unit> {
  const modules = modulesFor(units, unit);
  return followImports(unit.source, (name) => modules.get(name));
}

export function importedSources(units: readonly Unit[], unit: Unit): Record<string, string> {
  return Object.fromEntries(
    [...importsOf(units, unit)].map(([name, { source }]) => [name, source]),
  );
}
