import type { Page } from 'playwright';
import type { useApp } from './page.ts';

/** All that a browser holds: values by key, and IndexedDB entries by `database/store`. */
export interface Stored {
  localStorage: Record<string, string>;
  indexedDB: Record<string, Record<string, unknown> | [key: unknown, value: unknown][]>;
}

const STORES = [
  'kernelbook/notebooks',
  'kernelbook-attachments/attachments',
  'kernelbook-versions/versions',
];

/** Reads the page's storage, after adding `given` to it. */
export function storageOf(page: Page, given?: Stored): Promise<Stored> {
  return page.evaluate(
    async ([paths, given]) => {
      const done = (request: IDBRequest) =>
        new Promise<any>((resolve) => (request.onsuccess = () => resolve(request.result)));
      Object.assign(localStorage, given?.localStorage);
      const stored: Stored = { localStorage: { ...localStorage }, indexedDB: {} };
      for (const path of paths) {
        const [name, store] = path.split('/');
        const opening = indexedDB.open(name);
        opening.onupgradeneeded = () => opening.result.createObjectStore(store);
        const transaction = (await done(opening)).transaction(store, 'readwrite');
        const table = transaction.objectStore(store);
        const entries = given?.indexedDB[path] ?? [];
        for (const [key, value] of Array.isArray(entries) ? entries : Object.entries(entries))
          table.put(value, key);
        const [keys, values] = [table.getAllKeys(), table.getAll()];
        await new Promise((resolve) => (transaction.oncomplete = resolve));
        stored.indexedDB[path] = keys.result.map((key: unknown, at: number) => [
          key,
          values.result[at],
        ]);
      }
      return stored;
    },
    [STORES, given] as const,
  );
}

/** A first visit by a browser that holds `stored`. */
export async function visitWith(app: ReturnType<typeof useApp>, stored: Stored): Promise<Page> {
  const page = await app.visit('#new');
  await storageOf(page, stored);
  await page.goto(app.url());
  return page;
}
