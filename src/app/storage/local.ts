// Small facts that must be written before the page can go away. Storage may be blocked or full;
// nothing here is the only copy of the reader's work for longer than a save takes.

const PREFIX = 'kernelbook:';

export function recall<T>(key: string): T | undefined {
  try {
    return (JSON.parse(localStorage.getItem(PREFIX + key) ?? 'null') as T | null) ?? undefined;
  } catch {
    return undefined;
  }
}

/** A link can be megabytes long, and its end and length tell it from others well enough. */
export function shortKey(address: string): string {
  return address.length > 200 ? `${address.length}:${address.slice(-100)}` : address;
}

export function keysOf(prefix: string): string[] {
  try {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX + prefix));
    return keys.map((key) => key.slice(PREFIX.length));
  } catch {
    return [];
  }
}

export function recallAll<T>(prefix: string): T[] {
  return keysOf(prefix).flatMap((key) => recall<T>(key) ?? []);
}

/** `undefined` forgets the key. `older` says what becomes of the last value if this one does not fit. */
export function remember(key: string, value: unknown, older: 'drop' | 'keep' = 'drop'): void {
  try {
    if (older === 'drop' || value === undefined) localStorage.removeItem(PREFIX + key);
    if (value !== undefined) localStorage.setItem(PREFIX + key, JSON.stringify(value));
  } catch {
    // The save that follows reports its own failure.
  }
}
