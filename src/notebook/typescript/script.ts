// Compiles a TypeScript cell to the body of an async function, and finds the names that it declares
// and uses.

import type { ExportDefaultDeclaration, ImportDeclaration, Program } from 'estree';
import { offsetAt, positionAt, type Position } from '../../base/position.ts';
import { applyEdits, type MappedCode, type Edit } from './edits.ts';
import { stripTypes } from './strip.ts';
import { parseJavaScript, ScriptError, scopesOf, skipTrivia, walk } from './syntax.ts';

/** In a script's body: `await IMPORT(specifier, names)` gives a module. */
export const IMPORT = '$kernelbook_import';
/** In a script's body: the variable that takes the value of the last expression. */
export const RESULT = '$kernelbook_result';

/** A TypeScript cell, as the body of an async function. */
export interface Script {
  body: string;
  /** Its top-level names. */
  declares: string[];
  /** The names that it takes from outside. */
  uses: string[];
  /** Those of `uses` to which it assigns. */
  assigns: string[];
  /** From a position in the body to the same place in the cell. */
  locate(position: Position): Position;
}

export class ScriptSyntaxError extends SyntaxError {
  constructor(
    message: string,
    readonly position: Position,
  ) {
    super(message);
  }
}

/** Stands for `import` in `import(…)`. Addresses are left to the browser, which refuses the network. */
const DYNAMIC_IMPORT = `(async (name, options) => /:/.test(name) ? import(name, options) : ${IMPORT}(\`\${name}\`, []))`;

export function compileScript(source: string): Script {
  try {
    const stripped = stripTypes(source);
    const program = parseJavaScript(stripped);
    const { read, ...names } = namesOf(program);
    const body = applyEdits(stripped, [
      ...statementEdits(program, stripped.code, read),
      ...expressionEdits(program, stripped),
    ]);
    return {
      body: body.code,
      ...names,
      locate: (position) => positionAt(source, body.origin(offsetAt(body.code, position))),
    };
  } catch (error) {
    if (!(error instanceof ScriptError)) throw error;
    throw new ScriptSyntaxError(error.message, positionAt(source, error.offset));
  }
}

/** The names that a cell with a syntax error seems to declare, so that cells below can wait for it. */
export function guessDeclarations(source: string): string[] {
  const declaration =
    /^(?:export\s+)?(?:const|let|var|class|enum|namespace|import|(?:async\s+)?function\*?)\s+([[{][^\]}]*|[\p{ID_Continue}$]+)/gmu;
  return [...source.matchAll(declaration)].flatMap(
    (match) => match[1]!.match(/[\p{ID_Continue}$]+/gu) ?? [],
  );
}

/** `read` has the top-level names that the cell itself uses. */
function namesOf(
  program: Program,
): Pick<Script, 'declares' | 'uses' | 'assigns'> & { read: string[] } {
  const cell = scopesOf(program).globalScope!.childScopes[0]!;
  const names = (references: typeof cell.through): string[] => [
    ...new Set(references.map((reference) => reference.identifier.name)),
  ];
  return {
    declares: cell.variables.map((variable) => variable.name),
    uses: names(cell.through),
    assigns: names(cell.through.filter((reference) => reference.isWrite())),
    read: names(cell.variables.flatMap((variable) => variable.references)),
  };
}

/** Turns a module into a function's body. */
function statementEdits(program: Program, code: string, read: string[]): Edit[] {
  const imports = program.body.filter((node) => node.type === 'ImportDeclaration');
  // A module's imports are ready before its first statement runs, wherever they stand.
  const hoisted = imports.map((node): Edit => {
    return { start: 0, end: 0, text: importText(node, read), origin: node.start };
  });
  const last = program.body.findLast(({ type }) => !/^(?:Empty|Import)/.test(type));
  const others = program.body.flatMap((node): Edit[] => {
    const { start, end } = node;
    switch (node.type) {
      case 'ImportDeclaration':
      case 'ExportAllDeclaration':
        return [{ start, end, text: ';' }];
      // Every top-level name is shared already, so `export` in pasted code is harmless.
      case 'ExportNamedDeclaration':
        return [{ start, end: node.declaration?.start ?? end, text: ';' }];
      case 'ExportDefaultDeclaration':
        return [defaultExportEdit(node, code)];
    }
    if (node !== last || node.type !== 'ExpressionStatement') return [];
    // Stripping has ended every expression statement with a semicolon.
    return [
      { start, end: start, text: `;${RESULT} = (` },
      { start: end - 1, end, text: ');' },
    ];
  });
  return [...hoisted, ...others];
}

function defaultExportEdit({ start, declaration }: ExportDefaultDeclaration, code: string): Edit {
  const end = skipTrivia(code, start + 'export'.length) + 'default'.length;
  const isNamed = declaration.type.endsWith('Declaration') && 'id' in declaration && declaration.id;
  // After a comma, `{` or a nameless function begins an expression.
  return { start, end, text: isNamed ? ';' : ';0,' };
}

/** Edits at any depth. */
function expressionEdits(program: Program, { origin }: MappedCode): Edit[] {
  const edits: Edit[] = [];
  walk(program, (node) => {
    const { start } = node;
    if (node.type === 'ImportExpression') {
      edits.push({ start, end: start + 'import'.length, text: DYNAMIC_IMPORT });
    } else if (node.type === 'MetaProperty' && node.meta.name === 'import') {
      throw new ScriptError('A cell has no "import.meta". Read files with file().', origin(start));
    } else if (node.type === 'Literal' && 'regex' in node && !node.value) {
      throw new ScriptError('This regular expression is not valid.', origin(start));
    }
  });
  return edits;
}

function importText({ specifiers, source }: ImportDeclaration, read: string[]): string {
  const bindings = specifiers.map((specifier): [string | undefined, string] => {
    if (specifier.type === 'ImportNamespaceSpecifier') return [undefined, specifier.local.name];
    if (specifier.type === 'ImportDefaultSpecifier') return ['default', specifier.local.name];
    const { imported } = specifier;
    const name = imported.type === 'Identifier' ? imported.name : String(imported.value);
    return [name, specifier.local.name];
  });
  // As for `tsc`, a name that is never used as a value may be a type, which no module has.
  const names = bindings.flatMap(([name, local]) =>
    name === undefined || (/^\p{Lu}/u.test(name) && !read.includes(local)) ? [] : name,
  );
  const module = `(await ${IMPORT}(${JSON.stringify(source.value)}, ${JSON.stringify(names)}))`;
  const declarations = bindings.map(
    ([name, local]) => `const ${local} = ${module}${name ? `[${JSON.stringify(name)}]` : ''};`,
  );
  return declarations.join('') || `;${module};`;
}
