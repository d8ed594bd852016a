// Registers `build/service-worker.ts`, which keeps the app for use without a network.

const QUIET_MS = 2000;
const LONGEST_WAIT_MS = 30_000;

/** Starts to keep the app. Calls back, at most once, when a version newer than this page's is kept. */
export function registerOffline(onUpdateReady: () => void): void {
  // Offline use is an extra: where storage is blocked or full, the app works as before.
  register(onUpdateReady).catch((error: unknown) =>
    console.warn('The app could not be kept for offline use.', error),
  );
}

async function register(onUpdateReady: () => void): Promise<void> {
  const workers = navigator.serviceWorker as ServiceWorkerContainer | undefined;
  if (!workers || import.meta.env.DEV) return;
  if (document.querySelector('meta[name="kernelbook-folder"]')) {
    // This address once served the plain app, whose kept page knows nothing of the folder.
    await (await workers.getRegistration())?.unregister();
    return;
  }
  await quiet();
  const registration = (await workers.register('service-worker.js')) as
    ServiceWorkerRegistration | undefined;
  // Browser drivers that block service workers give no registration.
  if (!registration) return;

  let hasTold = false;
  const check = async (): Promise<void> => {
    const { active, waiting } = registration;
    if (!active || !waiting || (await keepsThisPage(waiting)) || hasTold) return;
    hasTold = true;
    onUpdateReady();
  };
  const watch = (): void =>
    registration.installing?.addEventListener('statechange', () => void check());
  registration.addEventListener('updatefound', watch);
  watch();
  await check();
}

/** On loopback a page comes from the server, and so may be as new as the worker that waits. */
function keepsThisPage(worker: ServiceWorker): Promise<boolean> {
  const { port1, port2 } = new MessageChannel();
  worker.postMessage(document.querySelector<HTMLScriptElement>('script[src]')?.src, [port2]);
  return new Promise((resolve) => (port1.onmessage = ({ data }) => resolve(data === true)));
}

/** Resolves when the page has stopped loading files and running cells, so that they come first. */
async function quiet(): Promise<void> {
  let hasLoaded = true;
  const observer = new PerformanceObserver(() => (hasLoaded = true));
  observer.observe({ type: 'resource' });
  const isBusy = (): boolean => hasLoaded || !!document.querySelector('[role="progressbar"]');
  for (let waited = 0; waited < LONGEST_WAIT_MS && isBusy(); waited += QUIET_MS) {
    hasLoaded = false;
    await new Promise((resolve) => setTimeout(resolve, QUIET_MS));
  }
  observer.disconnect();
}
