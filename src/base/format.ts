// Formats numbers, sizes and durations for people to read.

export function formatCount(count: number): string {
  return count.toLocaleString('en-US');
}

export function plural(count: number, noun: string, nouns = `${noun}s`): string {
  return `${formatCount(count)} ${count === 1 ? noun : nouns}`;
}

export function formatDuration(milliseconds: number): string {
  if (milliseconds === 0) return 'below resolution';
  if (milliseconds < 1) return `${threeDigits(milliseconds * 1000)} µs`;
  if (milliseconds < 1000) return `${threeDigits(milliseconds)} ms`;
  return `${threeDigits(milliseconds / 1000)} s`;
}

export function formatBytes(bytes: number): string {
  if (bytes < 1024) return plural(bytes, 'byte');
  if (bytes < 1024 ** 2) return `${threeDigits(bytes / 1024)} KiB`;
  return `${threeDigits(bytes / 1024 ** 2)} MiB`;
}

export function formatShape(shape: readonly number[]): string {
  return `[${shape.join(', ')}]`;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

function threeDigits(value: number): number {
  return Number(value.toPrecision(3));
}

/**
 * A number without rounding. A 32-bit float takes the fewest digits that identify it: 0.1, not
 * 0.10000000149011612.
 */
export function formatNumber(value: number): string {
  if (!Number.isFinite(value) || Number.isSafeInteger(value)) return String(value);
  let shown = value;
  for (let digits = 9; digits > 0 && Math.fround(value) === value; digits--) {
    const shorter = Number(value.toPrecision(digits));
    if (Math.fround(shorter) === value) shown = shorter;
  }
  const size = Math.abs(shown);
  return size > Number.MAX_SAFE_INTEGER || size < 1e-4 ? shown.toExponential() : String(shown);
}

/** Where room is short: whole numbers in full, and others cut to `digits`, with ≈ if that changes them. */
export function formatRounded(value: number, digits: number): string {
  if (!Number.isFinite(value) || Number.isSafeInteger(value)) return String(value);
  const rounded = Number(value.toPrecision(digits));
  const isSameFloat = Math.abs(value) < 2 ** 24 && Math.fround(rounded) === Math.fround(value);
  return (rounded === value || isSameFloat ? '' : '≈') + formatNumber(rounded);
}

/** Both ends of a range, rounded to `digits`, or to more if they would otherwise look equal. */
export function formatRange([low, high]: readonly [number, number], digits: number): string[] {
  while (digits < 17 && low !== high && low.toPrecision(digits) === high.toPrecision(digits))
    digits++;
  return [formatRounded(low, digits), formatRounded(high, digits)];
}

/** A control's value as a kernel gets it. */
export function formatSetting(value: number): string {
  return formatNumber(Number.isInteger(value) ? value : Math.fround(value));
}

export function formatShare(share: number): string {
  return `${Math.round(100 * share)}%`;
}
