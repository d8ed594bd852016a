const TYPES = ['video/mp4;codecs=avc1', 'video/webm'];

/** Records a canvas until `stop` is called. */
export function record(source: HTMLCanvasElement): { stop(): Promise<Blob> } {
  // Not every browser can stream from a canvas that a worker draws on, but all can copy from one.
  const copy = document.createElement('canvas');
  const zoom = Math.max(1, Math.floor(720 / Math.max(source.width, source.height)));
  // Encoders want even sides.
  [copy.width, copy.height] = [source.width, source.height].map(
    (side) => 2 * Math.ceil((side * zoom) / 2),
  ) as [number, number];
  const surface = copy.getContext('2d', { alpha: false })!;
  surface.imageSmoothingEnabled = false;

  const mimeType = TYPES.find((type) => MediaRecorder.isTypeSupported(type));
  const recorder = new MediaRecorder(copy.captureStream(), { mimeType, videoBitsPerSecond: 8e6 });
  const parts: Blob[] = [];
  recorder.ondataavailable = ({ data }) => parts.push(data);
  const ended = new Promise((resolve) => (recorder.onstop = resolve));
  const copyFrame = (): void => {
    if (recorder.state === 'inactive') return;
    surface.clearRect(0, 0, copy.width, copy.height);
    surface.drawImage(source, 0, 0, copy.width, copy.height);
    requestAnimationFrame(copyFrame);
  };
  recorder.start();
  copyFrame();
  return {
    async stop() {
      recorder.stop();
      await ended;
      return new Blob(parts, { type: mimeType });
    },
  };
}
