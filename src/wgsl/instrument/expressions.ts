// Writes expressions out again, with each index checked and each access to shared memory recorded.
// `array(value)[record(…)]` is `value`, of any type, with a call made after it has been worked out.

import {
  typeOfDecl,
  typeOfExpr,
  type ExpressionElem,
  type FunctionCallExpression,
  type Type,
} from 'wesl/core';
import type { Range } from '../syntax/mapped-text.ts';
import { layoutOfType } from '../reflect/resolve-types.ts';
import { evaluate, referent, textOf, type Node } from '../syntax/syntax.ts';
import type { StructType } from '../layout/types.ts';
import type { Format } from './format.ts';
import { builtinName } from './prints.ts';
import type { Recorder } from './recorder.ts';
import { texelAccess } from './textures.ts';

/** A variable or value, and what has been picked out of it. */
export interface Reference {
  /** WGSL for it that checks each index, and saves the index in a temporary. */
  text: string;
  /** WGSL for the same memory that reuses those saved indices, and so has no side effects. */
  again: string;
  /** What it refers or points to. */
  type: Type;
  isPointer: boolean;
  /** Its name in messages, with a placeholder for each of `indices`. */
  label: Format;
  indices: string[];
  /** Set in storage and workgroup memory. A component counts as its whole vector, as WGSL has it. */
  shared?: { address: string; size: number };
  /** The length of an array that an override sizes. */
  length?: string;
}

export type Use = 'read' | 'write' | 'modify';

export function expression(recorder: Recorder, node: ExpressionElem): string {
  if (!recorder.instruments.history) return textOf(recorder.syntax, node);
  if (node.kind === 'call-expression') return call(recorder, node);
  if (node.kind === 'binary-expression') return spliced(recorder, node, [node.left, node.right]);
  if (node.kind === 'literal' || node.kind === 'type') return textOf(recorder.syntax, node);
  if (node.kind === 'unary-expression' && !/[&*]/.test(node.operator.value))
    return spliced(recorder, node, [node.expression]);
  const found = reference(recorder, node);
  return found.isPointer
    ? found.text
    : followedBy(found.text, access(recorder, node, found, 'read'));
}

export function reference(recorder: Recorder, node: ExpressionElem): Reference {
  const { syntax } = recorder;
  if (node.kind === 'ref') return variable(recorder, node);
  if (node.kind === 'parenthesized-expression') {
    const inner = reference(recorder, node.expression);
    return { ...inner, text: `(${inner.text})` };
  }
  if (node.kind === 'unary-expression' && /[&*]/.test(node.operator.value)) {
    const inner = reference(recorder, node.expression);
    return {
      ...inner,
      text: ` ${node.operator.value}${inner.text}`,
      isPointer: node.operator.value === '&',
    };
  }
  if (node.kind === 'component-member-expression')
    return member(recorder, reference(recorder, node.base), node.access.name);
  if (node.kind === 'component-expression')
    return element(recorder, node, reference(recorder, node.base));
  const text = expression(recorder, node);
  return {
    text,
    again: text,
    type: typeOfExpr(node, syntax),
    isPointer: false,
    label: [textOf(syntax, node)],
    indices: [],
  };
}

/** The call that records a use of shared memory; empty if there is nothing to record. */
export function access(
  recorder: Recorder,
  range: Range,
  { shared }: Reference,
  use: Use,
  isAtomic = false,
): string {
  if (!shared || recorder.instruments.history !== 'accesses') return '';
  const { address, size } = shared;
  const site = recorder.site(range, 2, {
    kind: 'access',
    reads: use !== 'write',
    writes: use !== 'read',
    isAtomic,
    size,
  });
  return `${recorder.$}access(${site}, ${address}, ${use === 'read' ? 0 : size}u)`;
}

export function barrier(
  recorder: Recorder,
  range: Range,
  space: 'storage' | 'workgroup' | 'texture',
): string {
  if (recorder.instruments.history !== 'accesses') return '';
  return `${recorder.$}barrier(${recorder.site(range, 0, { kind: 'barrier', space })})`;
}

function followedBy(value: string, ...calls: string[]): string {
  const made = calls.filter(Boolean);
  return made.length > 0 ? `array(${value})[${made.join(' + ')}]` : value;
}

function variable(recorder: Recorder, node: ExpressionElem): Reference {
  const { syntax } = recorder;
  const name = textOf(syntax, node);
  const declaration = referent(syntax, node);
  const declared: Type = declaration ? typeOfDecl(declaration, syntax) : { kind: 'unknown' };
  const held = declaration && recorder.addresses.get(declaration);
  const isPointer = declared.kind === 'ptr';
  const type = isPointer ? declared.elem : declared;
  const found = {
    text: name,
    again: isPointer ? `(*${name})` : name,
    type,
    isPointer,
    label: [name],
    indices: [],
  };
  if (held)
    return { ...found, shared: { address: held, size: layoutOfType(syntax, type, node).size } };
  const global = declaration?.declElem?.kind === 'gvar' ? declaration.declElem : undefined;
  const space = global?.template?.[0]?.name;
  if (space !== 'storage' && space !== 'workgroup') return found;
  const layout = layoutOfType(syntax, type, node);
  const count = global!.name.typeRef?.templateParams?.[1];
  return {
    ...found,
    shared: {
      address: `vec2u(${recorder.numberOf({ name, space, type: layout })}u, 0u)`,
      size: layout.size,
    },
    length: count && `u32(${textOf(syntax, count)})`,
  };
}

function member(recorder: Recorder, base: Reference, name: string): Reference {
  const { type, shared } = base;
  const picked = {
    ...base,
    text: `${base.text}.${name}`,
    again: `${base.again}.${name}`,
    label: [...base.label, `.${name}`],
    isPointer: false,
    length: undefined,
  };
  if (type.kind === 'vector') {
    return {
      ...picked,
      type: name.length === 1 ? type.elem : { ...type, size: name.length as 2 | 3 | 4 },
    };
  }
  const found =
    type.kind === 'struct' ? type.members.find((other) => other.name === name) : undefined;
  if (!shared || !found) return { ...picked, type: found?.type ?? { kind: 'unknown' } };
  const { members } = layoutOfType(recorder.syntax, type, { start: 0, end: 0 }) as StructType;
  const { offset, type: layout } = members.find((other) => other.name === name)!;
  return {
    ...picked,
    type: found.type,
    shared: { address: `${shared.address} + vec2u(0u, ${offset}u)`, size: layout.size },
  };
}

function element(
  recorder: Recorder,
  node: ExpressionElem & { kind: 'component-expression' },
  base: Reference,
): Reference {
  const { syntax, $ } = recorder;
  const { type, shared } = base;
  const count =
    type.kind === 'array'
      ? type.count
      : type.kind === 'vector'
        ? type.size
        : type.kind === 'matrix'
          ? type.cols
          : undefined;
  const isRuntimeSized = shared && type.kind === 'array' && count === undefined;
  const constant = isRuntimeSized ? undefined : evaluate(syntax, node.access);
  let [index, kept] = [textOf(syntax, node.access), `${constant}u`];
  if (constant === undefined) {
    const isStorage = !base.length && isRuntimeSized && !isInWorkgroup(recorder, shared.address);
    const length = count
      ? `${count}u`
      : isStorage
        ? `arrayLength(&${base.again})`
        : (base.length ?? '0xffffffffu');
    const indexType = typeOfExpr(node.access, syntax);
    const isSigned = indexType.kind === 'scalar' && indexType.scalar !== 'u32';
    const site = recorder.site(node, 2, {
      kind: 'bounds',
      name: textOf(syntax, node.base),
      isSigned,
    });
    kept = recorder.slot('u32');
    index = `${$}index(&${kept}, ${site}, u32(${expression(recorder, node.access)}), ${length})`;
  }
  const item: Type =
    type.kind === 'matrix'
      ? { kind: 'vector', size: type.rows, elem: type.elem }
      : type.kind === 'array' || type.kind === 'vector'
        ? type.elem
        : { kind: 'unknown' };
  const picked: Reference = {
    text: `${base.text}[${index}]`,
    again: `${base.again}[${kept}]`,
    type: item,
    isPointer: false,
    label: [...base.label, '[', { letter: 'v', scalar: 'i32' }, ']'],
    indices: [...base.indices, kept],
    shared,
  };
  if (!shared || type.kind === 'vector') return picked;
  const layout = layoutOfType(syntax, type, node);
  const stride = layout.kind === 'array' ? layout.stride : layout.align;
  return {
    ...picked,
    shared: {
      address: `${shared.address} + vec2u(0u, ${kept} * ${stride}u)`,
      size: layoutOfType(syntax, item, node).size,
    },
  };
}

/** `arrayLength` is only for storage; a workgroup array whose alias hides its length goes unchecked. */
function isInWorkgroup({ variables }: Recorder, address: string): boolean {
  return (
    variables[Number(/^vec2u\((\d+)u/.exec(address)?.[1])]?.space === 'workgroup' ||
    address.includes('workgroup')
  );
}

function call(recorder: Recorder, node: FunctionCallExpression): string {
  const { text, after } = callParts(recorder, node);
  return followedBy(text, ...after);
}

/** A call, and the calls that record what it did. */
export function callParts(
  recorder: Recorder,
  node: FunctionCallExpression,
): { text: string; after: string[] } {
  const { syntax } = recorder;
  const name = builtinName(syntax, node);
  const [first, ...rest] = node.arguments;
  const others = (): string[] => rest.map((argument) => expression(recorder, argument));
  if (name === 'textureLoad') {
    const { leading, after } = texelAccess(recorder, node, 'read', expression);
    return { text: `textureLoad(${leading.join(', ')})`, after };
  }
  if (name && first && /^atomic[A-Z]|^workgroupUniformLoad$/.test(name)) {
    const target = reference(recorder, first);
    const text = `${name}(${[target.text, ...others()].join(', ')})`;
    if (name !== 'workgroupUniformLoad') {
      return {
        text,
        after: [
          access(
            recorder,
            node,
            target,
            name === 'atomicLoad' ? 'read' : name === 'atomicStore' ? 'write' : 'modify',
            true,
          ),
        ],
      };
    }
    const [before, behind] = [
      barrier(recorder, node, 'workgroup'),
      barrier(recorder, node, 'workgroup'),
    ];
    return { text, after: [before, access(recorder, node, target, 'read'), behind] };
  }
  const callee =
    node.function.kind === 'ref' ? referent(syntax, node.function)?.declElem : undefined;
  if (callee?.kind !== 'fn') return { text: spliced(recorder, node, node.arguments), after: [] };
  // A pointer into shared memory brings its address along, as one more argument.
  const addresses: string[] = [];
  const values = node.arguments.map((argument, index) => {
    if (!recorder.addresses.has(callee.params[index]!.name.decl.ident))
      return expression(recorder, argument);
    const { text, shared } = reference(recorder, argument);
    addresses.push(shared!.address);
    return text;
  });
  return {
    text: `${textOf(syntax, node.function)}(${[...values, ...addresses].join(', ')})`,
    after: [],
  };
}

/** The text of a node, with some expressions in it written out again. */
function spliced(recorder: Recorder, node: Node, parts: ExpressionElem[]): string {
  const { text } = recorder.syntax;
  const pieces = parts.map(
    (part, index) =>
      text.slice(parts[index - 1]?.end ?? node.start, part.start) + expression(recorder, part),
  );
  return pieces.join('') + text.slice(parts.at(-1)?.end ?? node.start, node.end);
}
