// Colours for code that has no live editor. It follows Monaco's grammars closely enough that
// nothing seems to change when the editor takes over, at a thousandth of the size.

import { language as wgsl } from 'monaco-editor/languages/definitions/wgsl/wgsl.js';
import { KINDS, type Grammar, type Language } from '../notebook/kinds.ts';

type TokenKind = 'comment' | 'string' | 'number' | 'keyword' | 'builtin' | 'attribute';

const TOKEN =
  /(\/\/.*|\/\*[^]*?(?:\*\/|$))|('(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*"|`(?:\\[^]|[^`\\])*`)|(\d[\w.]*)|@?[\p{L}_$][\p{L}\d_$]*/gu;

const KEYWORDS: Record<Grammar, Set<string>> = {
  wgsl: new Set(wgsl.keywords),
  typescript: new Set(
    `as async await boolean break case catch class const continue default delete do else enum export
    extends false finally for from function if import in instanceof interface let new null number of
    return string switch this throw true try type typeof undefined var void while yield`.split(
      /\s+/,
    ),
  ),
};

const WGSL_BUILTINS = new Set([
  ...wgsl.atoms,
  ...wgsl.predeclared_enums,
  ...wgsl.predeclared_types,
  ...wgsl.predeclared_type_generators,
  ...wgsl.predeclared_type_aliases,
  ...wgsl.predeclared_intrinsics,
  'assert',
  'printf',
]);

const IS_BUILTIN: Record<Grammar, (word: string) => boolean> = {
  wgsl: (word) => WGSL_BUILTINS.has(word),
  typescript: (word) => /^[A-Z]/.test(word),
};

/** The whole of `source`, in pieces. */
export function highlight(source: string, language: Language): [string, TokenKind?][] {
  const { grammar } = KINDS[language];
  if (!grammar) return [[source]];
  const pieces: [string, TokenKind?][] = [];
  let end = 0;
  for (const match of source.matchAll(TOKEN)) {
    const kind = kindOf(match, grammar);
    if (!kind) continue;
    pieces.push([source.slice(end, match.index)], [match[0], kind]);
    end = match.index + match[0].length;
  }
  return [...pieces, [source.slice(end)]];
}

function kindOf(
  [text, comment, string, number]: RegExpExecArray,
  grammar: Grammar,
): TokenKind | undefined {
  if (comment) return 'comment';
  if (string) return 'string';
  if (number) return 'number';
  if (text.startsWith('@')) return 'attribute';
  if (KEYWORDS[grammar].has(text)) return 'keyword';
  return IS_BUILTIN[grammar](text) ? 'builtin' : undefined;
}
