/** Records about a second of 64×48 video: red, and then blue. */
export async function recordVideo(): Promise<Blob> {
  const canvas = Object.assign(document.createElement('canvas'), { width: 64, height: 48 });
  const pen = canvas.getContext('2d')!;
  const paint = async (color: string) => {
    pen.fillStyle = color;
    pen.fillRect(0, 0, 64, 48);
    // A canvas is captured only when the page is drawn, which on a busy machine may be seldom.
    await new Promise(requestAnimationFrame);
    await new Promise((resolve) => setTimeout(resolve, 40));
  };
  await paint('red');
  const recorder = new MediaRecorder(canvas.captureStream(), { mimeType: 'video/webm;codecs=vp8' });
  const parts: Blob[] = [];
  recorder.ondataavailable = ({ data }) => parts.push(data);
  const stopped = new Promise((resolve) => (recorder.onstop = resolve));
  recorder.start(40);
  // An encoder may be slow to start, so each colour stays until some of it has come out.
  for (const color of ['red', 'blue']) {
    const enough = parts.length + 3;
    for (let count = 0; count < 12 || (parts.length < enough && count < 40); count++)
      await paint(color);
  }
  recorder.stop();
  await stopped;
  return new Blob(parts, { type: 'video/webm' });
}
