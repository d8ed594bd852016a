// Rewords the errors of an exercise's checks for the learner, who cannot see their code.

import { optionsOf } from '../../notebook/kinds.ts';
import type { Cell } from '../../notebook/model.ts';
import type { Workbench } from '../notebook/workbench.ts';
import { isCheck } from './progress.ts';

/** Whether a failing check points into code that the learner is not shown, which would mislead them. */
export function pointsOutOfSight({ document }: Workbench, cell: string): boolean {
  const target = document.cell(cell);
  return (
    !!target &&
    (optionsOf(target).hidden || (isCheck(target) && target.source.includes('// Hint:')))
  );
}

/**
 * JavaScript blames the check for a name that the learner has not defined. This tells the learner
 * instead.
 */
export function forLearner({ memory }: Workbench, check: Cell, message: string): string {
  const name = /^ReferenceError: (?:Can't find variable: )?(\w+)/.exec(message)?.[1];
  const { starter = '' } = memory?.read(optionsOf(check).check!) ?? {};
  const declaration = new RegExp(`\\b(?:fn|struct|const|let|function|class)\\s+${name}\\b`);
  return name && declaration.test(starter)
    ? `Your code no longer has “${name}”. The check calls it by that name, so keep it.`
    : message;
}
