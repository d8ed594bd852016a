import { controlKey, controlValue, type Control } from '../../../notebook/controls.ts';
import type { Run } from '../../../notebook/schedule/run.ts';
import type { WorkerContext } from '../run/context.ts';
import { fieldsOf } from './control-specs.ts';

const namesByRun = new WeakMap<Run, string[]>();

/** Shows controls under a cell. Each field of the result reads the value that the cell has now. */
export function createControls(context: WorkerContext, run: Run, source: unknown): object {
  if (run.finished)
    throw new Error('controls: call it before frame(), and read its fields inside.');
  const names = namesByRun.get(run) ?? [];
  namesByRun.set(run, names);
  const panel = {};
  const controls: Control[] = [];
  for (const { name, control: shape, toValue } of fieldsOf(source)) {
    const key = controlKey(name, names.filter((other) => other === controlKey(name, 0)).length);
    names.push(controlKey(name, 0));
    const control = shape && { ...shape, key };
    if (control) controls.push(control);
    const now = (): number[] =>
      control ? controlValue(control, context.cell(run.cell.id) ?? run.cell) : [];
    const get = (): unknown => {
      const numbers = now();
      context.observe(get, () => now().join() === numbers.join());
      return toValue(numbers);
    };
    Object.defineProperty(panel, name, { get, enumerable: true });
  }
  context.show(run, () => ({ kind: 'controls', controls }));
  context.shown.add(panel);
  return panel;
}
