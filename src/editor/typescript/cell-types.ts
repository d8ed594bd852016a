import ts from 'typescript';
import { isScript } from '../../notebook/kinds.ts';
import { isRunnable, type Cell } from '../../notebook/model.ts';
import type { Range } from '../../wgsl/syntax/mapped-text.ts';
import { Analysis } from '../../wgsl/service/analysis.ts';
import type { SignatureHelp } from '../../wgsl/service/complete.ts';
import type { Description, Hover } from '../../wgsl/service/describe.ts';
import { importsOf, type FileRange } from '../../wgsl/service/workspace.ts';
import { CellFiles, pathOf, type CellFile } from './cell-files.ts';
import { KERNEL_PRELUDE, spellAliases } from './kernel-types.ts';
import type { Declarations } from './protocol.ts';

interface TypeProblem extends Range {
  message: string;
}

const GLOBALS = '/lib/globals.ts';
const PRELUDE = '/lib/kernels.d.ts';
/**
 * TypeScript's error for assigning to an import. It is ignored: a name from a cell above is an
 * import here, yet may be assigned.
 */
const ASSIGNS_TO_IMPORT = 2632;
/**
 * Errors for code such as `a, b;` and `1 === 2`, which are fair ways to try something out in a
 * notebook.
 */
const PEDANTRY = new Set([2695, 2367]);

const OPTIONS: ts.CompilerOptions = {
  target: ts.ScriptTarget.ESNext,
  module: ts.ModuleKind.ESNext,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  strict: false,
  noLib: true,
  noEmit: true,
  skipLibCheck: true,
  allowImportingTsExtensions: true,
  allowUnreachableCode: true,
  types: [],
};

const plain = (parts?: ts.SymbolDisplayPart[]): string => tidy(ts.displayPartsToString(parts));

/** Removes from a message the generated imports and paths that join the cells. */
function tidy(text: string): string {
  return spellAliases(text)
    .replace(/^\(alias\) |\nimport \S+$|\n\(alias\) namespace \S+|\nnamespace \S+/gm, '')
    .replace(/import\("[^"]*"\)\.|\$\./g, '')
    .replaceAll('<ArrayBufferLike>', '');
}

/** The TypeScript language service, over the cells of a notebook. Offsets are into a cell's text. */
export class CellTypes {
  readonly #cells = new CellFiles();
  readonly #files: Record<string, string>;
  readonly #service: ts.LanguageService;
  #root = PRELUDE;
  #withAllNames = false;
  #version = 0;

  constructor({ files, modules, globals }: Declarations) {
    this.#files = { ...files, [PRELUDE]: KERNEL_PRELUDE };
    this.#files[GLOBALS] = `declare const $globals: import('${globals}').Globals;`;
    const libs = Object.keys(this.#files).filter((path) => path.startsWith('/lib/'));
    const read = (path: string): string | undefined => this.#files[path] ?? this.#file(path)?.text;
    this.#service = ts.createLanguageService({
      getCompilationSettings: () => OPTIONS,
      getProjectVersion: () => `${this.#version} ${this.#root} ${this.#withAllNames}`,
      getScriptFileNames: () => [...libs, this.#root],
      getScriptVersion: (path) => (path in files ? '' : (read(path) ?? '')),
      getScriptSnapshot: (path) => ts.ScriptSnapshot.fromString(read(path) ?? ''),
      getCurrentDirectory: () => '/',
      getDefaultLibFileName: () => PRELUDE,
      readFile: read,
      fileExists: (path) => read(path) !== undefined,
      resolveModuleNameLiterals: (literals, from) =>
        literals.map(({ text }) => {
          const isPath = /^[./]/.test(text);
          const source = isPath
            ? new URL(text, `file://${from}`).pathname
            : Object.hasOwn(modules, text) && modules[text];
          const path =
            source &&
            [source.replace(/\.ts$/, '.d.ts'), source].find((name) => read(name) !== undefined);
          const extension = path && path.endsWith('.d.ts') ? '.d.ts' : '.ts';
          return { resolvedModule: path ? { resolvedFileName: path, extension } : undefined };
        }),
    });
    this.#declareGlobals();
  }

  setCells(cells: readonly Cell[]): void {
    if (this.#cells.update(cells)) this.#version++;
  }

  problems(id: string): TypeProblem[] {
    const { path, lead, cell } = this.#open(id);
    if (!isRunnable(cell)) return [];
    // The sandbox reports syntax errors, and the type errors that follow from them would only be
    // noise.
    if (this.#service.getSyntacticDiagnostics(path).length > 0) return [];
    return this.#service.getSemanticDiagnostics(path).flatMap((found) => {
      const start = (found.start ?? 0) - lead;
      if (start < 0 || found.code === ASSIGNS_TO_IMPORT || PEDANTRY.has(found.code)) return [];
      return { start, end: start + (found.length ?? 0), message: explain(found) };
    });
  }

  complete(
    id: string,
    offset: number,
  ): { label: string; kind: string; order: string; range?: Range }[] {
    const { path, lead } = this.#open(id, true);
    const entries = this.#service.getCompletionsAtPosition(path, lead + offset, {})?.entries ?? [];
    return entries
      .filter(({ name, kind }) => !/^(?:\$|\$globals|""|)$/.test(name) && kind !== 'warning')
      .map(({ name, kind, sortText, replacementSpan }) => ({
        label: name,
        kind,
        order: sortText,
        range: replacementSpan && rangeOf(replacementSpan, lead),
      }));
  }

  details(id: string, offset: number, name: string): Description | undefined {
    const { path, lead } = this.#open(id, true);
    const none = undefined;
    const found = this.#service.getCompletionEntryDetails(
      path,
      lead + offset,
      name,
      none,
      none,
      none,
      none,
    );
    return found && { code: plain(found.displayParts), text: plain(found.documentation) };
  }

  hover(id: string, offset: number): Hover | undefined {
    const { path, lead } = this.#open(id);
    const found = this.#service.getQuickInfoAtPosition(path, lead + offset);
    return (
      found && {
        ...rangeOf(found.textSpan, lead),
        code: plain(found.displayParts),
        text: plain(found.documentation),
      }
    );
  }

  signatureHelp(id: string, offset: number): SignatureHelp | undefined {
    const { path, lead } = this.#open(id);
    const help = this.#service.getSignatureHelpItems(path, lead + offset, {});
    if (!help) return undefined;
    const signatures = help.items.map((item) => {
      let label = plain(item.prefixDisplayParts);
      const parameters = item.parameters.map(({ displayParts }, index): [number, number] => {
        if (index > 0) label += ', ';
        return [label.length, (label += plain(displayParts).replace(/\s+/g, ' ')).length];
      });
      return {
        label: label + plain(item.suffixDisplayParts),
        parameters,
        documentation: plain(item.documentation),
      };
    });
    return {
      signatures,
      activeSignature: help.selectedItemIndex,
      activeParameter: help.argumentIndex,
    };
  }

  definition(id: string, offset: number): FileRange | undefined {
    const { path, lead } = this.#open(id);
    for (const { fileName, textSpan } of this.#service.getDefinitionAtPosition(
      path,
      lead + offset,
    ) ?? []) {
      const file = this.#file(fileName);
      if (!file || textSpan.start < file.lead) continue;
      if (isScript(file.cell)) return { id: file.cell.id, ...rangeOf(textSpan, file.lead) };
      const name = file.text.slice(textSpan.start, textSpan.start + textSpan.length);
      const isMember = /^`\p{XIDC}+:/u.test(wgslBefore(file.text, textSpan.start) ?? '');
      return this.#findInWgsl(file.cell.id, name, isMember);
    }
    return undefined;
  }

  #findInWgsl(id: string, name: string, isMember: boolean): FileRange | undefined {
    const { units } = this.#cells;
    const unit = units.find((other) => other.id === id)!;
    return [unit, ...importsOf(units, unit).values()]
      .flatMap((other) => new Analysis(units, other).occurrences())
      .find(
        ({ declared }) =>
          declared?.name === name && (isMember ? declared.struct : declared.ident?.isGlobal),
      )?.declared?.place;
  }

  #open(id: string, withAllNames = false): CellFile & { path: string } {
    [this.#root, this.#withAllNames] = [pathOf(id), withAllNames];
    return { ...this.#file(this.#root)!, path: this.#root };
  }

  #file(path: string): CellFile | undefined {
    return this.#cells.file(path, this.#withAllNames && path === this.#root);
  }

  /** Makes a global of each member of `Globals` that the platform does not have already. */
  #declareGlobals(): void {
    const checker = this.#service.getProgram()!.getTypeChecker();
    const find = (name: string): ts.Symbol | undefined =>
      checker.resolveName(name, undefined, ts.SymbolFlags.Value, false);
    const members = checker.getTypeOfSymbol(find('$globals')!).getProperties();
    const names = members.map(({ name }) => name).filter((name) => !find(name));
    this.#files[GLOBALS] += `\nconst { ${names.join(', ')} } = $globals;`;
    this.#version++;
  }
}

function rangeOf({ start, length }: ts.TextSpan, lead: number): Range {
  return { start: start - lead, end: start - lead + length };
}

/** The WGSL, in backquotes, that a generated property stands for. */
function wgslBefore(text: string, offset: number): string | undefined {
  return /^\/\*\* (`.*`) \*\/ $/.exec(text.slice(text.lastIndexOf('\n', offset) + 1, offset))?.[1];
}

/** Speaks of a binding as WGSL declares it, not as the long union that stands for it. */
function explain({ messageText, relatedInformation = [] }: ts.Diagnostic): string {
  const lines = tidy(ts.flattenDiagnosticMessageText(messageText, '\n'))
    .split('\n')
    .map((line) => line.trim());
  const message = lines.join('\n');
  const wgsl = relatedInformation
    .map(({ file, start }) => file && wgslBefore(file.text, start ?? 0))
    .find(Boolean)
    ?.slice(1, -1);
  const unknown =
    /(?:and|but) '(.*?)' does not exist in type '.*'\.( Did you mean to write '.*'\?)?/.exec(
      message,
    );
  if (unknown)
    return `'${unknown[1]}' is not expected here.${unknown[2]?.replace(' to write', '') ?? ''}`;
  const missing = /Property '(.*?)' is missing in type '(?:\{|\w+')/.exec(message);
  if (missing && wgsl && !/^Type '(?:Buffer|Texture)/.test(message)) {
    const isItsOwn = new RegExp(`(?:^| )${missing[1]}:`).test(wgsl);
    return isItsOwn
      ? `'${missing[1]}' is missing (${wgsl}).`
      : `'${missing[1]}' is missing from ${wgsl}.`;
  }
  const given = /^Type '(.*?)' is (?:not assignable|missing)/m.exec(message)?.[1];
  if (given && wgsl) {
    const advice =
      wgsl.includes('read_write>') && !given.startsWith('Buffer')
        ? ' It needs a gpu.buffer().'
        : '';
    return `${wgsl} cannot take ${given}.${advice}`;
  }
  return lines.length > 2 ? `${lines[0]}\n${lines.at(-1)}` : message;
}
