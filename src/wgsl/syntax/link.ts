import {
  bindIdents,
  filterValidElements,
  findAllRootDecls,
  refDecl,
  type DeclIdent,
  type LinkBindings,
  type SrcModule,
  type UnboundRef,
  type WeslAST,
} from 'wesl/core';
import { blankComments } from './comments.ts';
import { WgslError, type Diagnostic } from './diagnostic.ts';
import { nameGlobals } from './global-names.ts';
import {
  applyEdits,
  diagnose,
  joinTexts,
  mapSource,
  type Edit,
  type MappedText,
} from './mapped-text.ts';
import { childrenOf, findAttribute, parseModule, writtenText, type Node } from './syntax.ts';
import { suggest } from '../../base/wording.ts';

interface Linked {
  /** Plain WGSL for the browser's compiler. */
  code: MappedText;
  /**
   * The parser's complaints. If there are any, `code` is only the broken module, so that the
   * compiler can say what is wrong with it in its own, better words.
   */
  syntaxErrors: Diagnostic[];
}

const PACKAGE = 'package::';
/** Not an identifier, so no module can have this name. */
const ROOT = `${PACKAGE}(root)`;
const CONDITIONS = new Set(['@if', '@elif', '@else']);

/**
 * Resolves WESL imports and conditions. wesl binds the names, and the output is spliced from the
 * sources rather than printed from the tree: plain WGSL reaches the compiler unchanged, with any
 * built-ins that wesl has not heard of, and every position maps back exactly.
 *
 * @throws WgslError for an import that is malformed or names nothing, or whose built-ins are hidden.
 */
export function link(text: string, modules: Record<string, string> = {}): Linked {
  const root = parseModule(text, ROOT);
  const parsed = new Map([[ROOT, root]]);
  const resolveModule = (path: string): WeslAST | undefined => {
    const name = path.slice(PACKAGE.length);
    if (!parsed.has(path) && path.startsWith(PACKAGE) && Object.hasOwn(modules, name)) {
      parsed.set(path, parseModule(modules[name]!, path));
    }
    return parsed.get(path);
  };
  const { bindings, decls, newStatements, unbound } = bindIdents({
    rootAst: root,
    resolver: { resolveModule },
    lenient: true,
    accumulateUnbound: true,
  });

  const broken = [...parsed.values()].find((ast) => ast.diagnostics.length > 0);
  if (broken) return isolate(broken);
  const missing = (unbound ?? []).filter(({ path }) => path.length > 1);
  if (missing.length > 0) {
    throw new WgslError(missing.map((name) => explainMissing(name, parsed, Object.keys(modules))));
  }

  const linked = [
    ...childrenOf(root.moduleElem),
    ...newStatements.map(({ elem }) => elem as Node),
    ...decls.map(({ declElem }) => declElem!),
  ];
  const named = { ...bindings, mangled: nameGlobals(linked, bindings, rejectIfPublic) };
  const emit = (module: SrcModule, node: Node): MappedText =>
    applyEdits(mapModule(module), lower(node, named), node);
  const statements = (directives: boolean): MappedText[] =>
    newStatements
      .filter(({ elem }) => (elem.kind === 'directive') === directives)
      .map(({ srcModule, elem }) => emit(srcModule, elem as Node));
  const pieces = [
    ...statements(true),
    applyEdits(mapModule(root.srcModule), lower(root.moduleElem, named)),
    ...statements(false),
    ...decls.map(({ srcModule, declElem }) => emit(srcModule, declElem!)),
  ];
  return { code: joinTexts(pieces, '\n'), syntaxErrors: [] };
}

/** Callers know the root's entry points, bindings, overrides and structs by name. */
function rejectIfPublic({ srcModule, declElem, originalName }: DeclIdent): void {
  if (srcModule.modulePath !== ROOT || !declElem) return;
  const isPublic =
    declElem.kind === 'override' ||
    declElem.kind === 'struct' ||
    ((declElem.kind === 'fn' || declElem.kind === 'gvar') &&
      ['compute', 'vertex', 'fragment', 'binding'].some((name) => findAttribute(declElem, name)));
  if (!isPublic) return;
  const message = `'${originalName}' hides the built-in of that name from imported code that uses it. Choose another name.`;
  throw new WgslError([diagnose(mapModule(srcModule), declElem.name, message)]);
}

function mapModule(srcModule: SrcModule): MappedText {
  const { modulePath } = srcModule;
  const module = modulePath === ROOT ? undefined : modulePath.slice(PACKAGE.length);
  return mapSource({ text: writtenText(srcModule), module });
}

/** The edits that turn WESL into WGSL: imports and conditions go, and global names become unique. */
function lower(node: Node, bindings: LinkBindings): Edit[] {
  const replace = ({ start, end }: Node, text = ''): Edit[] => [{ start, end, text }];
  if (node.kind === 'import') return replace(node);
  if (node.kind === 'attribute' && CONDITIONS.has(node.attribute.kind)) return replace(node);
  if (node.kind === 'ref' || node.kind === 'decl') {
    const declaration = node.kind === 'ref' ? refDecl(node.ident, bindings) : node.ident;
    const name = declaration && bindings.mangled.get(declaration);
    return name && name !== node.ident.originalName ? replace(node, name) : [];
  }
  const children = childrenOf(node);
  const kept = new Set(filterValidElements(children, {}));
  return children.flatMap((child) => {
    if (kept.has(child)) return lower(child, bindings);
    // A dropped member or parameter takes its comma with it.
    const owner = node.kind === 'struct' || node.kind === 'fn' ? node.name.srcModule.src : '';
    const comma = /^\s*,/.exec(owner.slice(child.end))?.[0] ?? '';
    return replace({ ...child, end: child.end + comma.length });
  });
}

/** Disguises the WESL in a module that does not parse, so that the compiler reaches the real fault. */
function isolate({ srcModule, diagnostics }: WeslAST): Linked {
  const source = mapModule(srcModule);
  const syntaxErrors = diagnostics.map((found) => diagnose(source, found, found.message));
  const bare = blankComments(writtenText(srcModule));
  const inImport = /\bimport\b[^;]*$/.test(bare.slice(0, diagnostics[0]!.start));
  if (inImport) throw new WgslError(syntaxErrors);
  const text = bare
    .replace(/\bimport\b[^;]*;|@(?:el)?if\s*\([^@;{]*?\)+|@else\b/g, (wesl) =>
      ' '.repeat(wesl.length),
    )
    .replaceAll('::', '__');
  return { code: { ...source, text }, syntaxErrors };
}

function explainMissing(
  name: UnboundRef,
  parsed: Map<string, WeslAST>,
  modules: string[],
): Diagnostic {
  const report = (message: string): Diagnostic =>
    diagnose(mapModule(name.srcModule), name, message);
  const [first, ...rest] = name.path;
  if (first !== 'package' && first !== 'super') {
    return report(
      `Imports start with 'package::'. Did you mean '${PACKAGE}${name.path.join('::')}'?`,
    );
  }
  const item = rest.pop()!;
  const module = rest.join('::');
  const ast = parsed.get(PACKAGE + module);
  if (!ast) return report(`There is no module named '${module}'. ${suggest(module, modules)}`);
  const items = findAllRootDecls(ast.rootScope).map(({ originalName }) => originalName);
  return report(`Module '${module}' has no '${item}'. ${suggest(item, items)}`);
}
