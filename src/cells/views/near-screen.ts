import type { ReactiveController, ReactiveControllerHost } from 'lit';

/** Knows which of an element's children are near the screen, among those that have a `data-key`. */
export class NearScreen implements ReactiveController {
  readonly #host: ReactiveControllerHost & Element;
  readonly #keys = new Set<string>();
  #observed = new Set<Element>();
  #observer: IntersectionObserver | undefined;

  constructor(host: ReactiveControllerHost & Element) {
    this.#host = host;
    host.addController(this);
  }

  has(key: string): boolean {
    return this.#keys.has(key);
  }

  hostConnected(): void {
    this.hostUpdated();
  }

  hostUpdated(): void {
    const children = new Set(this.#host.querySelectorAll(':scope > [data-key]'));
    for (const child of this.#observed) if (!children.has(child)) this.#observer!.unobserve(child);
    for (const child of children) {
      this.#observer ??= new IntersectionObserver(this.#onChange, { rootMargin: '600px 0px' });
      if (!this.#observed.has(child)) this.#observer.observe(child);
    }
    this.#observed = children;
  }

  hostDisconnected(): void {
    this.#observer?.disconnect();
    this.#observed.clear();
  }

  readonly #onChange = (entries: IntersectionObserverEntry[]): void => {
    for (const { target, isIntersecting } of entries) {
      const key = target.getAttribute('data-key')!;
      if (!isIntersecting) this.#keys.delete(key);
      else if (!this.#keys.has(key)) {
        this.#keys.add(key);
        this.#host.requestUpdate();
      }
    }
  };
}
