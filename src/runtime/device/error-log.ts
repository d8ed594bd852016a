const SCOPES: GPUErrorFilter[] = ['internal', 'out-of-memory', 'validation'];

/**
 * WebGPU reports errors late, and by default only to the console. This keeps them until a read or
 * `finish()` can throw them.
 */
export class ErrorLog {
  /** Resolves with the one message that all work fails with from then on. */
  readonly lost: Promise<Error>;
  private reportLoss!: (loss: Error) => void;
  private readonly device: GPUDevice;
  private readonly pending = new Set<Promise<Error | undefined>>();
  /** Only the first is kept: those that follow are mostly its consequences. */
  private failure?: Error;
  private loss?: Error;

  constructor(device: GPUDevice) {
    this.device = device;
    this.lost = new Promise((resolve) => (this.reportLoss = resolve));
    void device.lost.then(({ reason, message }) => {
      this.close(reason === 'destroyed' ? undefined : message);
    });
  }

  /**
   * Also collects the errors of raw WebGPU calls. Not for a borrowed device, whose owner handles
   * those.
   */
  catchRawErrors(): void {
    // Firefox reports a destroyed device so late that the next piece of work would take the blame.
    const destroy = this.device.destroy.bind(this.device);
    this.device.destroy = () => (this.close(), destroy());
    this.device.addEventListener('uncapturederror', (event) => {
      event.preventDefault();
      this.failure ??= explain('a raw WebGPU call', event.error);
    });
  }

  /**
   * Makes WebGPU calls, whose error will read "The GPU rejected `what`" and carry the present
   * stack. Too costly to use for every dispatch.
   */
  watch<T>(what: string, action: () => T, onError?: (error: Error) => void): T {
    const site = new Error();
    for (const scope of SCOPES) this.device.pushErrorScope(scope);
    try {
      return action();
    } finally {
      // Popping rejects only when the device is gone, which is reported as a loss.
      const scopes = SCOPES.map(() => this.device.popErrorScope().catch(() => null));
      const outcome = Promise.all(scopes).then((found): Error | undefined => {
        this.pending.delete(outcome);
        const cause = found.find((error) => error !== null);
        if (!cause) return undefined;
        const error = withStackOf(site, explain(what, cause));
        this.failure ??= error;
        onError?.(error);
        return error;
      });
      this.pending.add(outcome);
    }
  }

  /** Adds a pending check that may give an error. Reads and `finish()` wait for it. */
  expect(verdict: Promise<Error | undefined>): void {
    const outcome = verdict.then((error) => {
      this.pending.delete(outcome);
      this.failure ??= error;
      return error;
    });
    this.pending.add(outcome);
  }

  /** Waits for the pending checks, and leaves their errors for `settle` to throw. */
  async quiet(): Promise<void> {
    await Promise.all(this.pending);
  }

  /**
   * Waits for `work`, and throws instead if any call made so far has failed. An error goes to all
   * who are waiting when it arrives, and is then forgotten.
   */
  async settle<T>(work: Promise<T>): Promise<T> {
    const known = this.failure;
    const [outcomes, [result]] = await Promise.all([
      Promise.all(this.pending),
      Promise.allSettled([work]),
    ]);
    // A mapping fails when the device is lost, and may hear of it before `lost` does.
    if (result.status === 'rejected') {
      await Promise.race([this.lost, new Promise((resolve) => setTimeout(resolve, 1000))]);
    }
    this.throwIfLost();
    const error = known ?? outcomes.find((outcome) => outcome !== undefined) ?? this.failure;
    if (error) {
      this.failure = undefined;
      throw error;
    }
    return work;
  }

  get isLost(): boolean {
    return this.loss !== undefined;
  }

  throwIfLost(): void {
    if (this.loss) throw new Error(this.loss.message);
  }

  /** Makes all later work fail with one message. Without a cause, the device was destroyed. */
  close(cause?: string): void {
    const fate = cause === undefined ? 'destroyed' : `lost (${cause.trim()})`;
    this.loss ??= new Error(`The GPU device was ${fate}, and its buffers and textures with it.`);
    this.reportLoss(this.loss);
  }
}

function explain(what: string, cause: GPUError): Error {
  if (!(cause instanceof GPUOutOfMemoryError)) {
    return new Error(`The GPU rejected ${what}: ${cause.message.trim()}`);
  }
  const error = new Error(
    `The GPU has no memory for ${what}. Use less, or destroy() what is no longer needed.`,
  );
  error.name = 'OutOfMemoryError';
  return error;
}

/** Gives `error` the stack of `site`. Only V8 starts a stack with the message. */
function withStackOf(site: Error, error: Error): Error {
  error.stack = site.stack?.replace(/^Error(?=\n)/, () => String(error));
  return error;
}
