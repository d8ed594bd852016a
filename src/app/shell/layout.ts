import type { ReactiveControllerHost } from 'lit';
import { recall, remember } from '../storage/local.ts';

const SCALES = [0.85, 1, 1.15, 1.3, 1.5, 1.75, 2];

// Widths of the window, in pixels at normal text size.
const FITS_SIDE_BY_SIDE = 1000;
const COLUMN = 830;
const TWO_COLUMNS = 1260;
/** What the outline takes of a margin. */
const OUTLINE = 224;

/** The reader's text size and columns, which are remembered, and what fits the window with them. */
export class Layout {
  readonly #host: ReactiveControllerHost;
  #scale = SCALES.find((scale) => scale === recall('scale')) ?? 1;
  #wantsSideBySide = recall('side-by-side') === true;
  /** The window's width is cached, since reading it can make the browser lay out the page. */
  #width = innerWidth;

  constructor(host: ReactiveControllerHost) {
    this.#host = host;
    this.#applyScale();
    addEventListener('resize', () => {
      this.#width = innerWidth;
      host.requestUpdate();
    });
  }

  get scale(): number {
    return this.#scale;
  }

  get fitsSideBySide(): boolean {
    return this.#width >= FITS_SIDE_BY_SIDE * this.#scale;
  }

  get isSideBySide(): boolean {
    return this.#wantsSideBySide && this.fitsSideBySide;
  }

  /** One column stays in the middle, so it needs the margin on both sides. */
  get fitsOutline(): boolean {
    const needed = this.isSideBySide
      ? TWO_COLUMNS * this.#scale + OUTLINE
      : COLUMN * this.#scale + 2 * OUTLINE;
    return this.#width >= needed;
  }

  toggleSideBySide(): void {
    remember('side-by-side', (this.#wantsSideBySide = !this.#wantsSideBySide));
    this.#host.requestUpdate();
  }

  /** One step larger or smaller; 0 goes back to normal. */
  resizeText(step: -1 | 0 | 1): void {
    this.#scale = step === 0 ? 1 : (SCALES[SCALES.indexOf(this.#scale) + step] ?? this.#scale);
    remember('scale', this.#scale);
    this.#applyScale();
    dispatchEvent(new Event('kb-font-size'));
    this.#host.requestUpdate();
  }

  #applyScale(): void {
    document.documentElement.style.setProperty('--scale', String(this.#scale));
  }
}
