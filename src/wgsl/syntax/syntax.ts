// Parses WGSL with wesl, and offers helpers for reading its tree.

import {
  bindIdents,
  childElems,
  evalConstExpr,
  findAllRootDecls,
  parseSrcModule,
  refDecl,
  scalarToNumber,
  type AbstractElem,
  type AttributeElem,
  type DeclIdent,
  type ExpressionElem,
  type FnElem,
  type HasAttributes,
  type LinkBindings,
  type SrcModule,
  type WeslAST,
} from 'wesl/core';
import type { Range } from './mapped-text.ts';
import { parserInput } from './parser-input.ts';

/** A node that stands for a range of the text: all but wesl's synthetic ones, which we never make. */
export type Node = Extract<AbstractElem, Range>;

/** One self-contained WGSL text, parsed, with each name bound to its declaration. */
export interface Syntax {
  text: string;
  ast: WeslAST;
  /** Directives and module-scope declarations, in order. */
  declarations: Node[];
  bindings: LinkBindings;
}

const written = new WeakMap<SrcModule, string>();

/** The format of a `printf` is parsed as a number, at the place of its opening quote. */
export function parseModule(text: string, modulePath: string): WeslAST {
  const { src, lessThan } = parserInput(text);
  const module = { modulePath, debugFilePath: modulePath, src };
  written.set(module, text);
  const ast = parseSrcModule(module);
  if (lessThan.size > 0) {
    walk(ast.moduleElem, (node) => {
      if (node.kind !== 'binary-expression') return;
      if (lessThan.has(node.operator.span[0])) node.operator.value = '<';
    });
  }
  return ast;
}

/** A module's text with its strings. */
export function writtenText(module: SrcModule): string {
  return written.get(module) ?? module.src;
}

/** Tolerates errors and unknown names: those are for the browser's compiler to judge. */
export function parseSyntax(text: string): Syntax {
  const ast = parseModule(text, 'package::linked');
  const resolver = { resolveModule: () => undefined };
  const { bindings } = bindIdents({
    rootAst: ast,
    resolver,
    lenient: true,
    accumulateUnbound: true,
  });
  return { text, ast, declarations: childrenOf(ast.moduleElem), bindings };
}

/** Like wesl's `childElems`, but also enters the arguments of attributes. */
export function childrenOf(node: Node): Node[] {
  if (node.kind !== 'attribute') return childElems(node) as Node[];
  return node.attribute.kind === '@attribute' ? (node.attribute.params ?? []) : [];
}

export function walk(node: Node, visit: (node: Node) => void): void {
  visit(node);
  for (const child of childrenOf(node)) walk(child, visit);
}

export function declarationsOf<Kind extends Node['kind']>(
  syntax: Syntax,
  kind: Kind,
): Extract<Node, { kind: Kind }>[] {
  return syntax.declarations.filter(
    (node): node is Extract<Node, { kind: Kind }> => node.kind === kind,
  );
}

export function findFunction(syntax: Syntax, name: string): FnElem {
  return declarationsOf(syntax, 'fn').find((fn) => nameOf(fn.name.ident) === name)!;
}

/** With a number, ends the name of a declaration that a rewrite has renamed. */
export const RENAMED = '_kernelbook_own';
const RENAMINGS = new RegExp(`${RENAMED}\\d+`, 'g');

/** A name or a piece of code, as its author spelt it. */
export function asWritten(text: string): string {
  return text.replace(RENAMINGS, '');
}

/** The name by which callers know a declaration. */
export function nameOf({ originalName }: DeclIdent): string {
  return asWritten(originalName);
}

export function globalNames({ ast }: Syntax): string[] {
  return findAllRootDecls(ast.rootScope).map(({ originalName }) => originalName);
}

/** An entry point and its overrides' values, under the names that they have in the compiled text. */
export function stageIn(
  syntax: Syntax,
  entryPoint: string,
  constants: Record<string, number> = {},
): { entryPoint: string; constants: Record<string, number> } {
  const names = new Map(globalNames(syntax).map((name) => [asWritten(name), name]));
  const spelt = (name: string): string => names.get(name) ?? name;
  const values = Object.entries(constants).map(([name, value]) => [spelt(name), value] as const);
  return { entryPoint: spelt(entryPoint), constants: Object.fromEntries(values) };
}

/** What a name refers to; undefined for predeclared names and for nodes that are not names. */
export function referent(syntax: Syntax, node: Node): DeclIdent | undefined {
  return node.kind === 'ref' ? refDecl(node.ident, syntax.bindings) : undefined;
}

export function textOf(syntax: Syntax, { start, end }: Range): string {
  return syntax.text.slice(start, end);
}

export function findAttribute(node: HasAttributes, name: string): AttributeElem | undefined {
  return node.attributes?.find(
    ({ attribute }) =>
      (attribute.kind === '@attribute' ? attribute.name : attribute.kind.slice(1)) === name,
  );
}

/** The value of a scalar const-expression; undefined if it is not one, or is beyond wesl. */
export function evaluate(syntax: Syntax, expression: ExpressionElem): number | undefined {
  const value = evalConstExpr(expression, syntax);
  if (value?.kind !== 'scalar') return undefined;
  return scalarToNumber(value) ?? Number(value.value);
}

/** The arguments of an attribute such as `@size(A * 2)`; none if the node lacks it. */
export function attributeArguments(node: HasAttributes, name: string): ExpressionElem[] {
  const attribute = findAttribute(node, name)?.attribute;
  if (attribute?.kind !== '@attribute') return [];
  return (attribute.params ?? []).map(({ expression }) => expression);
}

/** The value of an attribute of one argument; undefined if the node lacks it. */
export function attributeValue(
  syntax: Syntax,
  node: HasAttributes,
  name: string,
): number | undefined {
  const [argument] = attributeArguments(node, name);
  return argument && requireValue(syntax, argument);
}

export function requireValue(syntax: Syntax, expression: ExpressionElem): number {
  const value = evaluate(syntax, expression);
  if (value !== undefined) return value;
  throw new Unreadable(expression, 'cannot work out this constant; write it more simply');
}

/** A place that reflection cannot make sense of, although the compiler may. */
export class Unreadable extends Error {
  readonly range: Range;

  constructor(range: Range, message: string) {
    super(`Kernelbook ${message}`);
    this.range = range;
  }
}
