// What showing something large costs in bytes read back from the GPU.

import { createCell } from '../../src/notebook/model.ts';
import type { Output } from '../../src/sandbox/protocol/outputs.ts';
import { Session, type WorkerChannel } from '../../src/sandbox/client/session.ts';
import type { Comparison, Comparisons } from '../harness/suite.ts';

const COUNTER = `globalThis.readBack = 0;
const { mapAsync } = GPUBuffer.prototype;
GPUBuffer.prototype.mapAsync = function (mode, offset = 0, size = this.size - offset) {
  globalThis.readBack += size;
  return mapAsync.call(this, mode, offset, size);
};`;

export default async function* (): Comparisons {
  yield shown(
    'Read back to show 16M floats: table, figures, plot and histogram',
    'gpu.buffer(new Float32Array(2 ** 24).fill(3, 2 ** 23))',
    async (worker, output) => {
      if (output.kind !== 'buffer') throw new Error('Expected a buffer.');
      const [{ view }, series] = [output, output.series[0]!];
      await worker.call('rows', view, 0, 64);
      await worker.call('envelope', view, series, [0, series.count], 1000);
      await worker.call('histogram', view, series);
      return (await worker.call('statistics', view, { series })).mean === 1.5;
    },
  );
  yield shown(
    'Read back to show a 4096² texture: picture, figures and a texel',
    'const image = gpu.texture({ size: [4096, 4096] }); image.clear(1); image',
    async (worker, output) => {
      if (output.kind !== 'texture') throw new Error('Expected a texture.');
      worker.send('attachCanvas', 1, new OffscreenCanvas(1, 1));
      await worker.call('draw', output.view, 1);
      await worker.call('probe', output.view, {}, [0, 0, 1, 1]);
      return (await worker.call('statistics', output.view, {})).mean === 1;
    },
  );
}

/** `look` asks what the page's view would, and says whether the figures were right. */
function shown(
  work: string,
  source: string,
  look: (worker: WorkerChannel, output: Output) => Promise<boolean>,
): Comparison {
  let kilobytes = 0;
  const run = async (): Promise<void> => {
    const cells = [COUNTER, source, 'globalThis.readBack / 1000'].map((text) =>
      createCell('ts', text),
    );
    const session = new Session({ file: () => Promise.reject(new Error('There are no files.')) });
    const outputOf = (index: number): Output => session.result(cells[index]!.id).outputs[0]!;
    await session.runAll(cells);
    if (!(await look(session.worker, outputOf(1)))) throw new Error('The figures were wrong.');
    await session.run(cells, cells[2]!.id);
    const count = outputOf(2);
    kilobytes = count.kind === 'value' ? Number(count.value.text) : NaN;
    session.dispose();
  };
  const ours = { run, result: () => [kilobytes], elapsed: () => kilobytes };
  return { work, ours, budget: 1000, unit: 'KB', warmUps: 0, repetitions: 1 };
}
