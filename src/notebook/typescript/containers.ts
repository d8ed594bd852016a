// Enums and namespaces: objects that a function fills, and whose members are in scope inside it.

import type { Node, Statement, TSModuleDeclaration } from '@babel/types';
import type { Scope } from 'eslint-scope';
import { applyEdits, type MappedCode, type Edit } from './edits.ts';
import { parseJavaScript, scopesOf, walk } from './syntax.ts';

/** An enum or namespace. Declarations of one name share it. */
export interface Container {
  /** The parameter that holds the object, which no name in the cell can hide. */
  parameter: string;
  members: Set<string>;
  /** The containers that it exports. */
  inner: Map<string, Container>;
}

/** Rewrites each mention of a member, such as `side`, to a property: `Grid.side`. */
export function qualifyMembers(stripped: MappedCode, containers: readonly Container[]): MappedCode {
  if (containers.length === 0) return stripped;
  const program = parseJavaScript(stripped);
  const shorthands = new Set<number>();
  walk(program, (node) => {
    if (node.type === 'Property' && node.shorthand) shorthands.add(node.start);
  });
  const byParameter = new Map(containers.map((container) => [container.parameter, container]));
  const ownerOf = (name: string, scope: Scope | null): Container | undefined => {
    if (!scope || scope.set.has(name)) return undefined;
    // A function's first variable is `arguments`.
    const container = byParameter.get(scope.variables[1]?.name ?? '');
    return container?.members.has(name) ? container : ownerOf(name, scope.upper);
  };
  // A target with a default value is referred to twice.
  const edits = new Map<number, Edit>();
  for (const scope of scopesOf(program).scopes) {
    for (const { identifier } of scope.references) {
      const { name, start } = identifier as typeof identifier & { start: number };
      const owner = ownerOf(name, scope);
      if (!owner) continue;
      const key = shorthands.has(start) ? `${name}: ` : '';
      edits.set(start, { start, end: start, text: `${key}${owner.parameter}.` });
    }
  }
  return applyEdits(stripped, [...edits.values()]);
}

/** Whether a node leaves nothing in the JavaScript. */
export function isTypeOnly(node: Node): boolean {
  switch (node.type) {
    case 'TSInterfaceDeclaration':
    case 'TSTypeAliasDeclaration':
    case 'TSDeclareFunction':
    case 'TSDeclareMethod':
    case 'TSIndexSignature':
    case 'TSNamespaceExportDeclaration':
      return true;
    case 'ImportDeclaration':
    case 'ImportSpecifier':
    case 'TSImportEqualsDeclaration':
      return node.importKind === 'type';
    case 'ExportAllDeclaration':
    case 'ExportSpecifier':
      return node.exportKind === 'type';
    case 'ExportNamedDeclaration':
    case 'ExportDefaultDeclaration':
      return node.declaration ? isTypeOnly(node.declaration) : node.exportKind === 'type';
    case 'TSModuleDeclaration':
      return Boolean(node.declare) || statementsOf(node).every(isTypeOnly);
    case 'ClassProperty':
    case 'ClassAccessorProperty':
      return Boolean(node.declare || node.abstract);
    default:
      return 'declare' in node && node.declare === true;
  }
}

/** The body of `namespace A.B {}` is the one declaration `B`. */
export function statementsOf({ body }: TSModuleDeclaration): Statement[] {
  if (!body) return [];
  return body.type === 'TSModuleBlock' ? body.body : [body];
}

/** The names that a declaration or a pattern binds. */
export function namesIn(node: Node | null | undefined): string[] {
  if (!node) return [];
  switch (node.type) {
    case 'Identifier':
      return [node.name];
    case 'ExportNamedDeclaration':
    case 'ExportDefaultDeclaration':
      return node.declaration?.type === 'Identifier' ? [] : namesIn(node.declaration);
    case 'ImportDeclaration':
      return node.specifiers.map(({ local }) => local.name);
    case 'VariableDeclaration':
      return node.declarations.flatMap(namesIn);
    case 'ObjectPattern':
      return node.properties.flatMap(namesIn);
    case 'ArrayPattern':
      return node.elements.flatMap(namesIn);
    case 'ObjectProperty':
      return namesIn(node.value);
    case 'AssignmentPattern':
      return namesIn(node.left);
    case 'RestElement':
      return namesIn(node.argument);
    case 'TSParameterProperty':
      return namesIn(node.parameter);
    default:
      return 'id' in node ? namesIn(node.id) : [];
  }
}
