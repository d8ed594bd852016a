import { resolveTypeRef, type FnElem, type HasAttributes, type TypeRefElem } from 'wesl/core';
import { reflectType } from './resolve-types.ts';
import type { StageInput, StageOutput } from './reflection.ts';
import { attributeValue, type Syntax } from '../syntax/syntax.ts';

/** The `@location` values that a vertex or fragment entry point takes and gives. */
export function reflectLocations(
  syntax: Syntax,
  fn: FnElem,
): { inputs: StageInput[]; outputs: StageOutput[] } {
  const locate = (name: string, node: HasAttributes, reference: TypeRefElem): StageInput[] => {
    const location = attributeValue(syntax, node, 'location');
    if (location !== undefined) {
      return [{ name, location, type: reflectType(syntax, reference) as StageInput['type'] }];
    }
    const type = resolveTypeRef(reference, syntax);
    const members = (type.kind === 'struct' && type.structElem?.members) || [];
    return members
      .flatMap((member) => locate(member.name.name, member, member.typeRef))
      .map((member) => ({ ...member, parameter: name }));
  };
  const results = fn.returnType
    ? locate('', { attributes: fn.returnAttributes }, fn.returnType)
    : [];
  return {
    inputs: fn.params.flatMap((node) =>
      locate(node.name.decl.ident.originalName, node, node.name.typeRef!),
    ),
    outputs: results.map(({ location, type }) => ({ location, type })),
  };
}
