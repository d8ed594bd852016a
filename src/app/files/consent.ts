/** Stands for the camera among the origins that a notebook may ask for. */
export const CAMERA = 'camera';

interface Request {
  /** An origin, or `CAMERA`. */
  subject: string;
  answer(isAllowed: boolean): void;
}

/** What the reader has let one open notebook reach. Nothing is remembered past closing it. */
export class Consent {
  pending: Request[] = [];
  readonly #answers = new Map<string, Promise<boolean>>();
  readonly #onChange: () => void;

  constructor(onChange: () => void) {
    this.#onChange = onChange;
  }

  /** Waits for the reader's answer, and rejects if it is no. */
  async require(subject: string): Promise<void> {
    if (!this.#answers.has(subject)) this.#answers.set(subject, this.#ask(subject));
    if (await this.#answers.get(subject)) return;
    const what = subject === CAMERA ? 'use the camera' : `load from ${subject}`;
    throw new Error(`This notebook was not allowed to ${what}. Reload it to be asked again.`);
  }

  #ask(subject: string): Promise<boolean> {
    return new Promise((resolve) => {
      const answer = (isAllowed: boolean): void => {
        this.pending = this.pending.filter((request) => request.subject !== subject);
        resolve(isAllowed);
        this.#onChange();
      };
      this.pending = [...this.pending, { subject, answer }];
      queueMicrotask(this.#onChange);
    });
  }
}
