import type { Handlers } from '../protocol/channel.ts';
import { Feed } from './feed.ts';
import type { CameraOptions, FeedApi } from '../protocol/messages.ts';

type AskForCamera = (constraints: MediaStreamConstraints) => Promise<MediaStream>;

const MOST_FEEDS = 16;

/** The videos and cameras that the page holds for one worker. */
export class Feeds {
  readonly #feeds = new Map<number, Feed>();
  readonly #askForCamera: AskForCamera | undefined;

  readonly api: Handlers<FeedApi> = {
    openVideo: (id, file) => this.#add(id).openVideo(file),
    openCamera: async (id, options) => {
      if (!this.#askForCamera) {
        throw new Error(
          'camera: there is no camera here. Catch this error to use a photo instead.',
        );
      }
      const feed = this.#add(id);
      return feed.openCamera(await this.#askForCamera(constraintsOf(options)));
    },
    pullFeed: (id, plays) => this.#feeds.get(id)?.pull(plays),
    seekFeed: (id, time) => this.#feeds.get(id)?.seek(time) ?? undefined,
    closeFeed: (id) => this.#close(id),
  };

  constructor(askForCamera: AskForCamera | undefined) {
    this.#askForCamera = askForCamera;
  }

  closeAll(): void {
    for (const id of this.#feeds.keys()) this.#close(id);
  }

  #add(id: number): Feed {
    this.#close(id);
    if (this.#feeds.size === MOST_FEEDS) {
      throw new Error(
        `A notebook may have ${MOST_FEEDS} videos and cameras open. destroy() those that it is done with.`,
      );
    }
    const feed = new Feed();
    this.#feeds.set(id, feed);
    return feed;
  }

  #close(id: number): void {
    this.#feeds.get(id)?.close();
    this.#feeds.delete(id);
  }
}

/** Built here from plain values, so that a cell cannot ask for the microphone. */
function constraintsOf({ size, facing }: CameraOptions): MediaStreamConstraints {
  const video: MediaTrackConstraints = {};
  if (size) [video.width, video.height] = [Number(size[0]), Number(size[1])];
  if (facing) video.facingMode = String(facing);
  return { video, audio: false };
}
