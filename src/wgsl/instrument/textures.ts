import { typeOfExpr, type FunctionCallExpression } from 'wesl/core';
import { referent, textOf } from '../syntax/syntax.ts';
import type { Recorder } from './recorder.ts';
import { UNKNOWN_VARIABLE } from './sites.ts';

/**
 * For `textureLoad` or `textureStore`: its arguments up to the value, which now keep the texel's
 * place, and the calls that then check and record it. `rewrite` instruments an argument.
 */
export function texelAccess(
  recorder: Recorder,
  call: FunctionCallExpression,
  use: 'read' | 'write',
  rewrite: (recorder: Recorder, argument: FunctionCallExpression['arguments'][number]) => string,
): { leading: string[]; after: string[] } {
  const { syntax, $ } = recorder;
  const [texture, coordinates, ...rest] =
    use === 'write' ? call.arguments.slice(0, -1) : call.arguments;
  const type = typeOfExpr(texture!, syntax);
  const kind = type.kind === 'texture' ? type.name : '';
  const name = textOf(syntax, texture!);
  const sides = Number(/([13])d/.exec(kind)?.[1] ?? 2);
  const isArray = kind.includes('array');
  const asTriple = (text: string, count: number, filler: string): string =>
    `vec3u(${[count === 1 ? `u32(${text})` : `vec${count}u(${text})`, ...Array<string>(3 - count).fill(filler)].join(', ')})`;

  const slots = [coordinates, ...rest].map(() => recorder.slot('vec3u'));
  const kept = [coordinates!, ...rest].map((argument, index) => {
    const count = index === 0 ? sides : 1;
    return `${$}keep(&${slots[index]}, ${asTriple(rewrite(recorder, argument), count, '0u')}).${'xyz'.slice(0, count)}`;
  });
  const hasLevel = rest.length > Number(isArray) && !kind.includes('multisampled');
  const level = hasLevel ? `${slots.at(-1)}.x` : undefined;
  const dimensions = `textureDimensions(${name}${level ? `, ${level}` : ''})`;
  const extent = isArray
    ? `vec3u(${dimensions}, textureNumLayers(${name}))`
    : asTriple(dimensions, sides, '1u');
  const size = level ? `(${extent} * u32(${level} < textureNumLevels(${name})))` : extent;
  const texel = isArray ? `vec3u(${slots[0]}.xy, ${slots[1]}.x)` : slots[0]!;

  const bounds = recorder.site(call, 6, {
    kind: 'bounds',
    name,
    isSigned: true,
    sides: isArray ? 3 : sides,
  });
  const after = [`${$}texel(${bounds}, ${texel}, ${size})`];
  if (recorder.instruments.history === 'accesses') {
    const number = referent(syntax, texture!)?.isGlobal
      ? recorder.numberOf({ name, space: 'texture' })
      : UNKNOWN_VARIABLE;
    const site = recorder.site(call, 2, {
      kind: 'access',
      reads: use === 'read',
      writes: use === 'write',
      isAtomic: false,
      size: 1,
    });
    const address = `vec2u(${number}u | (${texel}.z << 16u), (${texel}.x & 0xffffu) | (${texel}.y << 16u))`;
    after.push(`${$}access(${site}, ${address}, ${Number(use === 'write')}u)`);
  }
  return { leading: [name, ...kept], after };
}
