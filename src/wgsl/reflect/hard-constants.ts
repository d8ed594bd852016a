import type { ExpressionElem } from 'wesl/core';
import { attributeArguments, evaluate, walk, type Node, type Syntax } from '../syntax/syntax.ts';
import { reachedFrom } from './usage.ts';

const ATTRIBUTES = ['align', 'binding', 'group', 'id', 'location', 'size', 'workgroup_size'];

/** The counts and attribute values that reflection needs, and that wesl cannot work out. */
export function hardConstants(syntax: Syntax): ExpressionElem[] {
  const needed: ExpressionElem[] = [];
  const visit = (node: Node): void => {
    if (node.kind === 'attribute') {
      needed.push(
        ...ATTRIBUTES.flatMap((name) => attributeArguments({ attributes: [node] }, name)),
      );
    } else if (node.kind === 'type' && node.name.originalName === 'array') {
      needed.push(...(node.templateParams?.slice(1) ?? []));
    }
  };
  for (const node of syntax.declarations) {
    // A function's body may use local constants, and reflection needs nothing from it.
    const parts =
      node.kind === 'fn'
        ? [...(node.attributes ?? []), ...node.params, ...(node.returnAttributes ?? [])]
        : [node];
    for (const part of parts) walk(part, visit);
  }
  const hard = needed.filter(
    (node) =>
      evaluate(syntax, node) === undefined &&
      ![...reachedFrom(syntax, node)].some(({ kind }) => kind === 'override'),
  );
  return hard.filter(
    (node) => !hard.some((outer) => outer.start < node.start && outer.end > node.end),
  );
}
