import fc from 'fast-check';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { compileScript, IMPORT, RESULT } from './script.ts';

const AsyncFunction = (async () => {}).constructor as new (
  ...parts: string[]
) => (...inputs: unknown[]) => Promise<void>;
const library = { twice: (n: number) => 2 * n, Box: class {} };

/** What a body passes to `log`, with keys in order, and the kind of error that ends it. */
async function logOf(body: string) {
  const log: unknown[] = [];
  const run = new AsyncFunction(
    'log',
    'require',
    'exports',
    IMPORT,
    RESULT,
    `'use strict';${body}`,
  );
  const record = (...values: unknown[]) =>
    log.push(JSON.stringify(values, (_, value) => (value === undefined ? '(none)' : value)));
  const load = async (_: string, names: string[]) => {
    expect(Object.keys(library)).toEqual(expect.arrayContaining(names));
    return library;
  };
  await run(record, () => library, {}, load).catch((error) => log.push(error.name));
  return log;
}

function byTsc(source: string) {
  const compilerOptions = { target: ts.ScriptTarget.ESNext, module: ts.ModuleKind.CommonJS };
  // CommonJS leaves an import where it stands, so move it to where a module runs it.
  const imports = source.match(/^import \{.*/gm) ?? [];
  const hoisted = [...imports, source.replace(/^import \{.*/gm, ';')].join('\n');
  const { outputText, diagnostics } = ts.transpileModule(hoisted, {
    compilerOptions,
    reportDiagnostics: true,
  });
  return diagnostics!.length === 0 ? outputText : undefined;
}

/** `$` becomes a suffix of each statement's own, `#E` an expression, `#T` a type and `;;` an end. */
const STATEMENTS = [
  'const a$: #T = #E;; log(a$);;',
  'let a$!: #T, b$ = #E;; a$ = b$;; log(a$);;',
  'let a$ = 1\ntype T$<U = #T> = #T\n;[1, 2].forEach((n) => { a$ += n });; log(a$);;',
  'let a$ = #E\ninterface T$ { a: #T }\n(log)(a$);;',
  'let a$ = 1 as number\n(log)(a$);;',
  'declare const a$: #T;; declare function f$(): void;; declare class C$ {} log(typeof a$);;',
  'if (#E < 0) type T$ = 1;; log(1);;',
  'enum E$ { A, E$, B = #E, C = A + 7, D, "x-y" = "s" } log(E$);;',
  'const A$ = 5;; enum E$ { A$ = 1, B = A$ << 2, C = ((A$) => A$)(9) } enum E$ { D = B | 1, F } log(E$);;',
  'const enum E$ { A = -1, B, C = `c` } log(E$.A, E$.B, E$.C);;',
  '{ enum E { A = #E } log(E) } log(typeof E);;',
  'namespace N$ { export let n = #E, m: #T;; export function up() { return { n, up: ++n } } } N$.n = 4;; log(N$.up(), N$);;',
  'namespace N$ { export const { a, b: [b = 2], c = 3 } = { a: #E, b: [] } as any;; const hidden = a } log(N$);;',
  'namespace N$.M.N$ { export const a = #E } namespace N$.M { export const b = N$.a } log(N$);;',
  'namespace N$ { export const a = 1;; export enum E { A = 2 } export class C { c = a } } namespace N$ { export enum E { B = A + 1 } export const b = [a, E.B, new C(), ((a) => a)(8)] } log(N$);;',
  'function f$() { return f$.a } namespace f$ { export const a = #E } log(f$());;',
  'class C$ { static b = 1 } namespace C$ { export const a = #E } log({ ...C$ });;',
  'namespace N$ { export type T = #T;; export namespace M { interface I {} } } log(typeof N$);;',
  'namespace N$ { export const a = #E } import a$ = N$.a;; log(a$);;',
  'class C$<T> implements I, J<#T> { b = 1;; declare c: #T;; d?: #T;; e!: #T;; private static readonly f = 2;; [key: string]: any;; constructor(public a: #T, readonly z? : #T, protected y = #E) { log(this.a) } } log(new C$(#E), C$.f);;',
  'abstract class B$<T> { abstract a: #T;; abstract m(): void;; b = 1\n public ["c"]? = 2\n private *g?<U>(): #T {} } class C$ extends B$<#T> implements I { constructor(private p = 3) { log(0);; super()\n log(this.p) } override m() {} } log(new C$());;',
  'function f$(a: #T): void;; function f$(this: #T, a?: #T, { b }: #T = { b: 1 }, ...c: #T[]) { return [a, b, c] } log(f$(#E));;',
  'function f$() { return <T,>\n(a: T)\n: #T => a } log(f$()(#E));;',
  'const f$ = async <T extends #T>(a: T): Promise<\n#T\n> => <#T>{ a };; log(await f$<#T>(#E));;',
  'const o$ = { a: { b: 1 }, m<T>(this: any): #T { return this.a } };; (o$.a.b as any)++;; o$!.a!.b! += 1;; log((o$.m as any)(), o$.x?.y!.z, "a"!in o$);;',
  'for (const a of <number[]>[#E]) log(a);; for (let i: #T = 0; i < 1; i++) log(i);; try { throw 1 } catch (e: unknown) { log(e) }',
  'const id$ = <T>(a: T) => a, g$ = id$<#T>;; log(g$(#E), id$<#T>`a`, id$?.<#T>(1), new Array<#T>(1, 2));;',
  'log(twice$(#E));;\nimport { twice as twice$, type Size as S$, Shape as T$ } from "library";\nlet a$: T$;;',
  'log((await import("library")).twice(#E));;',
  'export const a$ = #E;; export type T$ = #T;; interface I$ {} export { I$, a$ as b$ };; export enum E$ { A } log(a$, E$);;',
];
const DEFAULT_EXPORTS = [
  '',
  'export default { a: log(#E), b: 2 }',
  'export default function (a: #T) {}\n(log)(1)',
  'export default (log(1), log(2))',
  'export default class { static { log(#E) } }',
  'log(named()); export default function named() { return #E }',
  'interface Only {}\nexport default Only',
];
const TYPES = [
  'number',
  'Map<string, Array<1>>',
  '{ a?: 1;\n b(): void }',
  '(<T>(a: T) => T)',
  'A.B[]',
];

const type = fc.constantFrom(...TYPES);
const { expression } = fc.letrec<{ expression: string }>((tie) => {
  const inner = tie('expression');
  const form = (text: (a: string, b: string, type: string) => string) =>
    fc.tuple(inner, inner, type).map((parts) => text(...parts));
  return {
    expression: fc.oneof(
      { maxDepth: 3 },
      fc.integer({ min: 1, max: 9 }).map(String),
      form((a, b) => `${a} + ${b}`),
      form((a, b) => `(${a} - ${b} as number * 3)`),
      form((a, _, type) => `(${a} satisfies ${type})!`),
      form((a, _, type) => `(<${type}>${a})`),
      form((a, b) => `(${a} < ${b} ? (${a}) : ${b})`),
      form((a, b) => `+((${a}) < (${b}) || ${b} > (${a}))`),
      form((a, b, type) => `(${a} ? (n: ${type}): number => n : null)?.(${b})`),
      form((a, _, type) => `+\`\${${a} as ${type}}\``),
    ),
  };
});

const cell = fc
  .record({
    statements: fc.array(fc.constantFrom(...STATEMENTS), { minLength: 1, maxLength: 4 }),
    ending: fc.constantFrom(...DEFAULT_EXPORTS),
    expressions: fc.infiniteStream(expression),
    types: fc.infiniteStream(type),
    ends: fc.infiniteStream(fc.constantFrom(';', '\n', ' // end\n', ' /* ; */ ;\n')),
  })
  .map(({ statements, ending, expressions, types, ends }) =>
    [...statements, ending]
      .map((text, index) => text.replaceAll('$', String(index)))
      .join('\n')
      .replace(/;;(?= [([])/g, ';')
      .replace(/;;/g, () => ends.next().value)
      .replace(/#E/g, () => expressions.next().value)
      .replace(/#T/g, () => types.next().value),
  );

test('a generated cell does what it does when tsc compiles it', async () => {
  await fc.assert(
    fc.asyncProperty(cell, async (source) => {
      const reference = byTsc(source);
      fc.pre(reference !== undefined);
      expect(await logOf(compileScript(source).body)).toEqual(await logOf(reference));
    }),
    { numRuns: 200, maxSkipsPerRun: 1 },
  );
});

test.each(STATEMENTS)('%j runs to its end, as with tsc', async (template) => {
  const source = template.replace(/;;/g, ';').replace(/#E/g, '6').replace(/#T/g, 'any');
  const log = await logOf(compileScript(source).body);
  expect(log).toEqual(await logOf(byTsc(source)!));
  expect(log.at(-1)).toMatch(/^\[/);
});

test.each([
  ['class A {\n  @logged m() {}\n}', /^Decorators/, { line: 2, column: 3 }],
  ['@sealed export class A {}', /^Decorators/, { line: 1, column: 1 }],
  ['export @sealed class A {}', /^Decorators/, { line: 1, column: 8 }],
  ['class A { accessor a = 1 }', /"accessor"/, { line: 1, column: 11 }],
  ['import a = require("a")', /CommonJS/, { line: 1, column: 12 }],
  ['let a: URL = import.meta.url', /import\.meta/, { line: 1, column: 14 }],
  ['let a: RegExp = /(/', /regular expression/, { line: 1, column: 17 }],
  ['let a = 1 2', /semicolon/, { line: 1, column: 10 }],
])('%j is refused with its cause and place', (source, message, position) => {
  expect(() => compileScript(source)).toThrow(
    expect.objectContaining({ message: expect.stringMatching(message), position }),
  );
});

test('an enum or namespace declares its own name only, and is no result to display', () => {
  const script = compileScript(
    'enum Mode { Mode, B = Mode + far } namespace Grid { export let n }',
  );
  expect(script).toMatchObject({ declares: ['Mode', 'Grid'], uses: ['far'], assigns: [] });
  expect(script.body).not.toContain(RESULT);
});
