import { childScope, type DeclIdent, type Scope, type Type, typeOfExpr } from 'wesl/core';
import { walk } from '../syntax/syntax.ts';
import { Analysis } from './analysis.ts';
import { codeTokens, openBrackets } from './tokens.ts';
import type { SourceFile } from './workspace.ts';

const MARK = 'kernelbook_caret';

/** What can be known at the caret, whatever state the statement there is in. */
export interface CaretAnalysis {
  analysis: Analysis;
  /** Parameters and local names, outermost first. */
  locals: DeclIdent[];
  /** The type of the expression asked about. */
  type?: Type;
}

/**
 * Parsers drop a half-typed statement, so this swaps it for a whole one that holds `expression`,
 * closes the function there, and analyses that.
 */
export function analyzeAtCaret(
  files: readonly SourceFile[],
  file: SourceFile,
  offset: number,
  expression = '0',
): CaretAnalysis {
  const { source } = file;
  const all = codeTokens(source);
  const tokens = all.filter(({ end }) => end <= offset);
  const open = openBrackets(tokens).map(({ index }) => index);
  const braces = open.filter((index) => tokens[index]!.text === '{');
  const statement = `${MARK}(${expression});`;
  const isBody = braces.length > 0 && !/^(?:struct|::)$/.test(tokens[braces[0]! - 2]?.text ?? '');
  let repaired = `${source}\n;fn ${MARK}_scope() { ${statement} }`;

  if (isBody) {
    let head = source.slice(0, tokens.findLast(({ text }) => /^[;{}]$/.test(text))!.end);
    let depth = braces.length;
    const loop = open.map((index) => tokens[index - 1]).find((token) => token?.text === 'for');
    if (loop && loop.start < head.length) {
      // The header of a `for` reads as the start of a block.
      head = `${head.slice(0, loop.start)}{${head.slice(head.indexOf('(', loop.end) + 1).split(';')[0]};`;
      depth++;
    }
    const next = all.find(
      ({ start, text }) =>
        start >= offset &&
        (/^(?:fn|struct|alias|override)$/.test(text) ||
          (source[start - 1] === '\n' && /^(?:@|var|const)$/.test(text))),
    );
    repaired = `${head}${statement}${'}'.repeat(depth)}\n${source.slice(next?.start ?? source.length)}`;
  }

  const analysis = new Analysis(files, { ...file, source: repaired });
  let type: Type | undefined;
  walk(analysis.syntax.ast.moduleElem, (node) => {
    if (
      node.kind === 'call-expression' &&
      repaired.startsWith(MARK, node.start) &&
      node.arguments[0]
    ) {
      type = typeOfExpr(node.arguments[0], analysis.syntax);
    }
  });
  const locals = visibleAtMark(analysis.syntax.ast.rootScope) ?? [];
  return { analysis, type, locals: locals.filter(({ isGlobal }) => !isGlobal) };
}

export function isCaretMark(name: string): boolean {
  return name.startsWith(MARK);
}

function visibleAtMark(scope: Scope): DeclIdent[] | undefined {
  const seen: DeclIdent[] = [];
  for (const item of scope.contents) {
    if (childScope(item)) {
      const inner = visibleAtMark(item);
      if (inner) return [...seen, ...inner];
    } else if (item.kind === 'decl') seen.push(item);
    else if (item.originalName === MARK) return seen;
  }
  return undefined;
}
