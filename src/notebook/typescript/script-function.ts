import { offsetAt, positionAt, type Position } from '../../base/position.ts';
import { withContinuations } from '../schedule/continuations.ts';
import type { Run } from '../schedule/run.ts';
import { RESULT, type Script } from './script.ts';
import { unedited } from './edits.ts';

/** A script as a function that can be evaluated. It needs `CONTINUATIONS` in its scope. */
export class ScriptFunction {
  readonly #body;

  constructor(readonly script: Script) {
    this.#body = withContinuations(unedited(script.body));
  }

  /** Runs it. `evaluate` gives the value of an expression, in strict mode. */
  async call(
    run: Run,
    scope: ReadonlyMap<string, unknown>,
    evaluate: (expression: string) => unknown,
  ): Promise<{ result: unknown; values: Map<string, unknown> }> {
    const { declares, assigns } = this.script;
    const names = [...declares, ...assigns.filter((name) => run.inputs.has(name))];
    const compiled = evaluate(
      `(${[...scope.keys()].join(', ')}) => async () => { let ${RESULT};\n` +
        `${this.#body.code}\n;return [await ${RESULT}, ${names.join(', ')}]; }`,
    ) as (...inputs: unknown[]) => () => Promise<unknown[]>;
    const [result, ...values] = await compiled(...scope.values())();
    return { result, values: new Map(names.map((name, index) => [name, values[index]])) };
  }

  /** From a place in the evaluated expression, whose first line comes before the body, to the cell. */
  locate({ line, column }: Position): Position {
    const offset = offsetAt(this.#body.code, { line: Math.max(line - 1, 1), column });
    return this.locateAwait(this.#body.origin(offset));
  }

  /** From an offset that `Continuations` was given. */
  locateAwait(offset: number): Position {
    return this.script.locate(positionAt(this.script.body, offset));
  }
}
