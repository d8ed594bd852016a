// Completion and signature help for WGSL.

import type { Type } from 'wesl/core';
import { pathBefore, pointee, type Analysis, type Declared } from './analysis.ts';
import { BUILTINS, type Callable } from './builtins.ts';
import { describe, spell } from './describe.ts';
import { isCaretMark, analyzeAtCaret, type CaretAnalysis } from './caret.ts';
import { closes, codeTokens, openBrackets, openerOf, tokenize, type Token } from './tokens.ts';
import * as words from './vocabulary.ts';
import { modulesFor, type SourceFile } from './workspace.ts';

interface Completion {
  label: string;
  kind: 'function' | 'variable' | 'constant' | 'field' | 'type' | 'keyword' | 'module';
  detail?: string;
  documentation?: string;
}

export interface SignatureHelp {
  signatures: {
    label: string;
    parameters: [start: number, end: number][];
    documentation: string;
  }[];
  activeSignature: number;
  activeParameter: number;
}

const list = (labels: Iterable<string>, kind: Completion['kind']): Completion[] =>
  Array.from(labels, (label) => ({ label, kind }));

/** What may be written at `offset`, likeliest first. The editor filters by the word begun. */
export function complete(
  files: readonly SourceFile[],
  file: SourceFile,
  offset: number,
): Completion[] {
  const before = tokenize(file.source.slice(0, offset));
  const touched = before.at(-1)?.end === offset ? before.at(-1) : undefined;
  if (touched?.kind === 'number' || (touched?.kind === 'comment' && !touched.text.endsWith('*/')))
    return [];
  if (touched?.kind === 'string') return [];
  const tokens = before.filter(
    (token) => token.kind !== 'comment' && !(token === touched && token.kind === 'word'),
  );
  const last = tokens.at(-1)?.text ?? '';
  const open = openBrackets(tokens);
  const inner = open.at(-1);
  const owner = (inner && tokens[inner.index - 1]?.text) ?? '';
  const keyword = tokens[tokens.findLastIndex(({ text }) => text === ';') + 1]?.text;

  if (last === '@') {
    return [...words.ATTRIBUTES].map(([label, documentation]) => ({
      label,
      kind: 'keyword',
      documentation,
    }));
  }
  if (last === '.') {
    const { type } = analyzeAtCaret(
      files,
      file,
      offset,
      file.source.slice(receiverOf(tokens), tokens.at(-1)!.start),
    );
    return type ? membersOf(pointee(type), touched?.kind === 'word' ? touched.text : '') : [];
  }
  const path = pathBefore(tokens);
  if (path.length === 1) return list(modulesFor(files, file).keys(), 'module');
  if (path.length > 1) {
    const { analysis } = analyzeAtCaret(files, { ...file, source: '' }, 0);
    return analysis.globals(path[1]).map((declared) => offer(analysis, declared));
  }
  if (last === 'import') return list(['package'], 'module');
  if (keyword === 'enable') return list(words.EXTENSIONS, 'constant');
  const choices = inner && choicesIn(owner, inner.commas);
  if (choices) {
    return choices.map((label) => {
      const [detail, documentation] = words.BUILTIN_VALUES.get(label) ?? [];
      return { label, kind: 'constant', detail, documentation };
    });
  }
  // A new name is being chosen.
  const afterVar = last === '>' && tokens[openerOf(tokens, tokens.length - 1) - 1]?.text === 'var';
  const inMembers = inner && /^(?:struct|fn)$/.test(tokens[inner.index - 2]?.text ?? '');
  if (afterVar || /^(?:let|var|const|override|fn|struct|alias|as)$/.test(last)) return [];
  if (inMembers && /^[{(,)]$/.test(last)) return [];
  if (open.length === 0 && /^[;})]?$/.test(last)) return list(words.DECLARATIONS, 'keyword');

  const found = analyzeAtCaret(files, file, offset);
  const names = [...inScope(found)].map(([label, declared]) => ({
    ...offer(found.analysis, declared),
    label,
  }));
  const types = list(words.TYPES, 'type');
  if (last === ':' || last === '->')
    return [...names.filter(({ kind }) => kind === 'type'), ...types];
  const functions = [...BUILTINS].map(([label, { signatures, description }]): Completion => ({
    label,
    kind: 'function',
    detail: signatures[0],
    documentation: description,
  }));
  const builtIn = [...functions, ...types, ...list(words.STATEMENTS, 'keyword')];
  return [...names, ...builtIn.filter(({ label }) => !names.some((name) => name.label === label))];
}

/** The forms of the innermost call around `offset`. */
export function signatureHelp(
  files: readonly SourceFile[],
  file: SourceFile,
  offset: number,
): SignatureHelp | undefined {
  const tokens = codeTokens(file.source.slice(0, offset));
  const calls = openBrackets(tokens).filter(({ index }) => tokens[index]!.text === '(');
  if (calls.length === 0) return undefined;
  const found = analyzeAtCaret(files, file, offset);
  for (const { index, commas } of calls.reverse()) {
    const at = tokens[index - 1]?.kind === 'template' ? openerOf(tokens, index - 1) - 1 : index - 1;
    if (tokens[at]?.kind !== 'word' || /^(?:fn|@)$/.test(tokens[at - 1]?.text ?? '')) continue;
    const callable = callableNamed(found, tokens[at]!.text, pathBefore(tokens.slice(0, at))[1]);
    if (!callable) continue;
    const signatures = callable.signatures.map((label) => ({
      label,
      parameters: parametersOf(label),
      documentation: callable.description,
    }));
    const fitting = signatures.findIndex(({ parameters }) => parameters.length > commas);
    return { signatures, activeSignature: Math.max(0, fitting), activeParameter: commas };
  }
  return undefined;
}

function callableNamed(found: CaretAnalysis, name: string, module?: string): Callable | undefined {
  const { analysis } = found;
  const declared = module
    ? analysis.globals(module).find((item) => item.name === name)
    : inScope(found).get(name);
  if (!declared) return BUILTINS.get(name);
  const node = declared.ident?.declElem;
  const { code, text } = describe(analysis, declared);
  if (node?.kind === 'fn') return { signatures: [code], description: text };
  if (node?.kind !== 'struct') return undefined;
  const members = node.members.map(
    (member) =>
      describe(analysis, { name: member.name.name, struct: node, place: declared.place }).code,
  );
  return { signatures: [`${name}(${members.join(', ')})`], description: text };
}

function parametersOf(label: string): [number, number][] {
  const tokens = codeTokens(label);
  const first = tokens.findIndex(({ text }) => text === '(');
  const ranges: [number, number][] = [];
  for (let [from, index] = [first + 1, first + 1]; index < tokens.length; index++) {
    const { text } = tokens[index]!;
    if (!/^[,)]$/.test(text) || openerOf(tokens, index) !== first) continue;
    if (index > from) ranges.push([tokens[from]!.start, tokens[index - 1]!.end]);
    if (text === ')') break;
    from = index + 1;
  }
  return ranges;
}

function inScope({ analysis, locals }: CaretAnalysis): Map<string, Declared> {
  const own = [...locals.map((ident) => analysis.declared(ident)).reverse(), ...analysis.globals()];
  const names = new Map<string, Declared>();
  for (const declared of own) {
    if (!names.has(declared.name) && !isCaretMark(declared.name))
      names.set(declared.name, declared);
  }
  for (const { text, declared, scope } of analysis.imports()) {
    if (declared && scope && !names.has(text)) names.set(text, declared);
  }
  return names;
}

const KINDS: Record<string, Completion['kind']> = {
  fn: 'function',
  struct: 'type',
  alias: 'type',
  const: 'constant',
  override: 'constant',
};

function offer(analysis: Analysis, declared: Declared): Completion {
  const { code, text } = describe(analysis, declared);
  const kind = KINDS[declared.ident?.declElem?.kind ?? ''] ?? 'variable';
  return {
    label: declared.name,
    kind,
    detail: code.replace(/^(?:@\w+(?:\(.*?\))? )+/, ''),
    documentation: text,
  };
}

function choicesIn(owner: string, argument: number): string[] | undefined {
  if (owner === 'var') return [words.ADDRESS_SPACES, ['read', 'read_write']][argument];
  if (owner === 'ptr') return [words.ADDRESS_SPACES, undefined, words.ACCESS_MODES][argument];
  if (owner.startsWith('texture_storage'))
    return [words.TEXEL_FORMATS, words.ACCESS_MODES][argument];
  return words.ATTRIBUTE_ARGUMENTS.get(owner)?.[argument];
}

/** Where the expression before a final dot starts. */
function receiverOf(tokens: Token[]): number {
  let index = tokens.length - 1;
  for (let token; (token = tokens[index - 1]);) {
    const after = tokens[index]!;
    const isName = token.kind === 'word' && !words.STATEMENTS.includes(token.text);
    if (after.kind === 'word' ? /^(?:\.|::)$/.test(token.text) : isName) index--;
    else if (after.kind !== 'word' && closes(token) && token.text !== '}')
      index = openerOf(tokens, index - 1);
    else break;
  }
  return tokens[index]!.start;
}

function membersOf(type: Type, begun: string): Completion[] {
  if (type.kind === 'struct') {
    return type.members.map(({ name, type }) => ({
      label: name,
      kind: 'field',
      detail: spell(type),
    }));
  }
  if (type.kind !== 'vector') return [];
  const swizzles = ['xyzw', 'rgba'].flatMap((all) => {
    const letters = [...all.slice(0, type.size)];
    const runs = letters.slice(1).map((_, index) => all.slice(0, index + 2));
    const isBegun = begun.length <= 4 && [...begun].every((letter) => letters.includes(letter));
    const longer = isBegun && begun.length < 4 ? letters.map((letter) => begun + letter) : [];
    return [...letters, ...runs, ...(isBegun && begun ? [begun] : []), ...longer];
  });
  return [...new Set(swizzles)].map((label) => {
    const result = label.length === 1 ? type.elem : { ...type, size: label.length as 2 | 3 | 4 };
    return { label, kind: 'field', detail: spell(result) };
  });
}
