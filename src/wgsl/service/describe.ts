// Hover text for WGSL names.

import { typeOfDecl, type StructElem, type Type } from 'wesl/core';
import { blankComments } from '../syntax/comments.ts';
import type { Range } from '../syntax/mapped-text.ts';
import { link } from '../syntax/link.ts';
import { reflectStruct } from '../reflect/resolve-types.ts';
import { declarationsOf, parseSyntax, Unreadable } from '../syntax/syntax.ts';
import { WgslError } from '../syntax/diagnostic.ts';
import type { StructType } from '../layout/types.ts';
import { pointee, type Analysis, type Declared } from './analysis.ts';
import { BUILTINS } from './builtins.ts';
import { codeTokens } from './tokens.ts';
import { ATTRIBUTES, BUILTIN_VALUES } from './vocabulary.ts';
import { importedSources } from './workspace.ts';

export interface Description {
  /** WGSL, a line for each form. */
  code: string;
  text: string;
}

export interface Hover extends Description, Range {
  /** For a struct, or a variable of one or of an array of them. */
  layout?: StructType;
}

const SUFFIXES: Record<string, string> = { f32: 'f', f16: 'h', i32: 'i', u32: 'u' };

export function spell(type: Type): string {
  const of = ({ scalar }: { scalar: string }): string => SUFFIXES[scalar] ?? `<${scalar}>`;
  const generic = (name: string, ...parts: unknown[]): string => {
    const given = parts.filter((part) => part !== undefined);
    return given.length > 0 ? `${name}<${given.join(', ')}>` : name;
  };
  switch (type.kind) {
    case 'scalar':
      return type.scalar;
    case 'vector':
      return `vec${type.size}${of(type.elem)}`;
    case 'matrix':
      return `mat${type.cols}x${type.rows}${of(type.elem)}`;
    case 'array':
      return generic('array', spell(type.elem), type.count);
    case 'atomic':
      return generic('atomic', spell(type.elem));
    case 'ptr':
      return generic('ptr', type.space, spell(type.elem), type.access);
    case 'struct':
      return type.name;
    case 'texture':
      return generic(type.name, type.format ?? type.sampled?.scalar, type.access);
    case 'sampler':
      return type.comparison ? 'sampler_comparison' : 'sampler';
    default:
      return '?';
  }
}

/** A declaration in one line, with the comment above or beside it. */
export function describe(
  analysis: Analysis,
  { name, ident, struct, place }: Declared,
): Description {
  const { src } = (ident ?? struct!.name).srcModule;
  const quote = ({ start, end }: Range): string =>
    blankComments(src.slice(start, end)).replace(/\s+/g, ' ').trim();
  const member = struct?.members.find((other) => other.name.name === name);
  const node = member ?? ident?.declElem;
  const isOwnLine = node && node.kind !== 'param';
  const text = isOwnLine ? commentOn(src, node.start, place.end) : '';
  if (member) return { code: `${name}: ${quote(member.typeRef)}`, text };
  if (node?.kind === 'struct') return { code: `struct ${name}`, text };
  if (node?.kind === 'fn') {
    const parameters = node.params.map((parameter) => quote(parameter.name)).join(', ');
    const result = node.returnType ? ` -> ${quote(node.returnType)}` : '';
    return { code: `fn ${name}(${parameters})${result}`, text };
  }
  if (node && /^(?:alias|gvar|override)$/.test(node.kind)) {
    return { code: quote(node).replace(/;$/, ''), text };
  }
  const type = spell(typeOfDecl(ident!, analysis.syntax));
  const keyword = isOwnLine ? `${node.kind} ` : '';
  const value = node?.kind === 'const' && node.init ? ` = ${quote(node.init)}` : '';
  return { code: `${keyword}${name}${type === '?' ? '' : `: ${type}`}${value}`, text };
}

function commentOn(source: string, start: number, nameEnd: number): string {
  const lines = source.slice(0, start).split('\n');
  const above = lines.pop()!.trim() === '' ? lines : [];
  const block = above.slice(above.findLastIndex((line) => !/^\s*\/\//.test(line)) + 1);
  const beside = /^[^\n{]*?\/\/(.*)/.exec(source.slice(nameEnd))?.[1] ?? '';
  return [...block.map((line) => line.replace(/^\s*\/+ ?/, '')), beside].join(' ').trim();
}

export function hover(analysis: Analysis, offset: number): Hover | undefined {
  const tokens = codeTokens(analysis.file.source);
  const index = tokens.findIndex(
    (token) => token.kind === 'word' && token.start <= offset && offset <= token.end,
  );
  if (index < 0) return undefined;
  const { start, end, text: word } = tokens[index]!;
  const attribute = tokens[index - 1]?.text === '@' && ATTRIBUTES.get(word);
  if (attribute) return { start, end, code: `@${word}`, text: attribute };
  const value = tokens[index - 2]?.text === 'builtin' && BUILTIN_VALUES.get(word);
  if (value) return { start, end, code: `@builtin(${word}): ${value[0]}`, text: value[1] };

  const occurrence = analysis.occurrenceAt(offset);
  if (occurrence?.declared) {
    const [home, declared] = analysis.atHome(occurrence.declared);
    const isData = declared.ident?.isGlobal && declared.ident.declElem?.kind !== 'fn';
    let type = isData ? pointee(typeOfDecl(declared.ident!, home.syntax)) : undefined;
    while (type?.kind === 'array') type = type.elem;
    const layout =
      type?.kind === 'struct' && type.structElem ? layoutOf(home, type.structElem) : undefined;
    return { start, end, ...describe(home, declared), layout };
  }
  const type = occurrence?.type();
  if (type && type.kind !== 'unknown')
    return { start, end, code: `${word}: ${spell(type)}`, text: '' };
  const builtin = BUILTINS.get(word);
  return builtin && { start, end, code: builtin.signatures.join('\n'), text: builtin.description };
}

function layoutOf(analysis: Analysis, struct: StructElem): StructType | undefined {
  try {
    // Linking applies `@if` to members; a text that is broken elsewhere is laid out as it stands.
    const [{ files, file }, { name }] = analysis.atHome(analysis.declared(struct.name.ident));
    const { code, syntaxErrors } = link(file.source, importedSources(files, file));
    if (syntaxErrors.length > 0) return reflectStruct(analysis.syntax, struct);
    const linked = parseSyntax(code.text);
    const found = declarationsOf(linked, 'struct').find(
      (node) => node.name.ident.originalName === name,
    );
    return found && reflectStruct(linked, found);
  } catch (error) {
    if (error instanceof Unreadable || error instanceof WgslError) return undefined;
    throw error;
  }
}
