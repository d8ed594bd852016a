import {
  resolveTypeRef,
  type FnParamElem,
  type StructMemberElem,
  type TypeRefElem,
} from 'wesl/core';
import { freeBinding, freePrefix } from './bindings.ts';
import { structType, vectorType } from '../layout/layout.ts';
import { applyEdits, type MappedText } from '../syntax/mapped-text.ts';
import type { ReflectedModule } from '../reflect/reflect.ts';
import type { BufferBinding, EntryPoint, Triple } from '../reflect/reflection.ts';
import { withoutShadowing } from './shadowing.ts';
import { findAttribute, findFunction, textOf, type Syntax } from '../syntax/syntax.ts';

/** Where one dispatch lies in the grid that was asked for. */
export interface GridPart {
  firstThread: Triple;
  firstWorkgroup: Triple;
  /** Of the whole grid; invocations beyond it do nothing. */
  threads: Triple;
  /** Of the whole grid. */
  workgroups: Triple;
  workgroupSize: Triple;
}

/**
 * How dispatches stand for the whole grid. `tiled`: each is a box of it. `folded`: one has all its
 * workgroups, in order but perhaps in rows of another length.
 */
export type GridForm = 'tiled' | 'folded';

interface GridRewrite {
  code: MappedText;
  entryPoint: string;
  /** Has the names that the overrides have in `code`. */
  syntax: Syntax;
  /** The added uniform, which takes a `GridPart`. */
  binding: BufferBinding;
}

const FIELDS: (keyof GridPart)[] = [
  'firstThread',
  'firstWorkgroup',
  'threads',
  'workgroups',
  'workgroupSize',
];

export const GRID_PART = structType(
  'GridPart',
  FIELDS.map((name) => ({ name, type: vectorType('u32', 3) })),
);

/**
 * Makes a compute entry point fit for any grid. It becomes an ordinary function, called by a new
 * entry point that skips the invocations past the grid's edge and passes built-ins that read as
 * for one grid, however many dispatches that takes. The kernel's body is not touched.
 */
export function rewriteForGrid(
  reflected: ReflectedModule,
  entry: EntryPoint,
  form: GridForm,
): GridRewrite {
  const { code, syntax, reflection } = withoutShadowing(reflected);
  const prefix = freePrefix(code.text);
  const [grid, thread, workgroup] = [`${prefix}grid`, `${prefix}thread`, `${prefix}workgroup`];

  const inputs = new Map([
    ['global_invocation_id', 'vec3<u32>'],
    ['workgroup_id', 'vec3<u32>'],
  ]);
  if (form === 'folded') inputs.set('num_workgroups', 'vec3<u32>');
  const linear = (id: string, size: string): string =>
    `${id}.x + ${size}.x * (${id}.y + ${size}.y * ${id}.z)`;
  const corrected: Record<string, string> = {
    global_invocation_id: thread,
    workgroup_id: workgroup,
    num_workgroups: `${grid}.workgroups`,
    workgroup_index: linear(workgroup, `${grid}.workgroups`),
    global_invocation_index: linear(thread, `(${grid}.workgroups * ${grid}.workgroupSize)`),
  };
  const argumentFor = (node: FnParamElem | StructMemberElem, type: TypeRefElem): string => {
    const attribute = findAttribute(node, 'builtin')?.attribute;
    if (attribute?.kind === '@builtin') {
      const builtin = attribute.param.name;
      if (!corrected[builtin]) inputs.set(builtin, textOf(syntax, type));
      return corrected[builtin] ?? prefix + builtin;
    }
    const struct = resolveTypeRef(type, syntax);
    const members = (struct.kind === 'struct' && struct.structElem?.members) || [];
    const values = members.map((member) => argumentFor(member, member.typeRef));
    return `${textOf(syntax, type)}(${values.join(', ')})`;
  };

  const fn = findFunction(syntax, entry.name);
  const values = fn.params.map((parameter) => argumentFor(parameter, parameter.name.typeRef!));
  const parameters = [...inputs].map(
    ([name, type]) => `@builtin(${name}) ${prefix}${name}: ${type}`,
  );
  const stageAttributes = (fn.attributes ?? []).filter(
    ({ attribute }) => attribute.kind !== '@diagnostic',
  );
  const outside = ['x', 'y', 'z'].map((axis) => `${thread}.${axis} >= ${grid}.threads.${axis}`);
  const [id, index, sides] = [`${prefix}workgroup_id`, `${prefix}index`, `${grid}.workgroups`];
  const tiled = `let ${thread} = ${prefix}global_invocation_id + ${grid}.firstThread;
  let ${workgroup} = ${id} + ${grid}.firstWorkgroup;
  ${entry.collective ? '' : `if (${outside.join(' || ')}) { return; }`}`;
  const folded = `let ${index} = ${linear(id, `${prefix}num_workgroups`)};
  var ${workgroup} = ${id};
  if (${prefix}num_workgroups.x != ${sides}.x || ${prefix}num_workgroups.y != ${sides}.y || ${prefix}num_workgroups.z != ${sides}.z) {
    ${workgroup} = vec3<u32>(${index} % ${sides}.x, ${index} / ${sides}.x % ${sides}.y, ${index} / ${sides}.x / ${sides}.y);
  }
  if (${workgroup}.z >= ${sides}.z) { return; }
  let ${thread} = ${prefix}global_invocation_id + (${workgroup} - ${id}) * ${grid}.workgroupSize;`;

  const binding = freeBinding(reflection.bindings, 0);

  const wrapper = `
struct ${prefix}GridPart { ${FIELDS.map((name) => `${name}: vec3<u32>`).join(', ')} }
@group(0) @binding(${binding}) var<uniform> ${grid}: ${prefix}GridPart;
${stageAttributes.map((attribute) => textOf(syntax, attribute)).join(' ')}
fn ${prefix}main(${parameters.join(', ')}) {
  ${{ tiled, folded }[form]}
  ${fn.name.ident.originalName}(${values.join(', ')});
}
`;
  const removed = [...stageAttributes, ...fn.params.flatMap(({ attributes }) => attributes ?? [])];
  const edits = removed.map(({ start, end }) => ({ start, end, text: '' }));
  return {
    code: applyEdits(code, [...edits, { start: fn.end, end: fn.end, text: wrapper }]),
    entryPoint: `${prefix}main`,
    syntax,
    binding: { name: grid, group: 0, binding, kind: 'uniform', access: 'read', type: GRID_PART },
  };
}
