import type { Cell } from '../../../notebook/model.ts';
import type { Run } from '../../../notebook/schedule/run.ts';
import type { PreparedCell } from '../../../notebook/schedule/scheduler.ts';
import { ScriptFunction } from '../../../notebook/typescript/script-function.ts';
import { compileScript, guessDeclarations, IMPORT } from '../../../notebook/typescript/script.ts';
import { CONTINUATIONS } from '../../../notebook/schedule/tasks.ts';
import type { WorkerContext } from './context.ts';
import { evaluateAs } from './evaluate.ts';
import { createGlobals, type Globals } from '../globals/globals.ts';
import { importModule } from './modules.ts';
import { noteAwait, registerScript, type EvaluatedScript } from './problems.ts';
import { tasks } from './tasks.ts';

/** Compiles a TypeScript cell for the scheduler to run. */
export function prepareScript(context: WorkerContext, cell: Cell): PreparedCell {
  try {
    const code = new ScriptFunction(compileScript(cell.source));
    return {
      ...code.script,
      execute: (run) => context.execute(run, () => evaluate(context, code, run)),
    };
  } catch (error) {
    return {
      declares: guessDeclarations(cell.source),
      uses: [],
      assigns: [],
      execute: (run) => context.execute(run, () => Promise.reject(error)),
    };
  }
}

async function evaluate(
  context: WorkerContext,
  code: ScriptFunction,
  run: Run,
): Promise<Map<string, unknown>> {
  context.libraryCalls.begin(run);
  const globals = createGlobals(context, run);
  const source: EvaluatedScript = { run, locate: (position) => code.locate(position) };
  const continuations = tasks.cellContinuations({
    resuming: (task) => (source.resumedFor = task.run),
    rejecting: (error, offset) => noteAwait(error, { run, ...code.locateAwait(offset) }),
  });
  const scope = new Map<string, unknown>([
    [IMPORT, importModule.bind(null, context.page)],
    [CONTINUATIONS, continuations],
  ]);
  for (const name of code.script.uses) {
    if (run.inputs.has(name)) scope.set(name, run.inputs.get(name)!.value);
    else if (Object.hasOwn(globals, name)) scope.set(name, globals[name as keyof Globals]);
  }
  const name = registerScript(source);
  const { result, values } = await code.call(run, scope, (text) => evaluateAs(name, text));
  if (result !== undefined && !context.shown.has(result as object)) globals.display(result);
  return values;
}
