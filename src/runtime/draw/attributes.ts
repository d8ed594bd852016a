// Matches the buffers in a draw's `attributes` to the inputs of its vertex entry point.

import { isRecord } from '../../base/records.ts';
import type { StageInput } from '../../wgsl/reflect/reflection.ts';
import { typeName, type StructMember, type WgslType } from '../../wgsl/layout/types.ts';
import { describeValue, suggest } from '../../base/wording.ts';
import { elementBytes } from '../buffer/buffer-data.ts';
import type { Buffer } from '../buffer/buffer.ts';
import { readOperand, type Operand } from '../binding/operand.ts';
import type { Shader } from '../compute/shader.ts';
import type { Slot } from '../binding/slot.ts';

type AttributeBuffer = Buffer<unknown> | GPUBuffer;

/**
 * Buffers by the name of a `@location` input or a struct parameter of the vertex entry point. A
 * buffer of structs, under any name, serves the inputs that its members name.
 */
export type Attributes = Readonly<
  Record<string, AttributeBuffer | { perInstance: AttributeBuffer }>
>;

/** One vertex buffer of a draw. */
export interface Stream extends Operand {
  name: string;
  layout: GPUVertexBufferLayout & { attributes: GPUVertexAttribute[] };
  /** The vertices or instances that it has data for. */
  count: number;
}

const COMPONENTS = { f32: 'float32', f16: 'float16', i32: 'sint32', u32: 'uint32', bool: '' };

/** Works out from reflection which bytes of which buffer each input of `vertex` reads. */
export function readAttributes(vertex: Shader, attributes: Attributes, slots: Slot[]): Stream[] {
  const { name: kernel, inputs = [] } = vertex.entry;
  if (!isRecord(attributes)) {
    throw new TypeError(
      `${kernel}: 'attributes' takes buffers by input name, got ${describeValue(attributes)}.`,
    );
  }
  const keyOf = ({ name, parameter }: StageInput): string | undefined =>
    [name, parameter].find((key) => key !== undefined && Object.hasOwn(attributes, key));
  const servedBy = new Map<StageInput, string>();

  const streams = Object.entries(attributes).map(([name, value]): Stream => {
    const subject = `${kernel}: attributes.${name}`;
    const perInstance = typeof value === 'object' && value !== null && 'perInstance' in value;
    const operand = readOperand(
      vertex.context,
      perInstance ? value.perInstance : value,
      'VERTEX',
      subject,
      slots,
    );
    const element = operand.buffer?.form === 'packed' ? undefined : operand.buffer?.type;
    const members = element?.kind === 'struct' ? element.members : undefined;
    const memberFor = (input: StageInput): StructMember | undefined =>
      members?.find((member) => member.name === input.name);
    const served = inputs.filter((input) =>
      members ? memberFor(input) && (keyOf(input) ?? name) === name : input.name === name,
    );
    if (served.length === 0) {
      const names = inputs.map((input) => input.name);
      const problem = members
        ? `no member of ${typeName(element!)} names an input that still needs data (${names.join(', ')}).`
        : inputs.some(({ parameter }) => parameter === name)
          ? `'${name}' is a struct, and takes a buffer of structs.`
          : `there is no input '${name}'. ${suggest(name, names)}`;
      throw new TypeError(`${subject}: ${problem}`);
    }
    // Numbers and plain bytes are read as tight runs of the input's type.
    const flat = !element || element.kind === 'scalar';
    const arrayStride = flat ? served[0]!.type.size : elementBytes(element);
    const layouts = served.map((input) => {
      const { type = flat ? input.type : element, offset = 0 } = memberFor(input) ?? {};
      const scalarAgrees = element?.kind !== 'scalar' || element.scalar === input.type.scalar;
      if (!scalarAgrees || formatOf(type) !== formatOf(input.type)) {
        throw new TypeError(
          `${subject}: '${input.name}' is ${typeName(input.type)}, but the buffer holds ${typeName(scalarAgrees ? type : element)}.`,
        );
      }
      if (servedBy.has(input)) {
        throw new TypeError(
          `${subject}: '${input.name}' also comes from attributes.${servedBy.get(input)}. Name the buffer for it.`,
        );
      }
      servedBy.set(input, name);
      return { shaderLocation: input.location, offset, format: formatOf(type)! };
    });
    const bytes = operand.buffer?.byteLength ?? operand.size;
    if (arrayStride % 4 !== 0 || bytes % arrayStride !== 0) {
      throw new RangeError(
        `${subject}: expected whole elements of a multiple of 4 bytes, got ${bytes} bytes for elements of ${arrayStride}.`,
      );
    }
    const stepMode = perInstance ? 'instance' : 'vertex';
    return {
      ...operand,
      name,
      layout: { arrayStride, stepMode, attributes: layouts },
      count: bytes / arrayStride,
    };
  });

  const missing = inputs.find((input) => !servedBy.has(input));
  if (missing) {
    throw new TypeError(
      `${kernel}: the input '${missing.name}' (${typeName(missing.type)}) is missing from 'attributes'.`,
    );
  }
  return streams;
}

function formatOf(type: WgslType): GPUVertexFormat | undefined {
  if (type.kind !== 'scalar' && type.kind !== 'atomic' && type.kind !== 'vector') return undefined;
  return (COMPONENTS[type.scalar] +
    (type.kind === 'vector' ? `x${type.count}` : '')) as GPUVertexFormat;
}
