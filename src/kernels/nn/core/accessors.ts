// Generates the module `package::tensors`: a binding for each tensor of a dispatch, and a function
// that reads or writes four of its elements. So one kernel serves every storage type and alignment.

import type { Storage } from './tensor.ts';

/**
 * What is known of the four positions that a kernel reads or writes at once. `row`: they follow one
 * another from a multiple of four, so one load serves. `same`: they are equal.
 */
export type Access = 'row' | 'same' | 'any';

/** `packed` is f16 on a device without `shader-f16`: two numbers in each u32. */
export type Encoding = Storage | 'packed';

/** No local variable has such a name, so the linker never changes it. */
export function bindingOf(name: string): string {
  return `${name}Data`;
}

/** A reader that gives zeros, for an operand that was left out. */
export function zeroReader(name: string): string {
  return `fn ${readerOf(name)}(at: vec4i) -> vec4f { return vec4f(); }`;
}

/** For the name `left`, the binding `leftData` and the function `readLeft`. */
export function reader(name: string, binding: number, encoding: Encoding, access: Access): string {
  const data = bindingOf(name);
  const scalar = encoding === 'u32' ? 'u32' : 'f32';
  const vector = vectorOf(encoding);
  const row = `${data}[at.x >> 2]`;
  const loadRow =
    encoding === 'packed' ? `unpack2x16float(${row}.x), unpack2x16float(${row}.y)` : row;
  const loadOne = (lane: string): string =>
    encoding === 'packed'
      ? `unpack2x16float(${data}[at.${lane} >> 1])[at.${lane} & 1]`
      : `${scalar}(${data}[at.${lane}])`;
  const loads = access === 'row' ? loadRow : lanesOf(access).map(loadOne).join(', ');
  return [
    `@group(0) @binding(${binding}) var<storage> ${data}: array<${elementOf(encoding, access)}>;`,
    `fn ${readerOf(name)}(at: vec4i) -> ${vector} { return ${vector}(${loads}); }`,
  ].join('\n');
}

/** The binding `resultData` and the function `writeResult`. */
export function writer(binding: number, encoding: Encoding, access: Access): string {
  const sharesWords = encoding === 'packed' && access !== 'row';
  const element = sharesWords ? 'atomic<u32>' : elementOf(encoding, access);
  // A number too large for f16 would become anything at all.
  const isHalf = encoding === 'f16' || encoding === 'packed';
  const value = isHalf ? 'clamp(given, vec4f(-65504), vec4f(65504))' : 'given';
  return [
    `@group(0) @binding(${binding}) var<storage, read_write> resultData: array<${element}>;`,
    `fn writeResult(at: vec4i, given: ${vectorOf(encoding)}) {`,
    `  let value = ${value};`,
    ...storesOf(encoding, access).map((line) => `  ${line}`),
    '}',
  ].join('\n');
}

function storesOf(encoding: Encoding, access: Access): string[] {
  if (encoding !== 'packed') {
    return access === 'row'
      ? [`resultData[at.x >> 2] = vec4<${encoding}>(value);`]
      : lanesOf(access).map((lane) => `resultData[at.${lane}] = ${encoding}(value.${lane});`);
  }
  if (access === 'row')
    return ['resultData[at.x >> 2] = vec2u(pack2x16float(value.xy), pack2x16float(value.zw));'];
  // Two invocations may share a word, so each changes only its own half.
  return [
    'for (var lane = 0; lane < 4; lane++) {',
    '  let shift = 16 * u32(at[lane] & 1);',
    '  atomicAnd(&resultData[at[lane] >> 1], ~(0xffffu << shift));',
    '  atomicOr(&resultData[at[lane] >> 1], pack2x16float(vec2f(value[lane], 0)) << shift);',
    '}',
  ];
}

/** The type of the bound array's elements. */
function elementOf(encoding: Encoding, access: Access): string {
  if (encoding === 'packed') return access === 'row' ? 'vec2u' : 'u32';
  return access === 'row' ? `vec4<${encoding}>` : encoding;
}

/** The type in which a kernel sees four elements. */
function vectorOf(encoding: Encoding): string {
  return encoding === 'u32' ? 'vec4u' : 'vec4f';
}

function lanesOf(access: Access): string[] {
  return access === 'same' ? ['x'] : ['x', 'y', 'z', 'w'];
}

function readerOf(name: string): string {
  return `read${name[0]!.toUpperCase()}${name.slice(1)}`;
}
