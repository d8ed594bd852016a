import {
  typeOfDecl,
  type FnElem,
  type GlobalVarElem,
  type OverrideElem,
  type TextureType,
} from 'wesl/core';
import { WgslError } from '../syntax/diagnostic.ts';
import { applyEdits, diagnose, mapSource, type MappedText } from '../syntax/mapped-text.ts';
import { reflectLocations } from './stages.ts';
import { reflectStruct, reflectType } from './resolve-types.ts';
import type {
  Access,
  Binding,
  EntryPoint,
  Override,
  Reflection,
  TextureBinding,
  Triple,
} from './reflection.ts';
import {
  attributeArguments,
  attributeValue,
  declarationsOf,
  evaluate,
  findAttribute,
  findFunction,
  globalNames,
  nameOf,
  parseSyntax,
  textOf,
  Unreadable,
  type Syntax,
} from '../syntax/syntax.ts';
import type { Scalar } from '../layout/types.ts';
import { callsCollective, effectsOf, reachedFrom, READS, SAMPLES, WRITES } from './usage.ts';

/** Linked WGSL with all that is known about it: what rewrites and pipelines start from. */
export interface ReflectedModule {
  code: MappedText;
  syntax: Syntax;
  reflection: Reflection;
}

const STAGES = ['compute', 'vertex', 'fragment'] as const;

/**
 * Reflects plain WGSL, which the compiler should have accepted: this is not a validator.
 *
 * @throws WgslError where a layout or binding number cannot be worked out.
 */
export function reflect(code: MappedText, syntax = parseSyntax(code.text)): ReflectedModule {
  try {
    const reflection = {
      bindings: declarationsOf(syntax, 'gvar').flatMap(
        (node) => reflectBinding(syntax, node) ?? [],
      ),
      entryPoints: declarationsOf(syntax, 'fn').flatMap((fn) => reflectEntry(syntax, fn) ?? []),
      overrides: declarationsOf(syntax, 'override').map((node) => reflectOverride(syntax, node)),
      structs: declarationsOf(syntax, 'struct').map((node) => reflectStruct(syntax, node)),
    };
    return { code, syntax, reflection };
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    throw new WgslError([diagnose(code, error.range, error.message)]);
  }
}

/** An entry point's workgroup size with some overrides set; undefined if it cannot be worked out. */
export function workgroupSizeOf(
  syntax: Syntax,
  entryPoint: string,
  constants: Record<string, number> = {},
): Triple | undefined {
  const evaluateIn = (where: Syntax): Triple | undefined => {
    const sizes = attributeArguments(findFunction(where, entryPoint), 'workgroup_size');
    const [x, y, z] = [0, 1, 2].map((axis) => (sizes[axis] ? evaluate(where, sizes[axis]) : 1));
    return x === undefined || y === undefined || z === undefined ? undefined : [x, y, z];
  };
  return evaluateIn(syntax) ?? evaluateIn(overridesAsConstants(syntax, constants));
}

/** wesl evaluates only constants, so overrides are declared again as such. */
function overridesAsConstants(syntax: Syntax, constants: Record<string, number>): Syntax {
  const edits = declarationsOf(syntax, 'override').flatMap((node) => {
    const { name, scalar } = reflectOverride(syntax, node);
    const value = Object.hasOwn(constants, name)
      ? constants[name]
      : node.init && textOf(syntax, node.init);
    if (value === undefined) return [];
    // The program may have its own `u32`, which converts nothing.
    const typed = globalNames(syntax).includes(scalar) ? value : `${scalar}(${value})`;
    const text = `const ${node.name.decl.ident.originalName} = ${typed};`;
    return { start: node.start, end: node.end, text };
  });
  return parseSyntax(applyEdits(mapSource(syntax), edits).text);
}

function reflectBinding(syntax: Syntax, variable: GlobalVarElem): Binding | undefined {
  const group = attributeValue(syntax, variable, 'group');
  const binding = attributeValue(syntax, variable, 'binding');
  const { decl, typeRef } = variable.name;
  if (group === undefined || binding === undefined || !typeRef) return undefined;
  const point = { name: nameOf(decl.ident), group, binding };

  const [space, access = 'read'] = variable.template?.map(({ name }) => name) ?? [];
  if (space === 'uniform' || space === 'storage') {
    return { ...point, kind: space, access: access as Access, type: reflectType(syntax, typeRef) };
  }
  const type = typeOfDecl(decl.ident, syntax);
  if (type.kind === 'sampler') return { ...point, kind: 'sampler', comparison: type.comparison };
  if (type.kind !== 'texture') throw new Unreadable(typeRef, 'cannot bind this type');
  const dimension = dimensionOf(type);
  if (type.format) {
    const format = type.format as GPUTextureFormat;
    return { ...point, kind: 'storage-texture', access: type.access as Access, dimension, format };
  }
  const sampleType = type.name.includes('depth') ? 'depth' : (type.sampled?.scalar ?? 'f32');
  return {
    ...point,
    kind: 'texture',
    dimension,
    sampleType: sampleType as TextureBinding['sampleType'],
    multisampled: type.name.includes('multisampled'),
    external: type.name === 'texture_external',
  };
}

function dimensionOf({ name }: TextureType): GPUTextureViewDimension {
  const suffix = /(?:[123]d|cube)(?:_array)?$/.exec(name)?.[0] ?? '2d';
  return suffix.replace('_', '-') as GPUTextureViewDimension;
}

function reflectOverride(syntax: Syntax, override: OverrideElem): Override {
  const { ident } = override.name.decl;
  const type = typeOfDecl(ident, syntax);
  if (type.kind !== 'scalar')
    throw new Unreadable(override, 'needs the type of this override written out');
  const id = attributeValue(syntax, override, 'id');
  return {
    name: nameOf(ident),
    scalar: type.scalar as Scalar,
    ...(id !== undefined && { id }),
    required: !override.init,
  };
}

function reflectEntry(syntax: Syntax, fn: FnElem): EntryPoint | undefined {
  const stage = STAGES.find((name) => findAttribute(fn, name));
  if (!stage) return undefined;
  const name = nameOf(fn.name.ident);
  const reached = reachedFrom(syntax, fn);
  const relevant = syntax.declarations.filter(
    (node) => node.kind === 'directive' || reached.has(node),
  );
  const effects = effectsOf(syntax, fn);
  const uses = declarationsOf(syntax, 'gvar')
    .filter((variable) => reached.has(variable) && findAttribute(variable, 'binding'))
    .map(({ name: { decl } }) => {
      const does = (effect: number): boolean => ((effects.get(decl.ident) ?? 0) & effect) !== 0;
      const name = nameOf(decl.ident);
      return { name, reads: does(READS), writes: does(WRITES), samples: does(SAMPLES) };
    });
  const workgroupSize = stage === 'compute' ? workgroupSizeOf(syntax, name) : undefined;
  return {
    name,
    stage,
    uses,
    overrides: relevant.flatMap((node) =>
      node.kind === 'override' ? nameOf(node.name.decl.ident) : [],
    ),
    ...(workgroupSize && { workgroupSize }),
    ...(stage !== 'compute' && reflectLocations(syntax, fn)),
    collective: relevant.some((node) => callsCollective(syntax, node)),
    fingerprint: relevant.map((node) => textOf(syntax, node)).join('\n'),
  };
}
