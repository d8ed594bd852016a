import { describe, expect, test } from 'vitest';
import { TestNotebook, ts } from '../../../tests/support/session.ts';
import { recordVideo } from '../../../tests/support/video.ts';

const recording = await recordVideo();
const file = async () => recording;
const PATIENT = { timeout: 60_000, interval: 20 };
const COLOR = `async function color(texture) {
  const [r, , b] = await texture.read();
  return r > 200 && b < 50 ? 'red' : b > 200 && r < 50 ? 'blue' : [r, b].join();
}`;

describe('video', () => {
  test('plays in frames without making GPU objects, while cells see its first picture', async () => {
    const load = ts(`${COLOR} const clip = await video(await file('clip')); display(clip.size);`);
    const loop = ts(`let made = 0;
      for (const name of ['createTexture', 'createBindGroup', 'createRenderPipeline']) {
        const create = GPUDevice.prototype[name];
        GPUDevice.prototype[name] = function (...values) { made++; return create.apply(this, values); };
      }
      frame(async ({ index }) => { if (index === 0) made = 0; display([await color(clip), made]); });`);
    const below = ts('console.log(await color(clip))');
    const notebook = await TestNotebook.run([load, loop, below], { file });
    expect([await notebook.shown(load), await notebook.shown(loop)]).toEqual([
      ['[64, 48]'],
      ['["red", 0]'],
    ]);
    const step = () => notebook.session.step(loop.id).then(() => notebook.shown(loop));
    await expect.poll(step, PATIENT).toEqual(['["blue", 0]']);
    await notebook.run(below);
    expect([notebook.ran, await notebook.shown(below)]).toEqual([[below.id], ['red']]);
  });

  test('seeks and pauses; a file that is no video is refused', async () => {
    const cell = ts(`${COLOR} const clip = await video(await file('clip'));
      await clip.seek(clip.duration - 0.05);
      console.log(await color(clip), clip.time > 0.3);
      await clip.seek(0);
      clip.paused = true;
      frame(async () => display([await color(clip), clip.time]));`);
    const bad = ts("await video(new Blob(['words']))");
    const notebook = await TestNotebook.run([cell, bad], { file });
    await notebook.session.step(cell.id);
    expect(await notebook.shown(cell)).toEqual(['blue true', '["red", 0]']);
    expect(notebook.result(bad).problems).toMatchObject([
      { line: 1, message: expect.stringContaining('5 bytes are not a video') },
    ]);
  });
});

test('without a camera, a notebook can catch the error and go on', async () => {
  const cell = ts('await camera().catch((error) => console.log(error.message));');
  const notebook = await TestNotebook.run([cell]);
  expect(await notebook.shown(cell)).toEqual([expect.stringContaining('no camera here')]);
});

describe.skipIf(navigator.userAgent.includes('Firefox'))('Chromium’s fake camera', () => {
  test('is live, and stops when its cell re-runs and on Stop', async () => {
    const tracks: MediaStreamTrack[] = [];
    const camera = async (constraints: MediaStreamConstraints) => {
      const stream = await navigator.mediaDevices.getUserMedia(constraints);
      tracks.push(...stream.getTracks());
      return stream;
    };
    const cell = ts(`const eye = await camera({ size: [160, 120] });
      const first = await eye.read();
      console.log(eye.size, first.some((value, at) => at % 4 === 1 && value > 100));
      frame(async () => display((await eye.read()).some((value, at) => value !== first[at])));`);
    const notebook = await TestNotebook.run([cell], { camera });
    const step = () => notebook.session.step(cell.id).then(() => notebook.shown(cell));
    await expect.poll(step, PATIENT).toEqual(['[160, 120] true', 'true']);
    const states = () => tracks.map(({ readyState }) => readyState);
    await notebook.run(cell);
    expect(states()).toEqual(['ended', 'live']);
    notebook.session.stop();
    expect(states()).toEqual(['ended', 'ended']);
  });

  test('that is allowed only after Stop is stopped at once', async () => {
    const stream = await navigator.mediaDevices.getUserMedia({ video: true });
    const camera = async () => (notebook.session.stop(), stream);
    const notebook = new TestNotebook([ts('await camera()')], { camera });
    await notebook.session.runAll(notebook.cells);
    await expect.poll(() => stream.active, PATIENT).toBe(false);
  });
});
