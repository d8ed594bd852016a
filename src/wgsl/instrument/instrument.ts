// Rewrites one entry point to append records to a log. Printing, checking, stepping and the cap on
// loops are all this one rewrite, with different instruments.

import { resolveTypeRef, typeOfDecl, type FnElem } from 'wesl/core';
import { freeBinding } from '../rewrite/bindings.ts';
import type { ReflectedModule } from '../reflect/reflect.ts';
import type { EntryPoint } from '../reflect/reflection.ts';
import { withoutShadowing } from '../rewrite/shadowing.ts';
import {
  findAttribute,
  findFunction,
  nameOf,
  textOf,
  type Node,
  type Syntax,
} from '../syntax/syntax.ts';
import { reachedFrom } from '../reflect/usage.ts';
import { logDeclarations } from './log-layout.ts';
import { capDeclarations, hasLoop, skipIfHalted } from './loops.ts';
import { printsIn } from './prints.ts';
import { Recorder, type Instruments } from './recorder.ts';
import type { Site, Variable } from './sites.ts';
import { Statements } from './statements.ts';

export interface Instrumented {
  text: string;
  /** The names of the added bindings. The log's header must start as zeros. */
  log: string;
  call: string;
  sites: Site[];
  variables: Variable[];
}

/** Finds what an entry point and the functions that it calls contain that needs instruments. */
export function survey(
  { syntax }: ReflectedModule,
  entry: EntryPoint,
): { loops: boolean; prints: boolean } {
  const reached = [...reachedFrom(syntax, findFunction(syntax, entry.name))];
  return { loops: reached.some(hasLoop), prints: printsIn(syntax, reached).length > 0 };
}

export function instrument(
  reflected: ReflectedModule,
  entry: EntryPoint,
  instruments: Instruments,
): Instrumented {
  const recorder = new Recorder(withoutShadowing(reflected), instruments);
  const { syntax, $ } = recorder;
  const reached = reachedFrom(syntax, findFunction(syntax, entry.name));
  // Other entry points go, since their stage may not allow what is added to shared functions.
  const kept = syntax.declarations.filter((node) => node.kind !== 'fn' || reached.has(node));
  for (const { name } of kept.flatMap((node) =>
    node.kind === 'fn' && instruments.history ? node.params : [],
  )) {
    const type = typeOfDecl(name.decl.ident, syntax);
    if (type.kind !== 'ptr' || !/storage|workgroup/.test(type.space)) continue;
    recorder.addresses.set(name.decl.ident, recorder.name(`${type.space}_address`));
  }
  const texts = kept.map((node) => {
    if (node.kind === 'fn')
      return functionText(
        recorder,
        node,
        nameOf(node.name.ident) === entry.name ? entry : undefined,
      );
    const text = `${withAttributes(syntax, node).replace(/;$/, '')}${node.kind === 'struct' ? '' : ';'}`;
    return node.kind === 'directive' && /(?:derivative|subgroup)_uniformity/.test(text) ? '' : text;
  });
  const logBinding = freeBinding(reflected.reflection.bindings, 0);
  const callBinding = freeBinding(
    [...reflected.reflection.bindings, { group: 0, binding: logBinding }],
    0,
  );
  const added = instruments.logged
    ? logDeclarations(logBinding, callBinding).replaceAll('$', $)
    : '';
  // Uniformity errors are turned off. The code as written has passed that check, and only a run that
  // hits the loop limit can diverge.
  const text = [
    'diagnostic(off, derivative_uniformity);',
    // The filters on a block are lost as it is written out again.
    syntax.text.includes('subgroup_uniformity') ? 'diagnostic(off, subgroup_uniformity);' : '',
    ...texts,
    added,
    capDeclarations(recorder),
  ].join('\n');
  return {
    text,
    log: `${$}log`,
    call: `${$}call`,
    sites: recorder.sites,
    variables: recorder.variables,
  };
}

function functionText(recorder: Recorder, fn: FnElem, entry?: EntryPoint): string {
  const { syntax, $, instruments } = recorder;
  const name = fn.name.ident.originalName;
  const result = `${$}result_${name}`;
  const statements = new Statements(recorder, fn, result);
  const attributesOf = (list: Node[] = []): string =>
    list.map((attribute) => textOf(syntax, attribute)).join(' ');
  const parameters = fn.params.map((parameter) => withAttributes(syntax, parameter));
  for (const { name } of fn.params) {
    const address = recorder.addresses.get(name.decl.ident);
    if (address) parameters.push(`${address}: vec2u`);
  }

  const opening: string[] = [];
  if (entry && instruments.logged) {
    const [builtin, type] =
      entry.stage === 'compute' ? ['global_invocation_id', 'vec3u'] : ['position', 'vec4f'];
    const given = builtinInput(syntax, fn, builtin);
    if (!given) parameters.push(`@builtin(${builtin}) ${$}input: ${type}`);
    const id = given ?? `${$}input`;
    opening.push(`${$}id = ${entry.stage === 'compute' ? id : `vec3u(vec2u(${id}.xy), 0u)`};`);
    if (instruments.loops && entry.stage === 'compute' && entry.collective)
      opening.push(skipIfHalted(recorder));
  }
  recorder.locals = [];
  opening.push(
    statements.step(
      fn.name,
      'enter',
      fn.params.map(({ name }) => statements.declared(name.decl.ident)),
    ),
  );
  const body = statements.list(fn.body.body);
  // With a limit, a loop that only `return` left can now end, so the function needs a last `return`.
  const needsReturn =
    fn.returnType && instruments.loops && hasLoop(fn) && fn.body.body.at(-1)?.kind !== 'return';
  const returns =
    fn.returnType && `-> ${attributesOf(fn.returnAttributes)} ${textOf(syntax, fn.returnType)}`;
  return `${fn.returnType ? `alias ${result} = ${textOf(syntax, fn.returnType)};` : ''}
${attributesOf(fn.attributes)} fn ${name}(${parameters.join(', ')}) ${returns ?? ''} {
${[...recorder.locals, ...opening, body].join('\n')}
${needsReturn ? `return ${result}();` : ''}
}`;
}

/** The expression by which an entry point already has a built-in input. */
function builtinInput(syntax: Syntax, fn: FnElem, builtin: string): string | undefined {
  const has = (node: Parameters<typeof findAttribute>[0]): boolean => {
    const attribute = findAttribute(node, 'builtin')?.attribute;
    return attribute?.kind === '@builtin' && attribute.param.name === builtin;
  };
  for (const parameter of fn.params) {
    const name = parameter.name.decl.ident.originalName;
    if (has(parameter)) return name;
    const type = resolveTypeRef(parameter.name.typeRef!, syntax);
    const member = type.kind === 'struct' ? type.structElem?.members.find(has) : undefined;
    if (member) return `${name}.${member.name.name}`;
  }
  return undefined;
}

function withAttributes(syntax: Syntax, node: Node & { attributes?: Node[] }): string {
  return textOf(syntax, {
    start: Math.min(node.start, node.attributes?.[0]?.start ?? Infinity),
    end: node.end,
  });
}
