// Works out which bindings an entry point reads and writes, through all the functions that it calls.

import { typeOfDecl, type DeclIdent, type FnElem, type FunctionCallExpression } from 'wesl/core';
import { childrenOf, referent, walk, type Node, type Syntax } from '../syntax/syntax.ts';

export const READS = 1;
export const WRITES = 2;
/** Read through a sampler, which needs a filterable format. */
export const SAMPLES = 4;

/** What a function does to each variable and to each of its pointer or texture parameters. */
type Effects = Map<DeclIdent, number>;

/** The module-scope declarations that `root` depends on, itself included. */
export function reachedFrom(syntax: Syntax, root: Node): Set<Node> {
  const reached = new Set([root]);
  for (const declaration of reached) {
    walk(declaration, (node) => {
      const target = referent(syntax, node);
      if (target?.isGlobal && target.declElem) reached.add(target.declElem);
    });
  }
  return reached;
}

const COLLECTIVE = /^(\w+Barrier|workgroupUniformLoad|subgroup[A-Z]\w*|quad[A-Z]\w*)$/;

/** Whether a declaration calls a built-in that every invocation of a workgroup must reach. */
export function callsCollective(syntax: Syntax, declaration: Node): boolean {
  let found = false;
  walk(declaration, (node) => {
    found ||=
      node.kind === 'ref' && !referent(syntax, node) && COLLECTIVE.test(node.ident.originalName);
  });
  return found;
}

/**
 * Follows every access back to its variable. That is exact, because in WGSL a pointer can only be
 * named by a `let` or passed down a call: it is never stored, selected or returned.
 */
export function effectsOf(syntax: Syntax, fn: FnElem, known = new Map<FnElem, Effects>()): Effects {
  const cached = known.get(fn);
  if (cached) return cached;
  const effects: Effects = new Map();
  known.set(fn, effects);
  const aliases = new Map<DeclIdent, DeclIdent>();

  /** The variable that an expression is a view of. Reads the indices on the way. */
  function rootOf(node: Node): DeclIdent | undefined {
    if (node.kind === 'ref') {
      const declaration = referent(syntax, node);
      return declaration && (aliases.get(declaration) ?? declaration);
    }
    if (node.kind === 'parenthesized-expression') return rootOf(node.expression);
    if (node.kind === 'unary-expression') return rootOf(node.expression);
    if (node.kind === 'component-member-expression') return rootOf(node.base);
    if (node.kind === 'component-expression') {
      touch(node.access, READS);
      return rootOf(node.base);
    }
    visit(node);
    return undefined;
  }

  function touch(node: Node, effect: number): void {
    const root = rootOf(node);
    if (root) effects.set(root, (effects.get(root) ?? 0) | effect);
  }

  /** Whether an expression hands on access to a variable, rather than a value loaded from it. */
  function isHandle(node: Node): boolean {
    if (node.kind === 'parenthesized-expression') return isHandle(node.expression);
    if (node.kind === 'unary-expression') return node.operator.value === '&';
    const declaration = referent(syntax, node);
    if (!declaration) return false;
    const { kind } = typeOfDecl(declaration, syntax);
    return aliases.has(declaration) || kind === 'ptr' || kind === 'texture' || kind === 'sampler';
  }

  function visitCall(call: FunctionCallExpression): void {
    const name = call.function.kind === 'type' ? call.function.name.refIdentElem : call.function;
    const callee = referent(syntax, name)?.declElem;
    const inner = callee?.kind === 'fn' ? effectsOf(syntax, callee, known) : undefined;
    for (const [variable, effect] of inner ?? []) {
      if (variable.isGlobal) effects.set(variable, (effects.get(variable) ?? 0) | effect);
    }
    call.arguments.forEach((argument, index) => {
      const parameter = callee?.kind === 'fn' ? callee.params[index]?.name.decl.ident : undefined;
      if (!isHandle(argument)) touch(argument, READS);
      else if (parameter) touch(argument, inner?.get(parameter) ?? 0);
      else touch(argument, builtinEffect(name.ident.originalName));
    });
  }

  function visit(node: Node): void {
    if (node.kind === 'call-expression') {
      visitCall(node);
    } else if (node.kind === 'increment' || node.kind === 'decrement') {
      touch(node.target, READS | WRITES);
    } else if (node.kind === 'assign') {
      if (node.lhs.kind !== 'phony')
        touch(node.lhs, node.op.value === '=' ? WRITES : READS | WRITES);
      touch(node.rhs, isHandle(node.rhs) ? 0 : READS);
    } else if (node.kind === 'let' && node.init && isHandle(node.init)) {
      const root = rootOf(node.init);
      if (root) aliases.set(node.name.decl.ident, root);
    } else {
      for (const child of childrenOf(node)) touch(child, READS);
    }
  }

  visit(fn.body);
  return effects;
}

/** What a built-in does with a pointer or texture. An unknown one is assumed to do everything. */
function builtinEffect(name: string): number {
  if (/^(arrayLength|textureDimensions|textureNum\w+)$/.test(name)) return 0;
  if (/^(atomicLoad|textureLoad|workgroupUniformLoad)$/.test(name)) return READS;
  if (/^(atomicStore|textureStore)$/.test(name)) return WRITES;
  if (/^texture(Sample|Gather)/.test(name)) return READS | SAMPLES;
  return READS | WRITES;
}
