import type { FeedPicture } from '../protocol/messages.ts';

/** A video pauses once no frame has asked for it this long, as when its animation is paused. */
const IDLE_MS = 500;
const PATIENCE_MS = 20_000;
const TAIL = { seconds: 0.5, step: 1 / 30, waitMs: 150 };

/** One video or camera, decoded by an element that is never shown. */
export class Feed {
  readonly #element = document.createElement('video');
  readonly #closing = new AbortController();
  #stream: MediaStream | undefined;
  /** Of the first picture. Later ones are scaled to it, since a texture keeps its size. */
  #size: [width: number, height: number] | undefined;
  #idleTimer: ReturnType<typeof setTimeout> | undefined;
  #seeks: Promise<unknown> = Promise.resolve();

  constructor() {
    Object.assign(this.#element, { muted: true, playsInline: true, preload: 'auto' });
  }

  async openVideo(file: Blob): Promise<FeedPicture & { duration: number }> {
    const element = this.#element;
    element.src = URL.createObjectURL(file);
    const problem = `video: these ${file.size} bytes are not a video that this browser can decode.`;
    await this.#event('loadeddata', problem);
    if (element.videoWidth === 0) throw new Error(problem);
    // A recording may not state its length, which the browser then learns by going to its end.
    if (element.duration === Infinity) await this.#seek(Number.MAX_SAFE_INTEGER);
    // A picture is sure to be ready only after a seek.
    await this.#seek(0);
    element.loop = true;
    return { ...(await this.#capture()), duration: element.duration };
  }

  async openCamera(stream: MediaStream): Promise<FeedPicture> {
    this.#stream = stream;
    // The cell may have been removed while the reader was being asked for the camera.
    if (this.#closing.signal.aborted) this.close();
    this.#closing.signal.throwIfAborted();
    this.#element.srcObject = stream;
    this.#play();
    await this.#event('timeupdate', 'camera: it gives no picture. Is another program using it?');
    return this.#capture();
  }

  async pull(plays: boolean): Promise<FeedPicture | undefined> {
    const element = this.#element;
    await this.#seeks;
    if (!this.#stream) {
      clearTimeout(this.#idleTimer);
      this.#idleTimer = setTimeout(() => element.pause(), IDLE_MS);
      if (!plays) element.pause();
      else if (element.paused) this.#play();
    }
    // There is no picture while a video loops back, or after a camera is unplugged.
    return this.#capture().catch(() => undefined);
  }

  seek(time: number): Promise<FeedPicture> {
    const picture = this.#seeks.then(async () => {
      this.#element.pause();
      await this.#seekAndShow(time);
      await this.#backToLastPicture();
      return this.#capture();
    });
    this.#seeks = picture.catch(() => undefined);
    return picture;
  }

  close(): void {
    const element = this.#element;
    this.#closing.abort(new Error('The video or camera was closed.'));
    clearTimeout(this.#idleTimer);
    for (const track of this.#stream?.getTracks() ?? []) track.stop();
    URL.revokeObjectURL(element.src);
    element.removeAttribute('src');
    element.srcObject = null;
    element.load();
  }

  #play(): void {
    // It rejects when a pause or a close comes first.
    this.#element.play().catch(() => undefined);
  }

  #seek(time: number): Promise<void> {
    this.#element.currentTime = time;
    return this.#event('seeked', 'video: the file is damaged or cut short.');
  }

  /** A seek may end before its picture is the current one. Resolves with whether that has come. */
  async #seekAndShow(time: number): Promise<boolean> {
    const shown = new Promise((resolve) => this.#element.requestVideoFrameCallback(resolve));
    await this.#seek(time);
    if (document.hidden) return true;
    const waited = new Promise((resolve) => setTimeout(resolve, TAIL.waitMs));
    return (await Promise.race([shown, waited])) !== undefined;
  }

  /**
   * Seeks to the last picture. After a seek beyond its start, Firefox still shows the picture from
   * before the seek.
   */
  async #backToLastPicture(): Promise<void> {
    const element = this.#element;
    if (!navigator.userAgent.includes('Firefox')) return;
    while (element.currentTime > Math.max(0, element.duration - TAIL.seconds)) {
      // The picture that the seek before this one reported may have been the old one.
      if (await this.#seekAndShow(element.currentTime)) return;
      await this.#seek(Math.max(0, element.currentTime - TAIL.step));
    }
  }

  async #capture(): Promise<FeedPicture> {
    const { videoWidth, videoHeight, currentTime: time } = this.#element;
    const [resizeWidth, resizeHeight] = (this.#size ??= [videoWidth, videoHeight]);
    const fits = videoWidth === resizeWidth && videoHeight === resizeHeight;
    const bitmap = await createImageBitmap(
      this.#element,
      fits ? {} : { resizeWidth, resizeHeight },
    );
    return { bitmap, time };
  }

  #event(type: string, problem: string): Promise<void> {
    const done = new AbortController();
    const { signal } = done;
    const closing = this.#closing.signal;
    return new Promise<void>((resolve, reject) => {
      closing.throwIfAborted();
      const fail = (): void => reject(new Error(problem));
      this.#element.addEventListener(type, () => resolve(), { signal });
      this.#element.addEventListener('error', fail, { signal });
      closing.addEventListener('abort', () => reject(closing.reason), { signal });
      const timer = setTimeout(fail, PATIENCE_MS);
      signal.addEventListener('abort', () => clearTimeout(timer));
    }).finally(() => done.abort());
  }
}
