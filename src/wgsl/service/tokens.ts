// A tokenizer for half-typed WGSL, which the parser would reject.

import { endOfBlockComment } from '../syntax/comments.ts';
import type { Range } from '../syntax/mapped-text.ts';

export interface Token extends Range {
  /** `template` is an angle bracket around a type's arguments, as opposed to an operator. */
  kind: 'word' | 'number' | 'string' | 'comment' | 'template' | 'mark';
  text: string;
}

const TOKEN =
  /(\/\/.*|\/\*)|(0[xX][\da-fA-F.]*(?:[pP][-+]?\d+)?\w*|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?\w*)|([\p{XIDS}_]\p{XIDC}*)|("(?:\\.|[^"\\\n])*"?)|<<=?|>>=?|->|::|\+\+|--|&&|\|\||[-+*/%&|^<>=!]=|[^ \t\r\n]/gu;
const GROUPS = ['comment', 'number', 'word', 'string'] as const;
const GENERIC = /^(?:var|array|atomic|ptr|bitcast|vec[234]|mat[234]x[234]|texture_\w+)$/;

/** Splits any text, however broken, losing only plain white space. */
export function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  const pattern = new RegExp(TOKEN);
  const open: string[] = [];
  for (let match; (match = pattern.exec(source));) {
    const start = match.index;
    let [text] = match;
    let kind: Token['kind'] = GROUPS[match.slice(1).findIndex(Boolean)] ?? 'mark';
    if (text === '/*') text = source.slice(start, endOfBlockComment(source, start + 2));
    else if (text === '<' && GENERIC.test(tokens.at(-1)?.text ?? '')) kind = 'template';
    else if (text[0] === '>' && open.at(-1) === '<') [kind, text] = ['template', '>'];

    if (text === '(' || text === '[' || (kind === 'template' && text === '<')) open.push(text);
    else if (text === ')' || text === ']' || kind === 'template') open.pop();
    else if (text === ';' || text === '{' || text === '}') open.length = 0;
    pattern.lastIndex = start + text.length;
    tokens.push({ kind, text, start, end: pattern.lastIndex });
  }
  return tokens;
}

export function codeTokens(source: string): Token[] {
  return tokenize(source).filter(({ kind }) => kind !== 'comment');
}

export const opens = ({ kind, text }: Token): boolean =>
  kind === 'template' ? text === '<' : /^[([{]$/.test(text);

export const closes = ({ kind, text }: Token): boolean =>
  kind === 'template' ? text === '>' : /^[)\]}]$/.test(text);

/** A bracket that is still open: its index among the tokens, and the commas directly inside it. */
interface OpenBracket {
  index: number;
  commas: number;
}

/** The brackets open after the last token, outermost first. Those of an ended statement are dropped. */
export function openBrackets(tokens: Token[]): OpenBracket[] {
  const stack: OpenBracket[] = [];
  const unwindTo = (isKept: (index: number) => boolean): void => {
    while (stack.length > 0 && !isKept(stack.at(-1)!.index)) stack.pop();
  };
  const isBrace = (index: number): boolean => tokens[index]!.text === '{';
  for (const [index, token] of tokens.entries()) {
    if (token.text === ';') unwindTo((at) => isBrace(at) || tokens[at - 1]?.text === 'for');
    if (token.text === '{' || token.text === '}') unwindTo(isBrace);
    if (opens(token)) stack.push({ index, commas: 0 });
    else if (closes(token)) stack.pop();
    else if (token.text === ',' && stack.length > 0) stack.at(-1)!.commas++;
  }
  return stack;
}

/** The index of the bracket that the one at `index` closes. */
export function openerOf(tokens: Token[], index: number): number {
  return openBrackets(tokens.slice(0, index)).at(-1)?.index ?? 0;
}
