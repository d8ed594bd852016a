import { expect, test } from 'vitest';
import { compileScript, guessDeclarations, IMPORT, RESULT } from './script.ts';

async function resultOf(source: string) {
  const run = new Function(
    IMPORT,
    `return async () => { let ${RESULT}; ${compileScript(source).body}\n; return ${RESULT} }`,
  );
  return run(async (name: string) => ({ name, default: 7 }))();
}

test('finds the top-level names, and those taken from outside', () => {
  const script = compileScript(`
    import { a as b } from 'kernelbook';
    import type { T } from 'kernelbook';
    const { c, d: [e] } = outer as T;
    export function f(data: Shape) { const inner = data + other.member; return inner; }
    class G { x = field; }
    enum H { I }
    if (c) { var hoisted = 1; let local = 2; }
    count += 1;`);
  expect(script.declares.toSorted()).toEqual(['G', 'H', 'b', 'c', 'e', 'f', 'hoisted']);
  expect(script.uses.toSorted()).toEqual(['count', 'field', 'other', 'outer']);
  expect(script.assigns).toEqual(['count']);
});

test.each([
  ['1 + 1 // two', 2],
  ['const a: number = await Promise.resolve(3)\na;;', 3],
  ['({ a: 1 });', { a: 1 }],
  ['1; const a = 2;', undefined],
  ["import x, { name as y } from 'm'; import * as z from 'n'; [x, y, z.name]", [7, 'm', 'n']],
  ['export const a = 4; export { a as b }; a', 4],
])('the result of %j is its last expression', async (source, expected) => {
  expect(await resultOf(source)).toEqual(expected);
});

test('positions in the body lead back past stripped types and rewritten imports', () => {
  const source =
    "import {\n  a,\n} from 'm'; const b: Map<string, number> = one();\ntwo<string>(b as never, three());";
  const script = compileScript(source);
  const positionOf = (text: string, word: string) => {
    const lines = text.slice(0, text.indexOf(word)).split('\n');
    return { line: lines.length, column: lines.at(-1)!.length + 1 };
  };
  for (const word of ['one', 'two', 'three']) {
    expect(script.locate(positionOf(script.body, word))).toEqual(positionOf(source, word));
  }
});

test.each([
  ['const a = 1;\nconst b: number = ;', { line: 2, column: 19 }],
  ['let a: number = 1;\nlet b: string, a;', { line: 2, column: 16 }],
  ['1;\n  return 2;', { line: 2, column: 3 }],
])('the syntax error in %j has its place', (source, position) => {
  expect(() => compileScript(source)).toThrow(expect.objectContaining({ position }));
});

test('a broken cell still tells what it means to declare', () => {
  const source = 'const größe = (;\n  let inner;\nconst { a, b } = x;\nasync function f(y) {';
  expect(guessDeclarations(source)).toEqual(['größe', 'a', 'b', 'f']);
});
