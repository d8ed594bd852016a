import { messageOf } from '../../base/format.ts';

type Method = (...parameters: never[]) => unknown;
type Api<T> = { [Name in keyof T]: Method };

/** One side's implementation of an interface of messages.ts: any method may answer later. */
export type Handlers<T extends Api<T>> = {
  [Name in keyof T]: (
    ...parameters: Parameters<T[Name]>
  ) => ReturnType<T[Name]> | Promise<ReturnType<T[Name]>>;
};

type Message =
  | { type: 'call'; id?: number; method: string; parameters: unknown[] }
  | { type: 'result'; id: number; value: unknown }
  | { type: 'error'; id: number; message: string };

/** The other side went away before it answered. */
export class ChannelClosedError extends Error {
  override name = 'ChannelClosedError';
}

/** Typed calls in both directions over a message port. */
export class Channel<Remote extends Api<Remote>, Local extends Api<Local>> {
  readonly #port: MessagePort;
  readonly #handlers: Handlers<Local>;
  readonly #pending = new Map<number, { resolve(value: unknown): void; reject(e: Error): void }>();
  #callCount = 0;
  #closed = false;

  constructor(port: MessagePort, handlers: Handlers<Local>) {
    this.#port = port;
    this.#handlers = handlers;
    port.onmessage = (event: MessageEvent<Message>) => void this.#receive(event.data);
  }

  call<Name extends keyof Remote & string>(
    method: Name,
    ...parameters: Parameters<Remote[Name]>
  ): Promise<ReturnType<Remote[Name]>> {
    return new Promise((resolve, reject) => {
      if (this.#closed) throw new ChannelClosedError('The notebook was stopped.');
      const id = ++this.#callCount;
      this.#pending.set(id, { resolve, reject });
      this.#post({ type: 'call', id, method, parameters });
    });
  }

  /** A call that needs no answer. */
  send<Name extends keyof Remote & string>(
    method: Name,
    ...parameters: Parameters<Remote[Name]>
  ): void {
    this.#post({ type: 'call', method, parameters });
  }

  close(): void {
    this.#closed = true;
    this.#port.onmessage = null;
    this.#port.close();
    for (const { reject } of this.#pending.values()) {
      reject(new ChannelClosedError('The notebook was stopped.'));
    }
    this.#pending.clear();
  }

  #post(message: Message): void {
    const parameters = message.type === 'call' ? message.parameters : [];
    const transfer = parameters.filter(
      (value) => typeof OffscreenCanvas !== 'undefined' && value instanceof OffscreenCanvas,
    );
    const bitmap = message.type === 'result' && (message.value as { bitmap?: unknown })?.bitmap;
    if (bitmap && bitmap instanceof ImageBitmap) transfer.push(bitmap);
    if (message.type === 'result' && message.value instanceof ArrayBuffer)
      transfer.push(message.value);
    this.#port.postMessage(message, transfer as Transferable[]);
  }

  async #receive(message: Message): Promise<void> {
    if (message.type !== 'call') {
      const caller = this.#pending.get(message.id);
      this.#pending.delete(message.id);
      if (message.type === 'result') caller?.resolve(message.value);
      else caller?.reject(new Error(message.message));
      return;
    }
    const { id, method, parameters } = message;
    if (!Object.hasOwn(this.#handlers, method)) return;
    const handler = this.#handlers[method as keyof Local] as (...values: unknown[]) => unknown;
    try {
      const value = await handler(...parameters);
      if (id !== undefined) this.#post({ type: 'result', id, value });
    } catch (error) {
      if (id === undefined) throw error;
      const text = messageOf(error);
      this.#post({ type: 'error', id, message: text });
    }
  }
}
