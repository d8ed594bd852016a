import { suggest } from '../../base/wording.ts';
import type { Gpu } from '../device/gpu.ts';

/** The ways in which an operation can be done. */
export interface Variants<Name extends string> {
  /** Those that this device can run. The first is the plainest, which the others must agree with. */
  all: readonly Name[];
  /** The defaults, by the kind of adapter. */
  software: Name;
  hardware: Name;
}

export interface Choice {
  gpu: Gpu;
  operation: string;
  names: readonly string[];
  chosen: string;
}

/** `tune` listens here for the operations that have a choice. */
export const choiceListeners = new Set<(choice: Choice) => void>();

/** Unlike `gpu.device.features`, this does not submit the work queued so far. */
export function hasFeature({ context }: Gpu, feature: GPUFeatureName): boolean {
  return context.device.features.has(feature);
}

/** The variant that the caller forced, or else the one that `tune` found, or else the default. */
export function chooseVariant<Name extends string>(
  gpu: Gpu,
  operation: string,
  { all, software, hardware }: Variants<Name>,
  forced?: string,
): Name {
  if (forced !== undefined) {
    if (all.includes(forced as Name)) return forced as Name;
    throw new TypeError(
      `${operation}: there is no variant '${forced}' here. ${suggest(String(forced), all)}`,
    );
  }
  const wanted = [gpu.variants[operation], gpu.adapter.software ? software : hardware];
  const chosen = (wanted.find((name) => all.includes(name as Name)) as Name | undefined) ?? all[0]!;
  if (all.length > 1)
    for (const listener of choiceListeners) listener({ gpu, operation, names: all, chosen });
  return chosen;
}
