import { moveBindings } from '../../wgsl/rewrite/bindings.ts';
import { mapSource } from '../../wgsl/syntax/mapped-text.ts';
import { reflect } from '../../wgsl/reflect/reflect.ts';
import { stageIn } from '../../wgsl/syntax/syntax.ts';
import { typeName } from '../../wgsl/layout/types.ts';
import type { GpuContext } from '../device/context.ts';
import coverCode from './cover.wgsl?raw';
import { constantsFor, rejectUnknownConstants, type Constants } from '../binding/overrides.ts';
import { layOut, type PipelineLayout } from '../binding/pipeline-layout.ts';
import type { Shader } from '../compute/shader.ts';
import { Signature } from '../binding/signature.ts';

/** All that tells the pipelines of one pair of entry points apart. */
interface RenderState {
  buffers: GPUVertexBufferLayout[];
  targets: GPUColorTargetState[];
  primitive: GPUPrimitiveState;
  depthFormat?: GPUTextureFormat;
  constants?: Constants;
}

interface RenderPipeline extends PipelineLayout {
  raw: GPURenderPipeline;
  /** Set once the GPU has rejected the pipeline. */
  failure?: Error;
}

const MAX_PIPELINES = 64;

const covers = new WeakMap<GpuContext, Shader>();

/** The vertex entry point that covers the target. */
export function coverShader(context: GpuContext): Shader {
  if (!covers.has(context)) {
    const reflected = reflect(mapSource({ text: coverCode }));
    const module = context.device.createShaderModule({ code: coverCode });
    covers.set(context, {
      context,
      reflected,
      module,
      entry: reflected.reflection.entryPoints[0]!,
    });
  }
  return covers.get(context)!;
}

/** The render pipelines of a vertex and a fragment entry point, made on first use. */
export class RenderPipelines {
  readonly signature: Signature;
  private readonly vertex: Shader;
  private readonly fragment: Shader;
  private readonly overrideNames: string[];
  private readonly pipelines = new Map<string, RenderPipeline>();
  private layout?: PipelineLayout;

  constructor(vertex: Shader, fragment: Shader) {
    requireMatchingStages(vertex, fragment);
    this.vertex = makeRoom(vertex, fragment);
    this.fragment = fragment;
    this.signature = new Signature(fragment, this.vertex);
    this.overrideNames = [vertex, fragment].flatMap(({ reflected }) =>
      reflected.reflection.overrides.map(({ name }) => name),
    );
  }

  get({ constants, ...state }: RenderState): RenderPipeline {
    const { vertex, fragment, pipelines } = this;
    rejectUnknownConstants(fragment.entry.name, constants, this.overrideNames);
    const values = [vertex, fragment].map((shader) => constantsFor(shader, constants));
    const key = JSON.stringify([state, values]);
    if (!pipelines.has(key)) {
      if (pipelines.size >= MAX_PIPELINES) pipelines.delete(pipelines.keys().next().value!);
      pipelines.set(key, this.create(state, values));
    }
    const pipeline = pipelines.get(key)!;
    if (pipeline.failure) throw new Error(pipeline.failure.message);
    return pipeline;
  }

  private create(
    { buffers, targets, primitive, depthFormat }: RenderState,
    values: Record<string, number>[],
  ): RenderPipeline {
    const { context, entry } = this.fragment;
    const [vertex, fragment] = [this.vertex, this.fragment].map((shader, index) => ({
      module: shader.module,
      ...stageIn(shader.reflected.syntax, shader.entry.name, values[index]),
    }));
    // If the GPU rejects the pipeline it drops the whole batch; spare the work that came before.
    context.queue.submit();
    const pipeline: RenderPipeline = context.errors.watch(
      `the kernel ${entry.name}`,
      () => {
        const { layout, groups } = (this.layout ??= layOut(
          context,
          entry.name,
          this.signature.slots,
        ));
        const descriptor: GPURenderPipelineDescriptor = {
          label: entry.name,
          layout,
          vertex: { ...vertex!, buffers },
          fragment: { ...fragment!, targets },
          primitive,
          depthStencil: depthFormat && {
            format: depthFormat,
            depthWriteEnabled: true,
            depthCompare: 'less',
          },
        };
        const raw = context.queue.timed('compile', entry.name, undefined, () =>
          context.device.createRenderPipeline(descriptor),
        );
        return { raw, layout, groups };
      },
      (error) => (pipeline.failure = error),
    );
    return pipeline;
  }
}

function requireMatchingStages(vertex: Shader, { context, entry }: Shader): void {
  for (const { name, location, type } of entry.inputs ?? []) {
    const output = vertex.entry.outputs?.find((other) => other.location === location);
    if (output && typeName(output.type) === typeName(type)) continue;
    const supply =
      vertex === covers.get(context)
        ? `without 'vertex' there is only a vec2f at @location(0)`
        : `${vertex.entry.name} gives ${output ? typeName(output.type) : 'nothing'} there`;
    throw new TypeError(
      `${entry.name}: '${name}' expects ${typeName(type)} at @location(${location}), but ${supply}.`,
    );
  }
}

/**
 * Renumbers the vertex stage's bindings where the fragment stage uses the same number for another
 * variable.
 */
function makeRoom(vertex: Shader, fragment: Shader): Shader {
  const [own, taken] = [vertex, fragment].map(({ reflected, entry }) =>
    reflected.reflection.bindings.filter(({ name }) => entry.uses.some((use) => use.name === name)),
  );
  const clashing = own!.filter((binding) =>
    taken!.some(
      (other) =>
        other !== binding && other.group === binding.group && other.binding === binding.binding,
    ),
  );
  if (clashing.length === 0) return vertex;
  const reflected = reflect(moveBindings(vertex.reflected, own!, taken!));
  const module = vertex.context.device.createShaderModule({ code: reflected.code.text });
  return { ...vertex, reflected, module };
}
