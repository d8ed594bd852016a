import { isKernel, optionsOf } from '../../../notebook/kinds.ts';
import type { Cell } from '../../../notebook/model.ts';
import type { PreparedCell } from '../../../notebook/schedule/scheduler.ts';
import type { Compiled, CompileOptions, Gpu } from '../../../runtime/index.ts';
import { WgslError, type Diagnostic } from '../../../wgsl/syntax/diagnostic.ts';
import { followImports, outlineWgsl } from '../../../wgsl/syntax/outline.ts';
import type { Problem } from '../../protocol/messages.ts';
import type { WorkerContext } from './context.ts';
import { LocatedError } from './problems.ts';
import { WgslExports } from './wgsl-exports.ts';

/** Ample for real loops, and short enough that a half-typed one ends within moments. */
const LIVE_LOOP_LIMIT = 50_000;

/** Makes WGSL cells ready to run. */
export class WgslCells {
  /** The cells whose loops are capped, wherever they are imported. */
  capped: ReadonlySet<string> = new Set();
  readonly #exports = new Map<string, WgslExports>();

  constructor(readonly context: WorkerContext) {}

  prepare(cell: Cell): PreparedCell {
    const { context } = this;
    const { entryPoints, structs, imports } = outlineWgsl(cell.source);
    const name = optionsOf(cell).name;
    // Modules are put in the scheduler's scope as names, so that importers wait while one is broken.
    const scoped = (module: string): string => `package::${module}`;
    const inputs = (): CompileOptions => {
      const modules = importsOf(context.cells(), cell);
      const capped = [cell, ...modules.values()].some(({ id }) => this.capped.has(id));
      const cap = capped && { loopLimit: LIVE_LOOP_LIMIT };
      return { modules: sourcesOf(modules), label: cell.id, ...cap };
    };
    return {
      declares: [...entryPoints, ...structs, ...(name ? [scoped(name)] : [])],
      uses: imports.map(scoped),
      assigns: [],
      execute: (run) => {
        const [cells, options] = [context.cells(), inputs()];
        run.observe('inputs', () => JSON.stringify(inputs()) === JSON.stringify(options));
        return context.execute(run, async () => {
          const [compiled, warnings] = await compileCell(context.gpu, cells, cell, options);
          context.warn(run, warnings);
          if (!this.#exports.has(cell.id)) this.#exports.set(cell.id, new WgslExports(context));
          return this.#exports.get(cell.id)!.update(compiled);
        });
      },
    };
  }

  remove(id: string): void {
    this.#exports.delete(id);
  }
}

/** Gives the compiled cell and its warnings, or throws a `LocatedError`. */
export async function compileCell(
  gpu: Gpu,
  cells: readonly Cell[],
  cell: Cell,
  options?: CompileOptions,
): Promise<[Compiled, Problem[]]> {
  const modules = importsOf(cells, cell);
  const toProblem = ({ module = '', ...diagnostic }: Diagnostic): Problem => ({
    ...diagnostic,
    cell: (modules.get(module) ?? cell).id,
  });
  try {
    const compiled = await gpu.compile(cell.source, options ?? { modules: sourcesOf(modules) });
    return [compiled, compiled.warnings.map(toProblem)];
  } catch (error) {
    throw error instanceof WgslError ? new LocatedError(error.diagnostics.map(toProblem)) : error;
  }
}

/** The cells that `cell` imports, directly or not: the nearest above of each name, else the first below. */
export function importsOf(cells: readonly Cell[], cell: Cell): Map<string, Cell> {
  const index = cells.findIndex((other) => other.id === cell.id);
  const candidates = [...cells.slice(0, index).reverse(), ...cells.slice(index + 1)];
  return followImports(cell.source, (name) =>
    candidates.find((other) => isKernel(other) && optionsOf(other).name === name),
  );
}

function sourcesOf(modules: Map<string, Cell>): Record<string, string> {
  return Object.fromEntries([...modules].map(([name, cell]) => [name, cell.source]));
}
