const POLICY = "default-src 'none'; worker-src data:; script-src 'unsafe-eval' data: blob:";

// The worker's first script. Its real code comes by message, because browsers limit the length of a
// `data:` URL. That code takes the port from `self.port`, and removes it before any cell can run.
const LOADER =
  'onmessage = (e) => { onmessage = null; self.port = e.ports[0]; (0, eval)(e.data); }; postMessage(0);';

/**
 * On a busy machine, about one worker in 600 is refused by Chromium or never starts, and the next one
 * does. These are the milliseconds that each attempt is given.
 */
const PATIENCE = [2000, 5000, 30_000];
const PAUSE_MS = 100;
const REFUSED = 'The browser refused to start it.';

interface Isolate {
  port: MessagePort;
  /** Ends the worker at once, even in the middle of an endless loop. */
  terminate(): void;
}

/**
 * Starts the worker that runs cells. Its `data:` URL gives it an opaque origin, and so no storage;
 * it inherits the policy of the frame that starts it, and so has no network. The frame must not have
 * the `sandbox` attribute, under which Chromium offers no WebGPU.
 */
export function startIsolate(onError: (message: string) => void): Isolate {
  const { port1, port2 } = new MessageChannel();
  let frame: HTMLIFrameElement;
  let worker: Worker | undefined;
  let isEnded = false;
  const discard = (): void => {
    worker?.terminate();
    frame.remove();
  };

  /** Resolves when the loader runs. Only then is the port handed over, which can be done just once. */
  const load = (patience: number): Promise<Worker> =>
    new Promise((resolve, reject) => {
      setTimeout(() => reject('It gave no answer.'), patience);
      frame = document.createElement('iframe');
      frame.hidden = true;
      frame.srcdoc = `<meta http-equiv="Content-Security-Policy" content="${POLICY}">`;
      const start = (): void => {
        try {
          const { Worker } = frame.contentWindow as Window & typeof globalThis;
          const made = (worker = new Worker(`data:text/javascript,${encodeURIComponent(LOADER)}`));
          made.onmessage = () => resolve(made);
          made.onerror = (event) => reject(event.message || REFUSED);
        } catch (error) {
          reject(error);
        }
      };
      frame.addEventListener('load', start, { once: true });
      document.body.append(frame);
    });

  const loadWithin = ([patience, ...later]: number[]): Promise<Worker> =>
    load(patience!).catch(async (error: unknown) => {
      discard();
      await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
      if (later.length === 0 || isEnded) throw error;
      return loadWithin(later);
    });

  Promise.all([import('virtual:sandbox-worker'), loadWithin(PATIENCE)])
    .then(([{ default: code }, loaded]) => {
      if (isEnded) return;
      loaded.onmessage = null;
      loaded.onerror = (event) => onError(event.message || REFUSED);
      loaded.postMessage(code, [port2]);
    })
    .catch((error: unknown) => isEnded || onError(String(error)));

  return {
    port: port1,
    terminate() {
      isEnded = true;
      discard();
    },
  };
}
