// Finds binding numbers and names that a rewrite can add without a clash.

import { applyEdits, type MappedText } from '../syntax/mapped-text.ts';
import type { ReflectedModule } from '../reflect/reflect.ts';
import type { Binding } from '../reflect/reflection.ts';
import { declarationsOf, findAttribute, nameOf } from '../syntax/syntax.ts';

type Point = Pick<Binding, 'group' | 'binding'>;

/** The lowest binding number of a group that is not taken. */
export function freeBinding(taken: Point[], group: number): number {
  let binding = 0;
  while (taken.some((other) => other.group === group && other.binding === binding)) binding++;
  return binding;
}

/** A start for added names that no name in `text` has. */
export function freePrefix(text: string): string {
  let prefix = 'kernelbook_';
  while (text.includes(prefix)) prefix += 'x';
  return prefix;
}

/** Gives some bindings new numbers within their groups, which neither the program nor `avoided` has. */
export function moveBindings(
  { code, syntax, reflection }: ReflectedModule,
  moved: Binding[],
  avoided: Point[],
): MappedText {
  const taken = [...reflection.bindings, ...avoided];
  const edits = moved.map(({ name, group }) => {
    const variable = declarationsOf(syntax, 'gvar').find(
      (node) => nameOf(node.name.decl.ident) === name,
    )!;
    const { start, end } = findAttribute(variable, 'binding')!;
    const binding = freeBinding(taken, group);
    taken.push({ group, binding });
    return { start, end, text: `@binding(${binding})` };
  });
  return applyEdits(code, edits);
}
