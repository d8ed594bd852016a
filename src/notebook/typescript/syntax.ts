// Parses TypeScript and JavaScript, and walks their trees.

import { parse, type ParseError } from '@babel/parser';
import type { Program as TypeScriptProgram } from '@babel/types';
import { analyze, type ScopeManager } from 'eslint-scope';
import type { Node, Program } from 'estree';
import type { MappedCode } from './edits.ts';

declare module 'estree' {
  interface BaseNodeWithoutComments {
    start: number;
    end: number;
  }
}

/** A fault in a cell's text, at an offset of the cell. */
export class ScriptError extends Error {
  constructor(
    message: string,
    readonly offset: number,
  ) {
    super(message);
  }
}

/**
 * What `tsc` reports and yet compiles, or what only the types could settle. Where the JavaScript has
 * the same fault, parsing that finds it.
 */
const TOLERATED = ['VarRedeclaration', 'ModuleExportUndefined', 'DeclarationMissingInitializer'];

export const NO_DECORATORS = 'Decorators are not supported. Call the function yourself.';

export function parseTypeScript(source: string): TypeScriptProgram {
  try {
    const { program, errors } = parse(source, {
      sourceType: 'module',
      // Decorators are parsed so that they can be refused by name.
      plugins: ['typescript', 'decorators-legacy', 'decoratorAutoAccessors'],
      createParenthesizedExpressions: true,
      attachComment: false,
      errorRecovery: true,
    });
    const fatal = errors?.find(
      (error) => error.syntaxPlugin !== 'typescript' && !TOLERATED.includes(error.reasonCode),
    );
    if (fatal) throw fatal;
    return program;
  } catch (error) {
    const refusal = refusalFor(error, (offset) => offset);
    throw source[refusal.offset] === '@' ? new ScriptError(NO_DECORATORS, refusal.offset) : refusal;
  }
}

/** Parses a module into an ESTree. */
export function parseJavaScript({ code, origin }: MappedCode): Program {
  try {
    return parse(code, {
      sourceType: 'module',
      plugins: [['estree', { classFeatures: true }]],
      createImportExpressions: true,
      attachComment: false,
      ranges: true,
    }).program as unknown as Program;
  } catch (error) {
    throw refusalFor(error, origin);
  }
}

function refusalFor(error: unknown, origin: MappedCode['origin']): ScriptError {
  const { message, loc } = error as Partial<ParseError> & Error;
  const text = /parser plugin/.test(message) ? 'Browsers do not know this syntax.' : message;
  return new ScriptError(text.replace(/ \(\d+:\d+\)$/, ''), loc ? origin(loc.index) : 0);
}

export function scopesOf(program: Program): ScopeManager {
  return analyze(program, { ecmaVersion: 2022, sourceType: 'module' });
}

/** The nodes right below one of either kind of tree. */
export function childrenOf<T extends { type: string }>(node: T): T[] {
  const children: T[] = [];
  const add = (value: unknown): void => {
    if (typeof (value as Partial<T> | null)?.type === 'string') children.push(value as T);
  };
  // This runs for every node of every cell, so it avoids the slower `flat`.
  for (const value of Object.values<unknown>(node)) {
    if (Array.isArray(value)) value.forEach(add);
    else if (typeof value === 'object') add(value);
  }
  return children;
}

/** Visits each node of an ESTree before those below it. */
export function walk(node: Node, visit: (node: Node) => void): void {
  visit(node);
  for (const child of childrenOf(node)) walk(child, visit);
}

const TRIVIA = /(?:\s+|\/\/.*|\/\*[^]*?\*\/)*/y;

/** The offset of the next token, past spaces and comments. */
export function skipTrivia(code: string, offset: number): number {
  TRIVIA.lastIndex = offset;
  TRIVIA.test(code);
  return TRIVIA.lastIndex;
}
