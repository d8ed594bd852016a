// From a WGSL cell's reflection to the declarations of its structs and entry points.

import type {
  Binding,
  BufferBinding,
  EntryPoint,
  Override,
  Reflection,
} from '../../wgsl/reflect/reflection.ts';
import {
  isNumeric,
  scalarsIn,
  typeName,
  type Scalar,
  type StructType,
  type WgslType,
} from '../../wgsl/layout/types.ts';
import { RESERVED } from '../../base/identifiers.ts';

/**
 * Helper types for the generated declarations. The namespace is `$`, which no WGSL name can clash
 * with.
 */
export const KERNEL_PRELUDE = `declare namespace $ {
  type Buffer<Values> = import('/src/runtime/buffer/buffer.ts').Buffer<Values>;
  type Vector<Name extends string> = import('/src/runtime/buffer/buffer.ts').Vector<Name>;
  type Struct<Fields, Given> = import('/src/runtime/buffer/buffer.ts').Struct<Fields, Given>;
  type AnyBuffer = Buffer<import('/src/runtime/buffer/buffer.ts').PackedWords> | GPUBuffer;
  type Texture = import('kernelbook').Texture | GPUTexture | GPUTextureView | GPUExternalTexture;
  type Dispatch = Omit<import('kernelbook').DispatchOptions, 'constants'>;
  type Draw = Omit<import('kernelbook').DrawOptions, 'constants' | 'vertex'>;
  type Outcome<Check> = Check extends true | object ? Promise<import('kernelbook').CheckReport> : void;
  type Check = import('kernelbook').CheckOption['check'];
  type Kernel = import('kernelbook').Kernel;
  interface Nothing { readonly ''?: never }
  interface Vertex<Bindings, Constants> extends Kernel { readonly takes?: [Bindings, Constants] }
}`;

const ARRAYS = {
  f32: 'Float32Array',
  f16: 'Float32Array',
  i32: 'Int32Array',
  u32: 'Uint32Array',
  bool: 'never',
};

/** A declaration file. `names` are the ones that cells below can see. */
export function declareKernels(reflection: Reflection): { text: string; names: string[] } {
  const isSayable = ({ name }: { name: string }): boolean => !RESERVED.has(name);
  const structs = reflection.structs.filter(isSayable);
  const entryPoints = reflection.entryPoints.filter(isSayable);
  const lines = [
    ...structs.flatMap((struct) => [
      `/** A WGSL struct of ${struct.size} bytes. */`,
      `interface ${struct.name} ${fields(struct, readType)}`,
      `declare const ${struct.name}: $.Struct<${struct.name}, ${givenType(struct)}>;`,
    ]),
    ...new Set(
      reflection.bindings.flatMap((binding) =>
        'type' in binding ? declareAlias(binding, reflection.structs) : [],
      ),
    ),
    ...entryPoints.map((entry) => declareEntry(reflection, entry)),
  ];
  return { text: lines.join('\n'), names: [...structs, ...entryPoints].map(({ name }) => name) };
}

/** Declares one property on a line, after a comment with its WGSL, which error messages then quote. */
function property(name: string, wgsl: string, type: string, required = true): string {
  return `\n/** \`${wgsl}\` */ ${name}${required ? '' : '?'}: ${type};`;
}

function fields(struct: StructType, spell: (type: WgslType) => string): string {
  return `{${struct.members.map(({ name, type }) => property(name, `${name}: ${typeName(type)}`, spell(type))).join('')}\n}`;
}

function readType(type: WgslType): string {
  if (isNumeric(type)) return 'number';
  if (type.kind === 'struct') return RESERVED.has(type.name) ? 'any' : type.name;
  if (type.kind === 'array') return `${readType(type.element)}[]`;
  return type.kind === 'vector' ? 'number[]' : 'number[][]';
}

function givenType(type: WgslType): string {
  if (isNumeric(type)) return type.scalar.startsWith('f') ? 'number' : 'number | boolean';
  if (type.kind === 'struct') return fields(type, givenType);
  if (type.kind === 'vector') return 'ArrayLike<number>';
  if (type.kind === 'matrix') return 'ArrayLike<number> | ArrayLike<ArrayLike<number>>';
  const isFlat = type.element.kind === 'vector' || type.element.kind === 'matrix';
  return `ArrayLike<${givenType(type.element)}>${isFlat ? ' | ArrayLike<number>' : ''}`;
}

/** What the buffers that the runtime would bind as `type` give when read. */
function contentsFor(type: WgslType, structs: StructType[]): string[] {
  const vectors = (count: number | string, scalar: Scalar): string =>
    `$.Vector<\`vec\${${count}}\${'${scalar === 'f16' ? 'h' : scalar[0]}' | '<${scalar}>'}\`>[]`;
  const flat = [...scalarsIn(type)].map((scalar) => ARRAYS[scalar]);
  const within = (inner: WgslType): string[] => contentsFor(inner, structs);
  if (type.kind === 'array') return within(type.element);
  if (type.kind === 'vector') return [...flat, vectors(type.count, type.scalar)];
  if (type.kind === 'matrix') return flat;
  if (type.kind === 'struct') {
    const only = type.members.length === 1 ? within(type.members[0]!.type) : [];
    return [readType(type), `${readType(type)}[]`, ...flat, ...only];
  }
  const uniform = structs.filter((struct) => [...scalarsIn(struct)].join() === type.scalar);
  return [
    ...flat,
    vectors('2 | 3 | 4', type.scalar),
    ...uniform.map((struct) => `${readType(struct)}[]`),
  ];
}

function declareBinding(binding: Binding, isUsed: boolean): string {
  const { name } = binding;
  if (binding.kind === 'sampler') {
    return property(name, `var ${name}: sampler`, 'GPUSamplerDescriptor | GPUSampler', false);
  }
  if (binding.kind === 'texture' || binding.kind === 'storage-texture') {
    const shape = binding.dimension.replace('-', '_');
    const wgsl =
      binding.kind === 'storage-texture'
        ? `texture_storage_${shape}<${binding.format}, ${binding.access}>`
        : binding.sampleType === 'depth'
          ? `texture_depth_${shape}`
          : `texture_${shape}<${binding.sampleType}>`;
    return property(name, `var ${name}: ${wgsl}`, '$.Texture', isUsed);
  }
  const { kind, access, type } = binding;
  const space = access === 'read' ? kind : `${kind}, ${access}`;
  return property(name, `var<${space}> ${name}: ${typeName(type)}`, aliasOf(binding), isUsed);
}

const ESCAPES = Object.entries({ '<': '$l', '>': '$g', ', ': '$c' });

/** All that a buffer binding takes is a long union, so it goes by a name that spells its WGSL type. */
function aliasOf({ access, type }: BufferBinding): string {
  const spelt = ESCAPES.reduce((text, [mark, code]) => text.split(mark).join(code), typeName(type));
  return `${access === 'read' ? '$in' : '$out'}$${spelt}`;
}

/** Turns those names back into WGSL. */
export function spellAliases(text: string): string {
  return text.replace(/\$(?:in|out)\$([\p{XIDC}$]+)/gu, (_, spelt: string) =>
    ESCAPES.reduce((wgsl, [mark, code]) => wgsl.split(code).join(mark), spelt),
  );
}

function declareAlias(binding: BufferBinding, structs: StructType[]): string {
  const buffers = contentsFor(binding.type, structs).map((values) => `$.Buffer<${values}>`);
  const plain = binding.access === 'read' ? [givenType(binding.type)] : [];
  return `type ${aliasOf(binding)} = ${[...plain, ...buffers, '$.AnyBuffer'].join(' | ')};`;
}

function declareEntry(reflection: Reflection, entry: EntryPoint): string {
  const { name, stage, uses, workgroupSize } = entry;
  const object = (properties: string[]): string =>
    properties.length > 0 ? `{${properties.join('')}\n}` : '$.Nothing';
  const isNeeded = (override: Override): boolean =>
    override.required && entry.overrides.includes(override.name);
  const bindings = object(
    reflection.bindings.map((binding) =>
      declareBinding(
        binding,
        uses.some((use) => use.name === binding.name),
      ),
    ),
  );
  const constants = object(
    reflection.overrides.map((override) => {
      const type = override.scalar === 'bool' ? 'boolean | number' : 'number';
      return property(
        override.name,
        `override ${override.name}: ${override.scalar}`,
        type,
        isNeeded(override),
      );
    }),
  );
  const key = reflection.overrides.some(isNeeded) ? 'constants' : 'constants?';
  const size = workgroupSize ? `, in workgroups of ${workgroupSize.join(' × ')}` : '';
  const comment = `/** A WGSL ${stage} entry point${size}. */`;
  if (stage === 'vertex')
    return `${comment}\ndeclare const ${name}: $.Vertex<${bindings}, ${constants}>;`;
  const signature =
    stage === 'compute'
      ? `<K extends $.Check = undefined>(bindings: ${bindings}, options: $.Dispatch & { check?: K; ${key}: ${constants} })`
      : `<B = unknown, C = unknown, K extends $.Check = undefined>(bindings: ${bindings} & NoInfer<B>, options: $.Draw & { check?: K; vertex?: $.Vertex<B, C>; ${key}: ${constants} & NoInfer<C> })`;
  return `${comment}\ndeclare function ${name}${signature}: $.Outcome<K>;`;
}
