// Writes a texel's values as text.

import type { Appearance } from '../../../sandbox/protocol/appearance.ts';
import type { TextureOutput } from '../../../sandbox/protocol/outputs.ts';
import { formatNumber, formatRounded } from '../../../base/format.ts';

/** What a shader's values are multiplied by to give the stored ones: 255 for 8-bit colour. */
export function levelsOf({ format }: TextureOutput): number {
  return String(format).includes('8unorm') ? 255 : 1;
}

/** A texel's channels as they are stored. Without `digits`, a float has all that tell it apart. */
export function texelTexts(
  values: number[],
  output: TextureOutput,
  { channel = 'rgba' }: Appearance,
  digits?: number,
): string[] {
  const shown =
    channel.length === 1 && values.length > 1 ? [values['rgba'.indexOf(channel)]!] : values;
  return shown.map((value) => {
    const stored = storedValue(value, output);
    return digits ? formatRounded(stored, digits) : formatNumber(stored);
  });
}

/**
 * Converts a value as a shader reads it to the stored one, without the rounding error of dividing
 * by 255.
 */
export function storedValue(value: number, output: TextureOutput): number {
  if (levelsOf(output) === 1) return value;
  const level = value * levelsOf(output);
  return Math.abs(level - Math.round(level)) < 1e-3 ? Math.round(level) : Math.fround(level);
}
