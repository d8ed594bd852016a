import { expect, test } from 'vitest';
import { createCell } from '../../notebook/model.ts';
import { withWorkOf } from './answers.ts';

const ts = (source: string, ...words: string[]) => createCell('ts', source, words);
const wgsl = (source: string, ...words: string[]) => createCell('wgsl', source, words);

test('an answer sees the learner’s edit of a cell, and the check sees the teacher’s', () => {
  const lesson = [ts('const n = 1;'), ts('', 'exercise=a'), ts('seen.push(a, n);', 'check=a')];
  const handIn = [ts('const n = 2;'), ts('seen.push(0);'), ts('const a = n;', 'exercise=a')];
  // Each cell's names hide those above, as in nested blocks.
  const code = withWorkOf(handIn, lesson).reduceRight(
    (inner, { source }) => `{${source}${inner}}`,
    '',
  );
  const seen: number[] = [];
  new Function('seen', code)(seen);
  expect(seen).toEqual([2, 1]);
});

test('a module that the learner changed goes by another name beside the teacher’s', () => {
  const lesson = [wgsl('', 'exercise=a'), wgsl('fn f() {}', 'name=util')];
  const handIn = [wgsl('import package::util::g;', 'exercise=a'), wgsl('fn g() {}', 'name=util')];
  expect(withWorkOf(handIn, lesson).map(({ words, source }) => `${words} ${source}`)).toEqual([
    'name=util_own fn g() {}',
    'exercise=a import package::util_own::g;',
    'name=util fn f() {}',
  ]);
});
