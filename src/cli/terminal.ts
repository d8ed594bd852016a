// Safe text and a progress line for the terminal.

/** Text from a notebook, with its control characters spelt out so that it cannot drive the terminal. */
export function plain(text: string): string {
  return text.replace(
    /[^\P{Cc}\n\t]/gu,
    (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

export function bar(fraction: number, width = 30): string {
  return `[${'#'.repeat(Math.round(fraction * width)).padEnd(width, '.')}]`;
}

const PATIENCE_MS = 1000;
const REDRAW_MS = 250;
const ERASE_LINE = '\r\x1b[K';

/** One line that says what is under way, once that has taken a second. Only a terminal gets it. */
export class Progress {
  readonly #stream: NodeJS.WriteStream;
  #text = '';
  #isShown = false;

  constructor(stream: NodeJS.WriteStream) {
    this.#stream = stream;
  }

  async during<T>(text: string, work: Promise<T>): Promise<T> {
    if (!this.#stream.isTTY || process.env.TERM === 'dumb') return work;
    this.describe(text);
    const start = performance.now();
    const timer = setInterval(() => this.#draw(performance.now() - start), REDRAW_MS);
    try {
      return await work;
    } finally {
      clearInterval(timer);
      this.erase();
    }
  }

  describe(text: string): void {
    this.#text = plain(text).replace(/\s/g, ' ');
  }

  /** Makes room for other output. The line comes back below it. */
  erase(): void {
    if (this.#isShown) this.#stream.write(ERASE_LINE);
    this.#isShown = false;
  }

  #draw(elapsed: number): void {
    if (elapsed < PATIENCE_MS) return;
    // A line that wraps cannot be erased, and its end says the most.
    const width = (this.#stream.columns || 80) - 1;
    const line = `${this.#text} (${Math.floor(elapsed / 1000)} s)`.slice(-width);
    this.#stream.write(ERASE_LINE + line);
    this.#isShown = true;
  }
}
