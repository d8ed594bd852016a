// Converts the parser's types to `WgslType`s, with their memory layout.

import {
  resolveTypeRef,
  type StructElem,
  type StructMemberElem,
  type Type,
  type TypeRefElem,
} from 'wesl/core';
import { arrayType, matrixType, scalarType, structType, vectorType } from '../layout/layout.ts';
import type { Range } from '../syntax/mapped-text.ts';
import {
  attributeValue,
  declarationsOf,
  nameOf,
  parseSyntax,
  referent,
  requireValue,
  textOf,
  Unreadable,
  walk,
  type Syntax,
} from '../syntax/syntax.ts';
import type { Scalar, StructType, WgslType } from '../layout/types.ts';

/** The layout of the type written at `reference`. */
export function reflectType(syntax: Syntax, reference: TypeRefElem): WgslType {
  requireCounts(syntax, reference);
  return layoutOfType(syntax, resolveTypeRef(reference, syntax), reference);
}

/** `reference` is the place to blame if the type has none. */
export function layoutOfType(syntax: Syntax, whole: Type, reference: Range): WgslType {
  const convert = (type: Type): WgslType => {
    switch (type.kind) {
      case 'scalar':
        return scalarType(type.scalar as Scalar);
      case 'atomic':
        return { ...scalarType(type.elem.scalar as Scalar), kind: 'atomic' };
      case 'vector':
        return vectorType(type.elem.scalar as Scalar, type.size);
      case 'matrix':
        return matrixType(type.elem.scalar as Scalar, type.cols, type.rows);
      case 'array':
        return arrayType(convert(type.elem), type.count);
    }
    if (type.kind === 'struct' && type.structElem) return reflectStruct(syntax, type.structElem);
    throw new Unreadable(reference, 'does not know the memory layout of this type');
  };
  return convert(whole);
}

export function reflectStruct(syntax: Syntax, struct: StructElem): StructType {
  const members = struct.members.map((member) => ({
    name: member.name.name,
    type: reflectType(syntax, member.typeRef),
    align: attributeValue(syntax, member, 'align'),
    size: attributeValue(syntax, member, 'size'),
    ...trailingComment(syntax, member),
  }));
  return structType(nameOf(struct.name.ident), members);
}

/** The layout of a type made of predeclared names, such as `array<vec3f, 4>`; else undefined. */
export function parseType(text: string): WgslType | undefined {
  const syntax = parseSyntax(`alias Parsed = ${text};`);
  const [alias] = declarationsOf(syntax, 'alias');
  if (!alias || syntax.ast.diagnostics.length > 0 || syntax.declarations.length > 1)
    return undefined;
  try {
    return reflectType(syntax, alias.typeRef);
  } catch (error) {
    if (error instanceof Unreadable) return undefined;
    throw error;
  }
}

/** wesl takes an array whose count it cannot evaluate for runtime-sized, which would be misread. */
function requireCounts(syntax: Syntax, reference: TypeRefElem): void {
  walk(reference, (node) => {
    const declaration = referent(syntax, node)?.declElem;
    if (
      declaration?.kind === 'alias' &&
      resolveTypeRef(declaration.typeRef, syntax).kind === 'array'
    ) {
      requireCounts(syntax, declaration.typeRef);
    }
    const count =
      node.kind === 'type' && node.name.originalName === 'array' && node.templateParams?.[1];
    if (count) requireValue(syntax, count);
  });
}

function trailingComment(syntax: Syntax, member: StructMemberElem): { comment?: string } {
  const [comment] = member.commentsAfter ?? [];
  if (!comment || textOf(syntax, { start: member.end, end: comment.start }).includes('\n'))
    return {};
  return {
    comment: textOf(syntax, comment)
      .replace(/^\/[/*]+|\*\/$/g, '')
      .trim(),
  };
}
