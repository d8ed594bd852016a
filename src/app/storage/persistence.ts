// A browser may delete what a site has stored, unless it has agreed to keep it.

let asking: Promise<boolean> | undefined;

/** Asks, once for each page, that the reader's work be kept. Resolves with whether it will be. */
export function askToPersist(): Promise<boolean> {
  return (asking ??= Promise.resolve(navigator.storage?.persist?.() ?? false).catch(() => false));
}

export function isPersisted(): Promise<boolean> {
  return Promise.resolve(navigator.storage?.persisted?.() ?? false).catch(() => false);
}

/** WebKit, which every browser on an iPhone uses, deletes by the calendar. Others wait for a full disk. */
export const DELETES_WHEN_UNUSED = navigator.vendor.startsWith('Apple');

export const STORAGE_RISK = DELETES_WHEN_UNUSED
  ? 'This browser deletes what a site has stored after seven days without a visit.'
  : 'This browser may delete what is stored here when its disk is nearly full.';
