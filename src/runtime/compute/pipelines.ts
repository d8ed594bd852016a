import { rewriteForGrid, type GridForm } from '../../wgsl/rewrite/grid.ts';
import { workgroupSizeOf } from '../../wgsl/reflect/reflect.ts';
import type { Override, Triple } from '../../wgsl/reflect/reflection.ts';
import { stageIn, type Syntax } from '../../wgsl/syntax/syntax.ts';
import { BufferSlot } from '../binding/buffer-slot.ts';
import {
  constantsFor,
  overridesOf,
  rejectUnknownConstants,
  type Constants,
} from '../binding/overrides.ts';
import { layOut, type PipelineLayout } from '../binding/pipeline-layout.ts';
import type { Shader } from './shader.ts';
import type { Slot } from '../binding/slot.ts';

type FormName = 'plain' | GridForm;

/** An entry point with values for its overrides. */
export interface Specialization extends Partial<Record<FormName, Pipeline>> {
  /** In the order of the overrides that the entry point uses. */
  values: (number | boolean | undefined)[];
  /** The same, as a pipeline takes them. */
  constants: Record<string, number>;
  workgroupSize?: Triple;
}

/** One form of an entry point's code: as written, or rewritten to fit any grid. */
interface Form extends PipelineLayout {
  module: GPUShaderModule;
  entryPoint: string;
  /** Has the names that the entry point and the overrides have in `module`. */
  syntax: Syntax;
  /** Takes the `GridPart` of the rewritten form. */
  gridSlot?: Slot;
}

export interface Pipeline extends Form {
  raw: GPUComputePipeline;
  /** Set once the GPU has rejected the pipeline. */
  failure?: Error;
}

const MAX_SPECIALIZATIONS = 64;
const AXIS_LIMITS = [
  'maxComputeWorkgroupSizeX',
  'maxComputeWorkgroupSizeY',
  'maxComputeWorkgroupSizeZ',
] as const;

/** The compute pipelines of one entry point, made on first use. */
export class Pipelines {
  private readonly shader: Shader;
  private readonly slots: Slot[];
  private readonly overrides: Override[];
  private readonly overrideNames: string[];
  private readonly specializations: Specialization[] = [];
  private readonly forms: Partial<Record<FormName, Form>> = {};

  constructor(shader: Shader, slots: Slot[]) {
    const { overrides } = shader.reflected.reflection;
    this.shader = shader;
    this.slots = slots;
    this.overrides = overridesOf(shader);
    this.overrideNames = overrides.map(({ name }) => name);
  }

  specialize(constants?: Constants): Specialization {
    const { overrides, overrideNames, specializations } = this;
    rejectUnknownConstants(this.shader.entry.name, constants, overrideNames);
    for (const known of specializations) {
      let index = 0;
      while (
        index < overrides.length &&
        known.values[index] === constants?.[overrides[index]!.name]
      )
        index++;
      if (index === overrides.length) return known;
    }
    const created = {
      values: overrides.map(({ name }) => constants?.[name]),
      constants: constantsFor(this.shader, constants),
      workgroupSize: this.workgroupSize(constants),
    };
    if (specializations.push(created) > MAX_SPECIALIZATIONS) specializations.shift();
    return created;
  }

  /** Grids of whole workgroups that fit one dispatch run the code as written, and pay for no guard. */
  get(specialization: Specialization, form: FormName): Pipeline {
    const pipeline = (specialization[form] ??= this.create(specialization, form));
    if (pipeline.failure) throw new Error(pipeline.failure.message);
    return pipeline;
  }

  private create({ constants }: Specialization, name: FormName): Pipeline {
    const { context, entry } = this.shader;
    // If the GPU rejects the pipeline it drops the whole batch; spare the work that came before.
    context.queue.submit();
    const pipeline: Pipeline = context.errors.watch(
      `the kernel ${entry.name}`,
      () => {
        const form = (this.forms[name] ??=
          name === 'plain' ? this.plainForm() : this.rewrittenForm(name));
        const { module, entryPoint, syntax, layout } = form;
        const compute = { module, ...stageIn(syntax, entryPoint, constants) };
        return {
          ...form,
          raw: context.queue.timed('compile', entry.name, undefined, () =>
            context.device.createComputePipeline({ label: entry.name, layout, compute }),
          ),
        };
      },
      (error) => (pipeline.failure = error),
    );
    return pipeline;
  }

  private plainForm(): Form {
    const { context, module, entry, reflected } = this.shader;
    const layout = layOut(context, entry.name, this.slots);
    return { module, entryPoint: entry.name, syntax: reflected.syntax, ...layout };
  }

  private rewrittenForm(form: GridForm): Form {
    const { context, reflected, entry } = this.shader;
    const { code, entryPoint, syntax, binding } = rewriteForGrid(reflected, entry, form);
    const module = context.device.createShaderModule({ label: entry.name, code: code.text });
    const gridSlot = new BufferSlot(context, binding, entry.name, false);
    return {
      module,
      entryPoint,
      syntax,
      gridSlot,
      ...layOut(context, entry.name, [gridSlot, ...this.slots]),
    };
  }

  private workgroupSize(constants?: Constants): Triple | undefined {
    const { context, reflected, entry } = this.shader;
    const size = workgroupSizeOf(
      reflected.syntax,
      entry.name,
      constantsFor(this.shader, constants, ({ name }) => name),
    );
    if (!size) return undefined;
    const subject = `${entry.name}: a workgroup of ${size.join('×')}`;
    if (size.some((side) => side < 1)) throw new RangeError(`${subject} is empty.`);
    const exceeded =
      size[0] * size[1] * size[2] > context.limits.maxComputeInvocationsPerWorkgroup
        ? 'maxComputeInvocationsPerWorkgroup'
        : AXIS_LIMITS.find((limit, axis) => size[axis]! > context.limits[limit]);
    if (exceeded)
      throw new RangeError(
        `${subject} is over this device's ${exceeded} of ${context.limits[exceeded]}.`,
      );
    return size;
  }
}
