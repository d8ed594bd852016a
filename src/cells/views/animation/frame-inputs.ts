import { STEP, type FrameInput, type Mouse } from '../../../sandbox/protocol/messages.ts';

/** Follows the pointer and the keys over the pictures inside an element. */
export class FrameInputs {
  #mouse: Mouse = STEP.mouse;
  readonly #held = new Map<string, string>();
  /** A click or a tap of a key that is over before the next frame still counts for one. */
  #clicked = false;
  readonly #tapped = new Set<string>();

  constructor(area: HTMLElement, signal: AbortSignal) {
    const onPointer = (event: PointerEvent): void => this.#onPointer(event);
    for (const type of ['down', 'move', 'up', 'out', 'cancel'] as const) {
      area.addEventListener(`pointer${type}`, onPointer, { signal });
    }
    area.addEventListener('keydown', (event) => this.#onKeyDown(event), { signal });
    area.addEventListener('keyup', ({ code }) => this.#held.delete(code), { signal });
    area.addEventListener('focusout', () => this.#held.clear(), { signal });
  }

  take(delta: number): FrameInput {
    const mouse = { ...this.#mouse, down: this.#mouse.down || this.#clicked };
    const keys = [...this.#held.values(), ...this.#tapped];
    this.#clicked = false;
    this.#tapped.clear();
    return { delta, mouse, keys };
  }

  #onPointer(event: PointerEvent): void {
    const picture = pictureOf(event);
    if (!picture) return;
    if (event.type === 'pointerout' || event.type === 'pointercancel') {
      this.#mouse = { ...this.#mouse, down: false, inside: false };
      return;
    }
    if (event.type === 'pointerdown' && event.button === 0) {
      picture.setPointerCapture(event.pointerId);
      this.#clicked = true;
    }
    const { left, top, width, height } = picture.getBoundingClientRect();
    const [u, v] = [(event.clientX - left) / width, (event.clientY - top) / height];
    this.#mouse = {
      x: u * Number(picture.dataset.width),
      y: v * Number(picture.dataset.height),
      down: (event.buttons & 1) === 1,
      inside: u >= 0 && u < 1 && v >= 0 && v < 1,
    };
  }

  #onKeyDown(event: KeyboardEvent): void {
    if (!pictureOf(event) || event.key === 'Tab' || event.ctrlKey || event.metaKey) return;
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    // Keyed by the physical key, since Shift can change `event.key` between the press and the
    // release.
    this.#held.set(event.code, key);
    this.#tapped.add(key);
    if (/^( |Arrow)/.test(key)) event.preventDefault();
  }
}

function pictureOf(event: Event): HTMLElement | null {
  return (event.target as Element).closest<HTMLElement>('.picture[data-interactive]');
}
