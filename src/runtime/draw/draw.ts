import { describeValue } from '../../base/wording.ts';
import {
  DRAW_OPTIONS,
  GEOMETRY_OPTIONS,
  readBlend,
  readLoad,
  readTopology,
  type DrawOptions,
} from './draw-options.ts';
import { announceGeometry, COVERING_TRIANGLE, drawGeometry, readGeometry } from './geometry.ts';
import { clearKeptDepth, keptDepth } from './kept-depth.ts';
import type { Bindings } from '../compute/kernel.ts';
import { rejectUnknownOptions } from '../../base/options.ts';
import { coverShader, RenderPipelines } from './render-pipelines.ts';
import { shaderOf, type Shader } from '../compute/shader.ts';
import { readDepth, readTargets } from './targets.ts';
import { viewOf } from '../texture/part.ts';

/** The function that a `@fragment` entry point becomes. */
export function createDraw(fragment: Shader): (bindings: Bindings, options: DrawOptions) => void {
  const { context } = fragment;
  const { errors, queue } = context;
  const { name } = fragment.entry;
  const byVertex = new WeakMap<Shader, RenderPipelines>();

  return (bindings, options) => {
    errors.throwIfLost();
    rejectUnknownOptions(name, options, DRAW_OPTIONS);
    const vertex = readVertex(fragment, options);
    if (!byVertex.has(vertex)) byVertex.set(vertex, new RenderPipelines(vertex, fragment));
    const pipelines = byVertex.get(vertex)!;
    const { signature } = pipelines;
    const { slots } = signature;
    const ringBytes = signature.accept(bindings);

    const blend = readBlend(options, name);
    const topology = readTopology(options, name);
    const clearValue = readLoad(options, name);
    const geometry = options.vertex ? readGeometry(vertex, options, slots) : COVERING_TRIANGLE;
    const targets = readTargets(fragment, options.target, blend !== undefined, slots);
    if (targets.length === 0 && (!options.depth || options.depth === true)) {
      throw new TypeError(
        `${name}: it has no colour output, so 'depth' must be a texture to draw into.`,
      );
    }
    const depth =
      options.depth === true
        ? keptDepth(context, targets[0]!)
        : options.depth
          ? readDepth(fragment, options.depth, slots, targets)
          : undefined;
    const { raw, groups } = pipelines.get({
      buffers: geometry.streams.map(({ layout }) => layout),
      targets: targets.map(({ part }) => ({ format: part.raw.format, blend })),
      primitive: {
        topology,
        stripIndexFormat: topology.endsWith('strip') ? geometry.indices?.format : undefined,
      },
      depthFormat: depth?.part.raw.format,
      constants: options.constants,
    });

    if (clearValue && options.depth !== true && targets[0]) clearKeptDepth(context, targets[0]);
    // The observer may queue work of its own, so it goes before anything enters the ring.
    announceGeometry(geometry);
    signature.prepare([...targets, depth].map((target) => target?.texture?.allocation));
    queue.prepareDispatch(ringBytes);
    for (const slot of slots) slot.stage();

    const loadOp = clearValue ? 'clear' : 'load';
    const attachments: GPURenderPassDescriptor = {
      colorAttachments: targets.map(({ part }) => ({
        view: viewOf(part, '2d'),
        loadOp,
        clearValue,
        storeOp: 'store',
      })),
      depthStencilAttachment: depth && {
        view: viewOf(depth.part, '2d'),
        depthLoadOp: loadOp,
        depthClearValue: 1,
        depthStoreOp: 'store',
      },
    };
    const pass = queue.renderPass(attachments, raw, name);
    try {
      for (const group of groups) group.bind(pass);
      drawGeometry(pass, geometry);
    } finally {
      pass.end();
    }
    signature.finish();
  };
}

function readVertex({ context, entry }: Shader, options: DrawOptions): Shader {
  if (options.vertex === undefined) {
    const stray = GEOMETRY_OPTIONS.find((option) => options[option] !== undefined);
    if (stray)
      throw new TypeError(`${entry.name}: '${stray}' needs 'vertex', a @vertex entry point.`);
    return coverShader(context);
  }
  const vertex = shaderOf(options.vertex);
  if (vertex?.entry.stage !== 'vertex') {
    const got = vertex
      ? `the @${vertex.entry.stage} one ${vertex.entry.name}`
      : describeValue(options.vertex);
    throw new TypeError(`${entry.name}: 'vertex' takes a @vertex entry point, got ${got}.`);
  }
  if (vertex.context !== context)
    throw new Error(`${entry.name}: ${vertex.entry.name} belongs to another Gpu.`);
  return vertex;
}
