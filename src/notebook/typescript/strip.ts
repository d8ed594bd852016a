import type * as t from '@babel/types';
import { isTypeOnly, namesIn, qualifyMembers, statementsOf, type Container } from './containers.ts';
import { applyEdits, unedited, type MappedCode, type Edit } from './edits.ts';
import { childrenOf, NO_DECORATORS, parseTypeScript, ScriptError, skipTrivia } from './syntax.ts';

/**
 * The JavaScript module that `tsc` would make of a cell for ESNext. Unlike `tsc` it keeps imports
 * that the cell does not use, since they may be for the cells below.
 */
export function stripTypes(source: string): MappedCode {
  const stripper = new Stripper(source);
  stripper.visitProgram(parseTypeScript(source));
  return qualifyMembers(applyEdits(unedited(source), stripper.edits), stripper.containers);
}

/** A list of statements. */
interface Block {
  /** The names that an enum or namespace merges with, and so must not declare. */
  declared: Set<string>;
  /** The enums and namespaces that it does not export. */
  containers: Map<string, Container>;
  /** The namespace whose body it is. */
  namespace?: Container;
  isTop?: boolean;
}

/** These may end at a line break, which could read otherwise once the types beside it are gone. */
const NEEDS_SEMICOLON =
  /^(?:(?:Expression|Return|Throw)Statement|Directive|Class(?:Private)?Property|(?:Import|ExportDefault)Declaration)$/;
const MODIFIER = /^(?:public|private|protected|readonly|override|abstract)$/;

class Stripper {
  readonly edits: Edit[] = [];
  readonly containers: Container[] = [];
  readonly #source: string;
  /** Top-level names that are types and nothing else. */
  #types = new Set<string>();
  /** Text to put after a statement. */
  readonly #sequels = new Map<t.Node, string>();

  constructor(source: string) {
    this.#source = source;
  }

  visitProgram(program: t.Program): void {
    const { body, directives, interpreter } = program;
    const parts = body.flatMap((node): t.Node[] =>
      node.type === 'ImportDeclaration' && !isTypeOnly(node) ? node.specifiers : [node],
    );
    const names = (node: t.Node): string[] => ('local' in node ? [node.local.name] : namesIn(node));
    this.#types = new Set(parts.filter(isTypeOnly).flatMap(names));
    for (const name of parts.filter((node) => !isTypeOnly(node)).flatMap(names)) {
      this.#types.delete(name);
    }
    if (interpreter) this.#replace(0, interpreter.end!);
    for (const directive of directives) this.#terminate(directive);
    const block = { ...newBlock(body), isTop: true };
    for (const statement of body) this.#visit(statement, program, block);
  }

  #replace(start: number, end: number, text = ' '): void {
    this.edits.push({ start, end, text });
  }

  #insert(at: number, text: string): void {
    this.#replace(at, at, text);
  }

  #next(offset: number): number {
    return skipTrivia(this.#source, offset);
  }

  /** Erases the next token if it is one of `tokens`. */
  #eraseNext(offset: number, tokens: string): void {
    const at = this.#next(offset);
    if (tokens.includes(this.#source[at]!)) this.#replace(at, at + 1);
  }

  #terminate({ end }: t.Node): void {
    if (this.#source[end! - 1] !== ';') this.#insert(end!, ';');
  }

  #visit(node: t.Node, parent: t.Node, block: Block): void {
    if (isTypeOnly(node) || this.#exportsType(node, parent)) {
      const isSpecifier = node.type.endsWith('Specifier');
      this.#replace(node.start!, node.end!, isSpecifier ? ' ' : ';');
      if (isSpecifier) this.#eraseNext(node.end!, ',');
      return;
    }
    this.#rewrite(node, parent, block);
    const isLoopHead = /^For/.test(parent.type) && (parent as t.For).body !== node;
    if (node.type === 'VariableDeclaration' ? !isLoopHead : NEEDS_SEMICOLON.test(node.type)) {
      this.#terminate(node);
    }
    if (this.#sequels.has(node)) this.#insert(node.end!, this.#sequels.get(node)!);
  }

  #exportsType(node: t.Node, parent: t.Node): boolean {
    const exported =
      node.type === 'ExportDefaultDeclaration'
        ? node.declaration
        : node.type === 'ExportSpecifier' && !(parent as t.ExportNamedDeclaration).source
          ? node.local
          : undefined;
    return exported?.type === 'Identifier' && this.#types.has(exported.name);
  }

  #rewrite(node: t.Node, parent: t.Node, block: Block): void {
    const [start, end] = [node.start!, node.end!];
    switch (node.type) {
      case 'Decorator':
        throw new ScriptError(NO_DECORATORS, start);
      case 'ClassAccessorProperty':
        throw new ScriptError('"accessor" is not supported. Write a getter and a setter.', start);
      case 'TSExportAssignment':
        throw new ScriptError(
          '"export =" is for CommonJS. A cell shares every top-level name.',
          start,
        );
      case 'TSExternalModuleReference':
        throw new ScriptError(
          '"require" is for CommonJS. Write: import * as name from "…".',
          start,
        );
      case 'TSTypeAnnotation':
        return this.#replace(start, end);
      case 'TSTypeParameterDeclaration':
      case 'TSTypeParameterInstantiation':
        // No line break may stay between `return` or `async` and an arrow's parameters.
        return this.#replace(
          start,
          parent.type === 'ArrowFunctionExpression' ? this.#next(end) : end,
        );
      case 'TSExpressionWithTypeArguments':
        return;
      case 'TSAsExpression':
      case 'TSSatisfiesExpression':
      case 'TSNonNullExpression':
      case 'TSTypeAssertion': {
        // `1 + 2 as number * 3` is 9, and `<T>{}` is no block.
        const { expression } = node;
        const wraps = node.type === 'TSTypeAssertion' || /^(Binary|Logical)/.test(expression.type);
        this.#replace(start, expression.start!, wraps ? '(' : '');
        this.#visit(expression, node, block);
        return this.#replace(expression.end!, end, wraps ? ')' : ' ');
      }
      case 'TSEnumDeclaration':
      case 'TSModuleDeclaration':
      case 'TSImportEqualsDeclaration':
        return this.#declare(node, start, block, 'isExport' in node && node.isExport);
      case 'ExportNamedDeclaration': {
        const { declaration } = node;
        if (
          declaration?.type === 'TSEnumDeclaration' ||
          declaration?.type === 'TSModuleDeclaration'
        )
          return this.#declare(declaration, start, block, true);
        if (declaration && block.namespace) return this.#exportMember(node, declaration, block);
        break;
      }
      case 'Identifier':
      case 'ObjectPattern':
      case 'ArrayPattern':
        this.#eraseMark(node, parent);
        if (node.type === 'Identifier' && node.name === 'this' && 'params' in parent) {
          this.#replace(start, end);
          return this.#eraseNext(end, ',');
        }
        break;
      case 'ArrowFunctionExpression':
        if (node.returnType) return this.#arrowWithReturnType(node, node.returnType, block);
        break;
      case 'ClassDeclaration':
      case 'ClassExpression':
        this.#classHead(node);
        break;
      case 'ClassProperty':
      case 'ClassPrivateProperty':
      case 'ClassMethod':
      case 'ClassPrivateMethod':
        this.#memberHead(node);
        break;
      case 'TSParameterProperty':
        this.#replace(start, node.parameter.start!);
        break;
    }
    const statements = statementsIn(node);
    const inner = statements ? newBlock(statements) : block;
    for (const child of childrenOf(node)) {
      // A shorthand's key is a copy of its value.
      if (node.type === 'ObjectProperty' && node.shorthand && child === node.key) continue;
      this.#visit(child, node, inner);
    }
  }

  /** The `?` of an optional parameter, or the `!` of a variable that is assigned later. */
  #eraseMark(node: t.Identifier | t.ObjectPattern | t.ArrayPattern, parent: t.Node): void {
    const isDefinite =
      parent.type === 'VariableDeclarator' && parent.definite && parent.id === node;
    if (!node.optional && !isDefinite) return;
    const limit = node.typeAnnotation?.start ?? node.end!;
    const from = Math.max(
      node.start!,
      ...childrenOf<t.Node>(node).flatMap(({ end }) => (end! <= limit ? end! : [])),
    );
    const at = this.#find(from, isDefinite ? '!' : '?');
    this.#replace(at, at + 1);
  }

  /** The next `token`, where only names, brackets and comments come before it. */
  #find(from: number, token: string): number {
    let at = this.#next(from);
    while (at < this.#source.length && !this.#source.startsWith(token, at)) at = this.#next(at + 1);
    return at;
  }

  /** No line break may stay between the parameters and the arrow. */
  #arrowWithReturnType(node: t.ArrowFunctionExpression, returnType: t.Node, block: Block): void {
    for (const child of childrenOf<t.Node>(node)) {
      if (child !== returnType) this.#visit(child, node, block);
    }
    const last = node.params.at(-1) ?? node.typeParameters;
    const close = this.#find(last?.end ?? node.start!, ')');
    this.#replace(close + 1, this.#next(returnType.end!));
  }

  #classHead(node: t.Class): void {
    if (node.decorators?.length) return;
    if ('abstract' in node && node.abstract) {
      this.#replace(node.start!, this.#find(node.start!, 'class'));
    }
    if (node.implements?.length) {
      const before = node.superTypeParameters ?? node.superClass ?? node.typeParameters ?? node.id;
      this.#replace(this.#find(before?.end ?? node.start!, 'implements'), node.body.start!);
    }
    const constructor = node.body.body.find(
      (member): member is t.ClassMethod =>
        member.type === 'ClassMethod' && member.kind === 'constructor',
    );
    const names = constructor?.params
      .filter(({ type }) => type === 'TSParameterProperty')
      .flatMap(namesIn);
    if (!constructor || !names?.length) return;
    this.#insert(node.body.start! + 1, names.map((name) => `${name};`).join(''));
    const assignments = names.map((name) => `this.${name} = ${name};`).join('');
    const superCall = findSuperCall(constructor.body);
    if (superCall) this.#sequels.set(superCall, assignments);
    else if (!node.superClass) this.#insert(constructor.body.start! + 1, assignments);
    else {
      const message = 'With parameter properties, "super(…)" must be a statement of its own.';
      throw new ScriptError(message, constructor.start!);
    }
  }

  #memberHead(
    node: t.ClassProperty | t.ClassPrivateProperty | t.ClassMethod | t.ClassPrivateMethod,
  ): void {
    if (node.decorators?.length) return;
    for (let at = node.start!; at < node.key.start!;) {
      const [word] = /^\w+|^[^]/.exec(this.#source.slice(at, node.key.start!))!;
      if (MODIFIER.test(word)) this.#replace(at, at + word.length);
      at = this.#next(at + word.length);
    }
    const isComputed = 'computed' in node && node.computed;
    this.#eraseNext(isComputed ? this.#next(node.key.end!) + 1 : node.key.end!, '?!');
  }

  /** An exported variable is only a property of its namespace; a function or class is a local too. */
  #exportMember(node: t.Node, declaration: t.Declaration, block: Block): void {
    const { members, parameter } = block.namespace!;
    const names = namesIn(declaration);
    for (const name of names) members.add(name);
    if (declaration.type !== 'VariableDeclaration') {
      this.#replace(node.start!, declaration.start!);
      this.#visit(declaration, node, block);
      return this.#insert(
        node.end!,
        names.map((name) => `${parameter}.${name} = ${name};`).join(''),
      );
    }
    const { declarations } = declaration;
    this.#replace(node.start!, declarations[0]!.start!, '(');
    for (const declarator of declarations) this.#visit(declarator, declaration, block);
    this.#replace(declarations.at(-1)!.end!, node.end!, ');');
  }

  /** `start` is ahead of any `export`. */
  #declare(
    node: t.TSEnumDeclaration | t.TSModuleDeclaration | t.TSImportEqualsDeclaration,
    start: number,
    block: Block,
    isExported: boolean,
  ): void {
    const name = namesIn(node)[0]!;
    const outer = isExported ? block.namespace : undefined;
    outer?.members.add(name);
    const keyword = block.isTop ? `${isExported ? 'export ' : ''}var` : 'let';
    if (node.type === 'TSImportEqualsDeclaration') {
      const { moduleReference: target } = node;
      this.#visit(target, node, block);
      // What it names may be a type, of a namespace that left nothing behind.
      const [root = '', ...path] = this.#source.slice(target.start!, target.end!).split('.');
      const value = this.#types.has(root.trim()) ? 'void 0' : [root, ...path].join('?.');
      const variable = outer ? name : `${keyword} ${name}`;
      return this.#replace(start, node.end!, `${variable} = ${value};`);
    }

    const siblings = outer?.inner ?? block.containers;
    const container = siblings.get(name) ?? this.#newContainer();
    siblings.set(name, container);
    const variable = block.declared.has(name) ? '' : `${keyword} ${name};`;
    block.declared.add(name);
    const object = outer ? `${name} = ${outer.parameter}.${name} ||= {}` : `${name} ||= {}`;
    // The braces keep the call from being taken for the cell's last expression.
    const [open, close] = [`${variable}{(function (${container.parameter}) {`, `})(${object});}`];

    if (node.type === 'TSEnumDeclaration') {
      return this.#enumBody(node, container, start, open, close, block);
    }
    const statements = statementsOf(node);
    const inner = { ...newBlock(statements), namespace: container };
    const body = node.body!;
    if (body.type === 'TSModuleBlock') {
      this.#replace(start, body.start! + 1, open);
      for (const statement of statements) this.#visit(statement, body, inner);
      this.#replace(node.end! - 1, node.end!, close);
    } else {
      this.#replace(start, body.start!, open);
      this.#declare(body, body.start!, inner, true);
      this.#insert(node.end!, close);
    }
  }

  #newContainer(): Container {
    const parameter = `$kernelbook_${this.containers.length}`;
    this.containers.push({ parameter, members: new Set(), inner: new Map() });
    return this.containers.at(-1)!;
  }

  #enumBody(
    node: t.TSEnumDeclaration,
    { parameter, members }: Container,
    start: number,
    open: string,
    close: string,
    block: Block,
  ): void {
    const last = '$kernelbook_member';
    let [from, text] = [start, `${open}let ${last} = -1;`];
    for (const member of node.members) {
      const { id, initializer } = member;
      const name = id.type === 'Identifier' ? id.name : id.value;
      const key = JSON.stringify(name);
      members.add(name);
      text += `${parameter}[${key}] = ${last} = `;
      if (initializer) {
        this.#replace(from, initializer.start!, text);
        this.#visit(initializer, member, block);
        [from, text] = [initializer.end!, ''];
      } else text += `${last} + 1`;
      text += `; if (typeof ${last} !== 'string') ${parameter}[${last}] = ${key};`;
    }
    this.#replace(from, node.end!, text + close);
  }
}

function newBlock(statements: readonly t.Node[]): Block {
  const declared = statements
    .map((node) => ('declaration' in node && node.declaration) || node)
    .filter((node) => /^(?:Function|Class)Declaration$/.test(node.type) && !isTypeOnly(node))
    .flatMap(namesIn);
  return { declared: new Set(declared), containers: new Map() };
}

function statementsIn(node: t.Node): t.Statement[] | undefined {
  if (node.type === 'SwitchStatement') return node.cases.flatMap(({ consequent }) => consequent);
  return node.type === 'BlockStatement' || node.type === 'StaticBlock' ? node.body : undefined;
}

function findSuperCall({ body }: t.BlockStatement): t.Statement | undefined {
  for (const statement of body) {
    const inTry = statement.type === 'TryStatement' && findSuperCall(statement.block);
    if (inTry) return inTry;
    if (statement.type !== 'ExpressionStatement') continue;
    let call = statement.expression;
    while (call.type === 'ParenthesizedExpression') call = call.expression;
    if (call.type === 'CallExpression' && call.callee.type === 'Super') return statement;
  }
  return undefined;
}
