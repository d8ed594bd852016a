import {
  filterValidElements,
  refDecl,
  type DeclIdent,
  type LinkBindings,
  type RefIdent,
} from 'wesl/core';
import { childrenOf, type Node } from './syntax.ts';

/** A use of a global, with the local names of the declaration that it is in. */
interface Use {
  spelling: string;
  locals: Set<string>;
}

/**
 * Names the globals of linked declarations. wesl only keeps globals apart from each other. In one
 * text they must also hide no built-in that another module uses, and be hidden by no local.
 *
 * `onRename` hears of each global that cannot have the name that wesl gave it.
 */
export function nameGlobals(
  declarations: Node[],
  bindings: LinkBindings,
  onRename: (global: DeclIdent) => void,
): Map<DeclIdent, string> {
  const builtins: RefIdent[] = [];
  const uses = new Map([...bindings.mangled.keys()].map((global) => [global, [] as Use[]]));
  const visit = (node: Node, locals: Set<string>): void => {
    if (node.kind === 'decl' && !node.ident.isGlobal) locals.add(node.ident.originalName);
    if (node.kind === 'ref') {
      const target = refDecl(node.ident, bindings);
      if (target) uses.get(target)?.push({ spelling: node.ident.originalName, locals });
      else builtins.push(node.ident);
    }
    for (const child of filterValidElements(childrenOf(node), {})) visit(child, locals);
  };
  for (const declaration of filterValidElements(declarations, {})) visit(declaration, new Set());

  const names = new Map(bindings.mangled);
  const taken = new Set(names.values());
  for (const [global, wanted] of bindings.mangled) {
    const captures = (name: string): boolean =>
      builtins.some(
        ({ originalName, ast }) => originalName === name && ast.srcModule !== global.srcModule,
      ) || uses.get(global)!.some(({ spelling, locals }) => spelling !== name && locals.has(name));
    if (!captures(wanted)) continue;
    onRename(global);
    let suffix = 0;
    while (taken.has(`${wanted}_${suffix}`) || captures(`${wanted}_${suffix}`)) suffix++;
    taken.add(`${wanted}_${suffix}`);
    names.set(global, `${wanted}_${suffix}`);
  }
  return names;
}
