// From an edit of a kernel to its new picture, through the real sandbox.

import { decode } from 'fast-png';
import photoUrl from '../../examples/coffee.png?url';
import { createCell } from '../../src/notebook/model.ts';
import { createGpu } from '../../src/runtime/index.ts';
import type { TextureOutput } from '../../src/sandbox/protocol/outputs.ts';
import { Session } from '../../src/sandbox/client/session.ts';
import type { Candidate, Comparisons } from '../harness/suite.ts';

const RADIUS = 2;

const LOAD = `const photo = await gpu.image(await file('coffee.png'));
display(photo);`;
const CALL = `const blurred = gpu.texture({ size: photo.size, format: 'rgba8unorm' });
blur({ source: photo, result: blurred, radius: ${RADIUS} }, { threads: photo.size });
display(blurred);`;

let textCount = 0;

/**
 * The blur after some edits. Each darkens the picture visibly, so that a stale one fails the check.
 * No two texts compile to the same code, even for the same edit, so that no cache helps.
 */
function blurText(edits: number): string {
  return `
@group(0) @binding(0) var source: texture_2d<f32>;
@group(0) @binding(1) var result: texture_storage_2d<rgba8unorm, write>;
@group(0) @binding(2) var<uniform> radius: i32;

@compute @workgroup_size(8, 8)
fn blur(@builtin(global_invocation_id) id: vec3u) {
  let last = vec2i(textureDimensions(source)) - 1;
  var sum = vec4f();
  for (var y = -radius; y <= radius; y++) {
    for (var x = -radius; x <= radius; x++) {
      sum += textureLoad(source, clamp(vec2i(id.xy) + vec2i(x, y), vec2i(), last), 0);
    }
  }
  let side = f32(2 * radius + 1);
  let gain = ${0.97 ** edits - ++textCount * 1e-6};
  textureStore(result, id.xy, vec4f(gain * sum.rgb, sum.a) / (side * side));
}`;
}

export default async function* (): Comparisons {
  const photo = await (await fetch(photoUrl)).blob();
  const notebooks = {
    'photo loaded above': [LOAD, CALL],
    'photo loaded in the same cell': [`${LOAD}\n${CALL}`],
  };
  for (const [shape, scripts] of Object.entries(notebooks)) {
    const session = new Session({ file: () => Promise.resolve(photo) });
    yield {
      work: `Kernel edit to picture, ${shape}`,
      ours: await notebook(session, scripts),
      peers: [
        { name: 'Bare compile and dispatch', target: 1.5, tolerance: 1, ...(await bare(photo)) },
      ],
    };
    session.dispose();
  }
}

/** Edits and runs the kernel, then draws each picture of the cell that calls it. */
async function notebook(session: Session, scripts: string[]): Promise<Candidate> {
  let edits = 0;
  const kernel = createCell('wgsl', blurText(edits));
  const below = scripts.map((script) => createCell('ts', script));
  const pictures = (): TextureOutput[] => {
    const { state, outputs, problems } = session.result(below.at(-1)!.id);
    if (state !== 'done') throw new Error(`The cell is ${state}. ${problems[0]?.message ?? ''}`);
    return outputs.filter((output) => output.kind === 'texture');
  };
  await session.runAll([kernel, ...below]);
  for (const index of pictures().keys()) {
    const canvas = document.body.appendChild(document.createElement('canvas'));
    await session.worker.call('attachCanvas', index, canvas.transferControlToOffscreen());
  }
  return {
    // An author pauses between edits, in which the browser puts the last picture on the screen.
    prepare: pause,
    async run() {
      await session.run([{ ...kernel, source: blurText(++edits) }, ...below], kernel.id);
      await Promise.all(pictures().map(({ view }, i) => session.worker.call('draw', view, i)));
    },
    async result() {
      const png = await session.worker.call('png', pictures().at(-1)!.view);
      return decode(await png.arrayBuffer()).data;
    },
  };
}

/** Only the timed part is raw WebGPU; the runtime loads the photo and reads the result. */
async function bare(photo: Blob): Promise<Candidate> {
  const gpu = await createGpu();
  const source = await gpu.image(photo);
  const result = gpu.texture({ size: source.size, format: 'rgba8unorm' });
  const [width, height] = source.size;
  const entries = [
    { binding: 0, resource: source.raw.createView() },
    { binding: 1, resource: result.raw.createView() },
    { binding: 2, resource: { buffer: gpu.buffer('i32', [RADIUS]).raw } },
  ];
  const { device } = gpu;
  let edits = 0;
  return {
    prepare: pause,
    async run() {
      const module = device.createShaderModule({ code: blurText(++edits) });
      const pipeline = device.createComputePipeline({ layout: 'auto', compute: { module } });
      const layout = pipeline.getBindGroupLayout(0);
      const encoder = device.createCommandEncoder();
      const pass = encoder.beginComputePass();
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, device.createBindGroup({ layout, entries }));
      pass.dispatchWorkgroups(Math.ceil(width / 8), Math.ceil(height / 8));
      pass.end();
      device.queue.submit([encoder.finish()]);
      await device.queue.onSubmittedWorkDone();
    },
    result: () => result.read(),
  };
}

function pause(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, 100));
}
