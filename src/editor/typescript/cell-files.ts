import ts from 'typescript';
import { isScript } from '../../notebook/kinds.ts';
import { isRunnable, type Cell } from '../../notebook/model.ts';
import { outlineWgsl } from '../../wgsl/syntax/outline.ts';
import { tryReflect } from '../../wgsl/service/try-reflect.ts';
import { importedSources, type SourceFile } from '../../wgsl/service/workspace.ts';
import { RESERVED, wordsIn } from '../../base/identifiers.ts';
import { sourceFilesOf } from '../wgsl/source-files.ts';
import { declareKernels } from './kernel-types.ts';

/** A cell as a module. */
export interface CellFile {
  cell: Cell;
  text: string;
  /** The length of what stands before the cell's own text. */
  lead: number;
}

interface Digest {
  /** What it was made from. */
  key: string;
  text: string;
  names: string[];
  /** Whether it came from WGSL that could be reflected. */
  isTyped?: boolean;
}

export const pathOf = (id: string): string => `/cells/${id}.ts`;

/**
 * The scope rule, told to TypeScript: each cell is a module that exports its top-level names and
 * imports every other name from the nearest cell above that has it.
 */
export class CellFiles {
  #cells: readonly Cell[] = [];
  #units: SourceFile[] = [];
  readonly #digests = new Map<string, Digest>();
  readonly #fresh = new Map<string, Digest>();

  /** Returns whether anything has changed. */
  update(cells: readonly Cell[]): boolean {
    if (JSON.stringify(cells) === JSON.stringify(this.#cells)) return false;
    [this.#cells, this.#units] = [cells, sourceFilesOf(cells)];
    this.#fresh.clear();
    const ids = new Set(cells.map(({ id }) => id));
    for (const id of this.#digests.keys()) if (!ids.has(id)) this.#digests.delete(id);
    return true;
  }

  get units(): readonly SourceFile[] {
    return this.#units;
  }

  /** Importing only the names that a cell mentions keeps the program small; completion needs all. */
  file(path: string, withAllNames = false): CellFile | undefined {
    const index = this.#cells.findIndex(({ id }) => pathOf(id) === path);
    const cell = this.#cells[index];
    if (!cell) return undefined;
    const { text, names } = this.#digest(cell);
    let lead = `export { ${names.map((name) => `${name} as $${name}`).join(', ')} };`;
    if (isScript(cell)) {
      const [mentioned, seen] = [wordsIn(text), new Set(names)];
      for (const above of this.#cells.slice(0, index).filter(isRunnable).reverse()) {
        for (const name of this.#digest(above).names) {
          if (seen.has(name) || !(withAllNames || mentioned.has(name))) continue;
          seen.add(name);
          lead += `import { $${name} as ${name} } from '${pathOf(above.id)}';`;
        }
      }
    }
    return { cell, text: `${lead}\n${text}`, lead: lead.length + 1 };
  }

  #digest(cell: Cell): Digest {
    const { id, source, language } = cell;
    if (this.#fresh.has(id)) return this.#fresh.get(id)!;
    const unit = this.#units.find((other) => other.id === id);
    const modules = unit && importedSources(this.#units, unit);
    const key = JSON.stringify([language, source, modules]);
    let digest = this.#digests.get(id);
    if (digest?.key !== key) {
      digest = { ...(modules ? digestWgsl(source, modules, digest) : digestScript(source)), key };
    }
    this.#digests.set(id, digest);
    this.#fresh.set(id, digest);
    return digest;
  }
}

function digestWgsl(
  source: string,
  modules: Record<string, string>,
  last?: Digest,
): Omit<Digest, 'key'> {
  const reflection = tryReflect(source, modules);
  if (reflection) return { ...declareKernels(reflection), isTyped: true };
  if (last?.isTyped) return last;
  const { entryPoints, structs } = outlineWgsl(source);
  const names = [...new Set([...entryPoints, ...structs])].filter((name) => !RESERVED.has(name));
  return {
    names,
    text: names.map((name) => `declare const ${name}: any; type ${name} = any;`).join('\n'),
  };
}

function digestScript(source: string): Omit<Digest, 'key'> {
  const names = new Set<string>();
  const visit = (node: ts.Node): void => {
    const { name } = node as ts.NamedDeclaration;
    if (name && ts.isIdentifier(name) && name.text) names.add(name.text);
    else if (name) visit(name);
    if (CONTAINERS.has(node.kind)) ts.forEachChild(node, visit);
  };
  ts.createSourceFile('cell.ts', source, ts.ScriptTarget.ESNext).statements.forEach(visit);
  return { text: source, names: [...names] };
}

/** The nodes that hold declarations of the same scope. */
const CONTAINERS = new Set([
  ts.SyntaxKind.VariableStatement,
  ts.SyntaxKind.VariableDeclarationList,
  ts.SyntaxKind.ObjectBindingPattern,
  ts.SyntaxKind.ArrayBindingPattern,
  ts.SyntaxKind.ImportDeclaration,
  ts.SyntaxKind.ImportClause,
  ts.SyntaxKind.NamedImports,
]);
