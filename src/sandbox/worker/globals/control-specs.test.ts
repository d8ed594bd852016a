import { expect, test } from 'vitest';
import { controlValue } from '../../../notebook/controls.ts';
import { createCell } from '../../../notebook/model.ts';
import { structType } from '../../../wgsl/layout/layout.ts';
import { parseType } from '../../../wgsl/reflect/resolve-types.ts';
import { fieldsOf } from './control-specs.ts';

const member = (type: string, comment: string) =>
  fieldsOf(structType('P', [{ name: 'x', type: parseType(type)!, comment }]))[0];

test.each([
  ['f32', '0.5..10 = 2', { kind: 'slider', min: 0.5, max: 10, initial: [2], whole: false }],
  ['f32', 'In metres, -1e3 .. 1e3 step 5', { min: -1000, max: 1000, step: 5, initial: [0] }],
  ['f32', '', { min: 0, max: 1, initial: [0] }],
  ['u32', '1..8', { step: 1, whole: true, initial: [1] }],
  ['u32', '0..1 = 1', { kind: 'toggle', initial: [1] }],
  ['vec2f', '-1..1 = 0.5', { kind: 'slider', initial: [0.5, 0.5] }],
  ['vec3f', 'color', { kind: 'color', initial: [1, 1, 1] }],
  ['vec4f', 'colour = vec3f(1, 0.5, 0)', { kind: 'color', initial: [1, 0.5, 0, 1] }],
])('a %s with the comment %j', (type, comment, control) => {
  expect(member(type, comment).control).toMatchObject(control);
});

test('a member that no control suits is zero', () => {
  expect(member('mat2x2f', '').toValue([])).toEqual([
    [0, 0],
    [0, 0],
  ]);
});

test.each([
  [{ x: { min: 3, max: 1 } }, 'minimum below its maximum'],
  [{ x: { min: 0, max: 1, value: 2 } }, 'outside 0..1'],
  [{ x: { mni: 0 } }, "Did you mean 'min'?"],
  [{ x: 'red' }, 'such as #ff8800'],
  [{ x: { options: ['a'], value: 'b' } }, 'not among its options'],
  [5, 'expected a struct'],
])('%j is refused', (spec, message) => {
  expect(() => fieldsOf(spec)).toThrow(message);
});

test.each([
  ['4', 4],
  ['4.6', 5],
  ['1e9', 8],
  ['abc', 2],
  ['1,2', 2],
  ['', 2],
])('the stored value %j of a whole number from 1 to 8 reads as %d', (stored, value) => {
  const control = { ...member('u32', '1..8 = 2').control!, key: 'set.x' };
  expect(controlValue(control, createCell('ts', '', [`set.x=${stored}`]))).toEqual([value]);
});
