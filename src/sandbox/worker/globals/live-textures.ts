import type { Run } from '../../../notebook/schedule/run.ts';
import { writeImage } from '../../../runtime/image/image.ts';
import { rejectUnknownOptions } from '../../../base/options.ts';
import type { Texture } from '../../../runtime/texture/texture.ts';
import { trackField } from '../../../runtime/device/tracked-field.ts';
import { describeValue } from '../../../base/wording.ts';
import type { CameraOptions, FeedPicture } from '../../protocol/messages.ts';
import type { WorkerContext } from '../run/context.ts';

export interface CameraTexture extends Texture {
  /** Whether frames leave the picture where it is. */
  paused: boolean;
}

export interface VideoTexture extends CameraTexture {
  /** In seconds. */
  readonly duration: number;
  /** Where the latest picture is in the video, in seconds. */
  readonly time: number;
  /** Goes to a time in seconds, and resolves when the texture holds that picture. */
  seek(time: number): Promise<void>;
}

interface Live {
  feed: number;
  texture: CameraTexture;
  /** Kept so that it can be written again: a re-run undoes what frames wrote. */
  picture: FeedPicture;
  isCamera: boolean;
}

/**
 * The textures of videos and cameras. A new picture is an ordinary write, by the frame or the cell
 * that asked for it, so cells go on seeing what a fresh run would show them.
 */
export class LiveTextures {
  readonly #context: WorkerContext;
  readonly #open = new Map<number, Live>();
  #feedCount = 0;

  constructor(context: WorkerContext) {
    this.#context = context;
  }

  async video(run: Run, file: Blob): Promise<VideoTexture> {
    if (!(file instanceof Blob)) {
      throw new TypeError(`video: expected a Blob, as file() gives, got ${describeValue(file)}.`);
    }
    const { page } = this.#context;
    const [live, { duration }] = await this.#start(run, false, (feed) =>
      page.call('openVideo', feed, file),
    );
    const seek = async (time: number): Promise<void> => {
      if (!Number.isFinite(time)) {
        throw new TypeError(`video.seek: expected a time in seconds, got ${describeValue(time)}.`);
      }
      live.texture.allocation.check('video.seek');
      this.#show(live, await page.call('seekFeed', live.feed, time));
    };
    return Object.defineProperties(live.texture, {
      duration: { value: duration },
      time: { get: () => live.picture.time },
      seek: { value: seek },
    }) as VideoTexture;
  }

  async camera(run: Run, options: CameraOptions): Promise<CameraTexture> {
    rejectUnknownOptions('camera', options, ['size', 'facing']);
    const { size = [1, 1], facing = 'user' } = options;
    if (!Array.isArray(size) || size.length !== 2 || !size.every((side) => side >= 1)) {
      throw new TypeError(`camera: a size is [width, height], got ${describeValue(size)}.`);
    }
    if (facing !== 'user' && facing !== 'environment') {
      throw new TypeError(
        `camera: facing is 'user' or 'environment', got ${describeValue(facing)}.`,
      );
    }
    const [live] = await this.#start(run, true, (feed) =>
      this.#context.page.call('openCamera', feed, options),
    );
    return live.texture;
  }

  /** Brings every texture up to date, at the start of a frame. */
  async refresh(): Promise<void> {
    const pulls = [...this.#open.values()].map(async (live) => {
      const { feed, texture, isCamera } = live;
      if (isCamera && texture.paused) return this.#show(live, undefined);
      this.#show(live, await this.#context.page.call('pullFeed', feed, !texture.paused));
    });
    await Promise.all(pulls);
  }

  async #start<Picture extends FeedPicture>(
    run: Run,
    isCamera: boolean,
    open: (feed: number) => Promise<Picture>,
  ): Promise<[Live, Picture]> {
    const { gpu, page } = this.#context;
    const feed = ++this.#feedCount;
    const close = (): void => {
      this.#open.get(feed)?.picture.bitmap.close();
      this.#open.delete(feed);
      page.send('closeFeed', feed);
    };
    run.onRelease(close);
    try {
      const picture = await open(feed);
      const texture = Object.assign(await gpu.image(picture.bitmap), { paused: false });
      trackField(gpu, texture, 'paused');
      const destroy = texture.destroy.bind(texture);
      Object.defineProperty(texture, 'destroy', { value: () => (close(), destroy()) });
      const live = { feed, texture, picture, isCamera };
      this.#open.set(feed, live);
      if (run.released) texture.destroy();
      return [live, picture];
    } catch (error) {
      close();
      throw error;
    }
  }

  #show(live: Live, picture: FeedPicture | undefined): void {
    if (!this.#open.has(live.feed)) return picture?.bitmap.close();
    if (picture) {
      live.picture.bitmap.close();
      live.picture = picture;
    }
    writeImage(live.texture, live.picture.bitmap);
  }
}
