import {
  bindIdents,
  findAllRootDecls,
  refDecl,
  typeOfDecl,
  typeOfExpr,
  type DeclIdent,
  type SrcModule,
  type StructElem,
  type Type,
  type WeslAST,
} from 'wesl/core';
import type { Range } from '../syntax/mapped-text.ts';
import { childrenOf, parseModule, walk, type Node, type Syntax } from '../syntax/syntax.ts';
import { codeTokens, openBrackets, type Token } from './tokens.ts';
import { modulesFor, type FileRange, type SourceFile } from './workspace.ts';

/** Something that a text declares. */
export interface Declared {
  name: string;
  place: FileRange;
  ident?: DeclIdent;
  /** For a member, its struct. */
  struct?: StructElem;
}

/** A name where it is written. */
export interface Occurrence extends Range {
  text: string;
  /** Absent for built-in names and swizzles. */
  declared?: Declared;
  /** Set where this declares the name: the scope within which it must be unique. */
  scope?: object;
  type(): Type | undefined;
}

const PACKAGE = 'package::';

/** One text with its names bound, through imports too. It copes with what does not compile. */
export class Analysis {
  readonly syntax: Syntax;
  readonly modules: Map<string, SourceFile>;
  readonly #parsed = new Map<string, WeslAST>();
  readonly #files = new Map<SrcModule, SourceFile>();

  constructor(
    readonly files: readonly SourceFile[],
    readonly file: SourceFile,
  ) {
    this.modules = modulesFor(files, file);
    const ast = this.#parse(file, `${PACKAGE}(root)`);
    const { bindings } = bindIdents({
      rootAst: ast,
      resolver: { resolveModule: (path) => this.#module(path.slice(PACKAGE.length)) },
      lenient: true,
      accumulateUnbound: true,
    });
    this.syntax = { text: file.source, ast, declarations: childrenOf(ast.moduleElem), bindings };
  }

  /** What a module declares; by default, this text. */
  globals(module?: string): Declared[] {
    const ast = module === undefined ? this.syntax.ast : this.#module(module);
    return ast ? findAllRootDecls(ast.rootScope).map((ident) => this.declared(ident)) : [];
  }

  declared(ident: DeclIdent): Declared {
    const name = ident.originalName;
    let range: Range = { start: 0, end: 0 };
    const root = ident.declElem ?? this.syntax.ast.moduleElem;
    walk(root, (node) => {
      if (node.kind === 'decl' && node.ident === ident) range = node;
    });
    return { name, ident, place: this.#place(ident.srcModule, range) };
  }

  /**
   * The same declaration in the analysis of the module that declares it, where every name in it is
   * resolved.
   */
  atHome(declared: Declared): [Analysis, Declared] {
    const { id, start } = declared.place;
    if (id === this.file.id) return [this, declared];
    const home = new Analysis(
      this.files,
      this.files.find((file) => file.id === id)!,
    );
    return [home, home.occurrenceAt(start)?.declared ?? declared];
  }

  occurrenceAt(offset: number): Occurrence | undefined {
    return this.occurrences().find(({ start, end }) => start <= offset && offset <= end);
  }

  /** Every name, in the order of the text. */
  occurrences(): Occurrence[] {
    const { syntax } = this;
    const found = new Map(this.imports().map((occurrence) => [occurrence.start, occurrence]));
    const add = (
      end: number,
      text: string,
      rest: Omit<Occurrence, 'start' | 'end' | 'text'>,
    ): void => void found.set(end - text.length, { start: end - text.length, end, text, ...rest });
    walk(syntax.ast.moduleElem, (node: Node) => {
      if (node.kind === 'ref' || node.kind === 'decl') {
        const ident = node.kind === 'ref' ? refDecl(node.ident, syntax.bindings) : node.ident;
        const scope = ident?.isGlobal ? syntax : ident?.containingScope;
        add(node.end, node.ident.originalName.split('::').at(-1)!, {
          declared: ident && this.declared(ident),
          scope: node.kind === 'decl' ? scope : undefined,
          type: () => ident && typeOfDecl(ident, syntax),
        });
      } else if (node.kind === 'struct') {
        for (const { name } of node.members) {
          const declared = this.#member(node, name.name);
          add(name.end, name.name, { declared, scope: node, type: () => undefined });
        }
      } else if (node.kind === 'component-member-expression') {
        const base = pointee(typeOfExpr(node.base, syntax));
        const struct = base.kind === 'struct' ? base.structElem : undefined;
        const declared = struct && this.#member(struct, node.access.name);
        add(node.access.end, node.access.name, { declared, type: () => typeOfExpr(node, syntax) });
      }
    });
    return [...found.values()].sort((a, b) => a.start - b.start);
  }

  /** The items named in `import` statements, and the aliases given to them. */
  imports(): Occurrence[] {
    const tokens = codeTokens(this.file.source);
    let inImport = false;
    return tokens.flatMap((token, index) => {
      if (token.text === 'import' || token.text === ';') inImport = token.text === 'import';
      const next = tokens[index + 1]?.text ?? '';
      if (!inImport || token.kind !== 'word' || !/^(?:[,;}]|as)$/.test(next)) return [];
      const item = tokens[index - 1]!.text === 'as' ? index - 2 : index;
      const module = pathBefore(tokens.slice(0, item))[1] ?? '';
      const declared = this.globals(module).find(({ name }) => name === tokens[item]!.text);
      const scope = next === 'as' ? undefined : this.syntax;
      return { ...token, declared, scope, type: () => undefined };
    });
  }

  #member(struct: StructElem, name: string): Declared | undefined {
    const member = struct.members.find((other) => other.name.name === name);
    return member && { name, struct, place: this.#place(struct.name.srcModule, member.name) };
  }

  #place(module: SrcModule, { start, end }: Range): FileRange {
    return { id: this.#files.get(module)!.id, start, end };
  }

  #module(name: string): WeslAST | undefined {
    const file = this.modules.get(name);
    return file && (this.#parsed.get(PACKAGE + name) ?? this.#parse(file, PACKAGE + name));
  }

  #parse(file: SourceFile, path: string): WeslAST {
    const ast = parseModule(file.source, path);
    this.#parsed.set(path, ast);
    this.#files.set(ast.srcModule, file);
    return ast;
  }
}

export function pointee(type: Type): Type {
  return type.kind === 'ptr' ? type.elem : type;
}

/** The path that a name after these tokens would continue: `package::{a::b, c::` gives package, c. */
export function pathBefore(tokens: Token[]): string[] {
  const path: string[] = [];
  let index = tokens.length - 1;
  while (index > 0) {
    if (tokens[index]!.text === '::') {
      path.unshift(tokens[index - 1]!.text);
      index -= 2;
      continue;
    }
    const brace =
      /^[{,]$/.test(tokens[index]!.text) && openBrackets(tokens.slice(0, index + 1)).at(-1);
    if (!brace || tokens[brace.index - 1]?.text !== '::') break;
    index = brace.index - 1;
  }
  return path;
}
