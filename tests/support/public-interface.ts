// Describes what users can depend on, in a text that does not change when a declaration moves.

import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import ts from 'typescript';
import { declarationsOf } from '../../build/package-types.ts';
import { ROOT, runCommand } from './app.ts';

const LIBRARY = join(ROOT, 'dist/lib');
const SOURCE = join(ROOT, 'src');
const GLOBALS = 'sandbox/worker/globals/globals';

/** Vitest would first transform whatever is imported. */
const require = createRequire(import.meta.url);

const section = (title: string, parts: string[]) => `## ${title}\n\n${parts.join('\n')}\n`;

export function describePackage(): string[] {
  const entries = readdirSync(LIBRARY)
    .filter((file) => file.endsWith('.js'))
    .map((file) => file.slice(0, -'.js'.length))
    .sort((a, b) => Number(b === 'index') - Number(a === 'index') || (a < b ? -1 : 1));
  const types = new Types(entries.map((entry) => join(LIBRARY, `${entry}.d.ts`)));
  const sections: string[] = [];
  const exported = types.roots.map((root) => types.exportsOf(root));
  for (const [index, entry] of entries.entries()) {
    const name = entry === 'index' ? 'kernelbook' : `kernelbook/${entry}`;
    const values = Object.keys(require(join(LIBRARY, `${entry}.js`)));
    const own = exported[index]!;
    sections.push(
      section(`${name}: exports at run time`, values.sort()),
      section(`${name}: exported declarations`, types.print(own)),
      section(`${name}: types that those name`, types.print(types.reach(own, exported.flat()))),
    );
  }
  return sections.filter((text) => !text.endsWith('\n\n\n'));
}

export function describeGlobals(): string {
  const declared = Object.entries(declarationsOf(SOURCE, [`${GLOBALS}.ts`, 'runtime/index.ts']));
  const files = new Map(declared.map(([path, text]) => [join(SOURCE, path), text]));
  const types = new Types(
    [join(SOURCE, `${GLOBALS}.d.ts`), join(SOURCE, 'runtime/index.d.ts')],
    files,
  );
  const [globals, runtime] = types.roots.map((root) => types.exportsOf(root));
  const own = globals!.filter(({ name }) => name === 'Globals');
  const reached = types.reach(own, [...runtime!, ...types.reach(runtime!, [])]);
  return section('Globals of a cell', [...types.print(own), ...types.print(reached)]);
}

export async function describeCommand(): Promise<string> {
  const help = async (...words: string[]) => (await runCommand(ROOT, [...words, '--help'])).stdout;
  const main = await help();
  const commands = main.split('Commands:')[1]!.match(/(?<=^ {2})(?!help)\w+/gm)!;
  const helps = [main, ...(await Promise.all(commands.map((command) => help(command))))];
  const lines = helps.flatMap((text) => {
    const unwrapped = text.replace(/\n {3,}/g, ' ');
    const flags = [...unwrapped.matchAll(/^( {2}-.*?) {2}.*?( \(default: .*\))?$/gm)];
    return [/^Usage: (.*)/.exec(text)![1]!, ...flags.map(([, flag, usual = '']) => flag + usual)];
  });
  return section('The command', lines);
}

interface Named {
  name: string;
  symbol: ts.Symbol;
}

/** Declaration files, without TypeScript's own: these are slow to load, and nobody's to keep. */
class Types {
  readonly #program: ts.Program;
  readonly #checker: ts.TypeChecker;
  readonly #printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });

  constructor(
    readonly roots: string[],
    files?: Map<string, string>,
  ) {
    const options = { noLib: true, types: [], moduleResolution: ts.ModuleResolutionKind.Bundler };
    const host = ts.createCompilerHost(options, true);
    if (files) host.fileExists = (path) => files.has(join(path));
    host.readFile = (path) => files?.get(join(path)) ?? readFileSync(path, 'utf8');
    this.#program = ts.createProgram(roots, options, host);
    this.#checker = this.#program.getTypeChecker();
  }

  exportsOf(root: string): Named[] {
    const module = this.#checker.getSymbolAtLocation(this.#program.getSourceFile(root)!)!;
    return this.#checker
      .getExportsOfModule(module)
      .map((symbol) => ({ name: symbol.name, symbol: this.#resolve(symbol) }));
  }

  /** What `from` names, directly or not, without going through `known`. */
  reach(from: Named[], known: Named[]): Named[] {
    const seen = new Set([...from, ...known].map(({ symbol }) => symbol));
    const found: Named[] = [];
    const visit = (node: ts.Node): void => {
      const named = ts.isIdentifier(node) && this.#checker.getSymbolAtLocation(node);
      const symbol = named && this.#resolve(named);
      if (symbol && !seen.has(symbol) && statementsOf(symbol).length > 0) {
        seen.add(symbol);
        found.push({ name: symbol.name, symbol });
        statementsOf(symbol).forEach(visit);
      }
      node.forEachChild(visit);
    };
    from.flatMap(({ symbol }) => statementsOf(symbol)).forEach(visit);
    return found;
  }

  print(list: Named[]): string[] {
    const textOf = (node: ts.Node): string =>
      this.#printer
        .printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())
        .replace(/^(export )?(declare )?| *#private;\n|import\(.*?\)\./g, '')
        .replaceAll('    ', '  ');
    return list
      .map(({ name, symbol }) => {
        const text = statementsOf(symbol).map(textOf).join('\n');
        if (!text) throw new Error(`${name} is exported, but has no declaration.`);
        return { name, text: name === symbol.name ? text : `${name} = ${text}` };
      })
      .sort((a, b) => (`${a.name} ${a.text}` < `${b.name} ${b.text}` ? -1 : 1))
      .map(({ text }) => text);
  }

  #resolve(symbol: ts.Symbol): ts.Symbol {
    return symbol.flags & ts.SymbolFlags.Alias ? this.#checker.getAliasedSymbol(symbol) : symbol;
  }
}

/** The top-level statements that declare a symbol. A member or a parameter has none. */
function statementsOf({ declarations = [] }: ts.Symbol): ts.Node[] {
  return declarations
    .map((node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node))
    .filter((node) => node.parent && ts.isSourceFile(node.parent));
}
