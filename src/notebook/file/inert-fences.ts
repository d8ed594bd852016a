// Fences that look like cells but are read as prose, and so never run.

import type { Token } from 'markdown-it';
import { isText, languageOfFence } from '../kinds.ts';
import type { Notebook } from '../model.ts';
import { blockParser } from './parse.ts';

export interface InertFence {
  /** Counted from 0 in the text that was parsed. */
  line: number;
  /** Why it does not run, and what to do. */
  message: string;
}

const OPENING = /^\s*(?:`{3,}|~{3,})(.*)/;
/** The first word, past what other tools put around a language: `{ts}`, `{.wgsl}`, `{code-cell} js`. */
const LANGUAGE = /^[\s{.]*(?:code-cell\}\s*)?([a-z]+)(?![\w-])/i;

export function inertFenceIn(token: Token): InertFence | undefined {
  const start = token.map?.[0] ?? 0;
  const found = (line: number, reason: string): InertFence => ({
    line: start + line,
    message: `This code does not run: ${reason}.`,
  });
  if (token.type === 'fence') {
    const language = languageIn(token.info);
    if (!language) return undefined;
    if (token.level > 0) {
      return found(0, 'it is inside a list or a quotation. Move it out, to the start of a line');
    }
    const [tag = ''] = token.info.trim().split(/\s/);
    return tag === language
      ? undefined
      : found(0, `its fence says ${tag}. Write ${language} alone`);
  }
  const isHtml = token.type === 'html_block' && !/^\s*<(?:!--|pre\b)/i.test(token.content);
  if (!isHtml && token.type !== 'code_block') return undefined;
  const line = token.content.split('\n').findIndex((text) => languageIn(OPENING.exec(text)?.[1]));
  if (line < 0) return undefined;
  return isHtml
    ? found(line, 'it is part of the HTML above it. Put a blank line between them')
    : found(line, 'its fence is indented. Move it to the start of a line');
}

/** The inert fences of a whole notebook, with their lines in its file, counted from 1. */
export function inertFencesOf({ cells, spelling }: Notebook): InertFence[] {
  return cells.flatMap(({ id, language, source }) => {
    const first = spelling?.cells.get(id)?.line ?? 1;
    return (isText({ language }) ? blockParser.parse(source, {}) : [])
      .flatMap((token) => inertFenceIn(token) ?? [])
      .map(({ line, message }) => ({ line: first + line, message }));
  });
}

/** The language that a fence names; undefined if it names none, or marks its code as only to be shown. */
function languageIn(info = ''): string | undefined {
  const word = LANGUAGE.exec(info)?.[1] ?? '';
  return languageOfFence(word) && !/\bstatic\b/.test(info) ? word : undefined;
}
