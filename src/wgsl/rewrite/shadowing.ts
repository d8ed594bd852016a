// A program may give its own meaning to `arrayLength`, `u32` or `workgroup`, or hide a global behind a
// local. Code that a rewrite adds needs the hidden meanings, so such declarations are renamed first.

import { refDecl, stdWgsl, type DeclIdent } from 'wesl/core';
import { applyEdits, type Edit } from '../syntax/mapped-text.ts';
import { reflect, type ReflectedModule } from '../reflect/reflect.ts';
import { globalNames, RENAMED, walk } from '../syntax/syntax.ts';

/** The same program, in which no declaration hides a predeclared name or a global. */
export function withoutShadowing(reflected: ReflectedModule): ReflectedModule {
  const { code, syntax } = reflected;
  const globals = new Set(globalNames(syntax));
  const numbers = new Map<DeclIdent, number>();
  const edits: Edit[] = [];
  walk(syntax.ast.moduleElem, (node) => {
    if (node.kind !== 'decl' && node.kind !== 'ref') return;
    const declaration = node.kind === 'ref' ? refDecl(node.ident, syntax.bindings) : node.ident;
    if (!declaration) return;
    const name = declaration.originalName;
    if (!stdWgsl(name) && (declaration.isGlobal || !globals.has(name))) return;
    if (!numbers.has(declaration)) numbers.set(declaration, numbers.size);
    edits.push({
      start: node.start,
      end: node.end,
      text: name + RENAMED + numbers.get(declaration),
    });
  });
  return edits.length > 0 ? reflect(applyEdits(code, edits)) : reflected;
}
