// Keeps one whole version of the app. It never skips waiting, so the files of the old version stay
// until the last tab that might still load one has closed.

import { cacheNames } from 'workbox-core';
import { PrecacheController, type PrecacheEntry } from 'workbox-precaching';
import { encodePath } from '../src/notebook/file/attachments.ts';
import { COURSE_FOLDER, COURSE_INDEX, type Course } from '../src/notebook/course/course.ts';

// The project is checked against the DOM's types, which cannot be mixed with a worker's.
declare const self: {
  __WB_MANIFEST: PrecacheEntry[];
  clients: { claim(): Promise<void> };
  addEventListener<Name extends keyof Events>(name: Name, on: (event: Events[Name]) => void): void;
};
interface Events {
  install: Lasting;
  activate: Lasting;
  message: MessageEvent<string>;
  fetch: Lasting & { request: Request; respondWith(response: Promise<Response>): void };
}
type Lasting = Event & { waitUntil(work: Promise<unknown>): void };

const ROOT = new URL('.', location.href).href;
const PAGE = `${ROOT}index.html`;
/** Also the name of the cache of its files, which change without the app. */
const COURSE = ROOT + COURSE_FOLDER;
const PATIENCE_MS = 5000;
/** Here the server may be `kernelbook serve DIR`, or may hold a build made a moment ago. */
const IS_LOOPBACK = ['localhost', '127.0.0.1', '[::1]'].includes(location.hostname);

const precache = new PrecacheController({
  plugins: [
    {
      // Refusing a file fails the install, and leaves the version before in place.
      async cacheWillUpdate({ response }) {
        const isPage = response.headers.get('Content-Type')?.includes('text/html');
        const isOfFolder = isPage && (await response.clone().text()).includes('kernelbook-folder');
        return response.ok && !isOfFolder ? response : null;
      },
    },
  ],
});
precache.addToCacheList(self.__WB_MANIFEST);

self.addEventListener('install', (event) => {
  void precache.install(event);
  event.waitUntil(keepCourse());
});

self.addEventListener('activate', (event) => {
  void precache.activate(event);
  // The tab of the first visit can then go offline without a reload.
  event.waitUntil(self.clients.claim());
});

self.addEventListener('message', ({ data: url, ports }) => {
  ports[0]?.postMessage(precache.getCacheKeyForURL(url) !== undefined);
});

self.addEventListener('fetch', (event) => {
  const { request } = event;
  const url = request.url.replace(/[?#].*/, '');
  if (request.method !== 'GET') return;
  if (url === ROOT || url === PAGE) {
    const keptPage = (): Promise<Response> => keptOrFetched(PAGE, request);
    event.respondWith(IS_LOOPBACK ? fetch(request).catch(keptPage) : keptPage());
  } else if (url.startsWith(COURSE)) {
    event.respondWith(freshOrKept(url));
    if (url === COURSE + COURSE_INDEX) event.waitUntil(keepCourse());
  } else if (url.startsWith(`${ROOT}assets/`) || precache.getCacheKeyForURL(url)) {
    event.respondWith(keptOrFetched(url, request));
  }
});

/** A republished lesson shows at once; the kept one serves when the network does not. */
async function freshOrKept(url: string): Promise<Response> {
  const cache = await caches.open(COURSE);
  const kept = await cache.match(url, { ignoreVary: true });
  const fresh = fetch(url, { cache: 'no-cache' }).then(async (response) => {
    if (response.ok) await cache.put(url, response.clone()).catch(() => {});
    return response;
  });
  if (!kept) return fresh;
  const late = new Promise<Response>((resolve) => setTimeout(resolve, PATIENCE_MS, kept));
  return Promise.race([fresh.catch(() => kept), late]);
}

/** Keeps the files that are not kept yet. A failure leaves the rest of the app as good as it was. */
async function keepCourse(): Promise<void> {
  try {
    const cache = await caches.open(COURSE);
    const { files } = (await (await freshOrKept(COURSE + COURSE_INDEX)).json()) as Course;
    for (const path of files) {
      const url = COURSE + encodePath(path);
      if (!(await cache.match(url))) await freshOrKept(url);
    }
  } catch (error) {
    console.warn('The course could not be kept for offline use.', error);
  }
}

/** An asset is named by its content, so one that a waiting version has kept is as good. */
async function keptOrFetched(url: string, request: Request): Promise<Response> {
  const key = precache.getCacheKeyForURL(url) ?? url;
  const kept = await caches.match(key, { cacheName: cacheNames.precache, ignoreVary: true });
  return kept ?? fetch(request);
}
