// `printf` and `assert`, which WGSL does not have.

import { typeOfExpr, type FunctionCallExpression } from 'wesl/core';
import { STRING } from '../syntax/comments.ts';
import { applyEdits, type Edit, type MappedText, type Range } from '../syntax/mapped-text.ts';
import { referent, walk, type Node, type Syntax } from '../syntax/syntax.ts';
import { spell, type Conversion, type Spelling } from './format.ts';
import { MOST_VALUES } from './log-layout.ts';

/** A `printf` or `assert` that is wrongly written. */
export class PrintError extends Error {
  constructor(
    readonly range: Range,
    message: string,
  ) {
    super(message);
  }
}

/** The name of a call, unless it is of a function that the program declares. */
export function builtinName(syntax: Syntax, call: FunctionCallExpression): string | undefined {
  const name = call.function.kind === 'type' ? call.function.name.refIdentElem : call.function;
  return referent(syntax, name) ? undefined : name.ident.originalName;
}

export function printsIn(syntax: Syntax, roots: Iterable<Node>): FunctionCallExpression[] {
  const calls = new Set<FunctionCallExpression>();
  for (const root of roots) {
    walk(root, (node) => {
      if (node.kind === 'call' && /^(printf|assert)$/.test(builtinName(syntax, node.call) ?? ''))
        calls.add(node.call);
    });
  }
  return [...calls];
}

/**
 * The code with each `printf` and `assert` reduced to evaluating its arguments, so that the
 * compiler can check it.
 */
export function withoutPrints(code: MappedText, syntax: Syntax): MappedText {
  const edits = printsIn(syntax, syntax.declarations).flatMap((call) => {
    const isAssert = builtinName(syntax, call) === 'assert';
    const kept = call.arguments.filter(({ start }) => syntax.text[start] !== '"');
    const [open, close] = isAssert ? ['_ = true && (', ')'] : ['_ = (', ')'];
    const gaps = kept.map(({ start }, index): Edit => ({
      start: kept[index - 1]?.end ?? call.start,
      end: start,
      text: index > 0 ? `${close}; ${open}` : open,
    }));
    return [
      ...gaps,
      {
        start: kept.at(-1)?.end ?? call.start,
        end: call.end,
        text: kept.length > 0 ? close : '_ = 0',
      },
    ];
  });
  return applyEdits(code, edits);
}

/** @throws PrintError */
export function checkPrint(syntax: Syntax, call: FunctionCallExpression): void {
  if (builtinName(syntax, call) === 'printf') spellPrint(syntax, call, () => 'value');
  else if (call.arguments.length !== 1)
    throw new PrintError(call, 'assert takes one condition, as in assert(i < n);');
}

/** `nameOf` gives the name under which the nth value after the format is held. @throws PrintError */
export function spellPrint(
  syntax: Syntax,
  call: FunctionCallExpression,
  nameOf: (index: number) => string,
): Spelling {
  const [first, ...values] = call.arguments;
  const literal =
    first && new RegExp(`^${STRING.source}`).exec(syntax.text.slice(first.start, call.end))?.[0];
  if (!first || !literal)
    throw new PrintError(call, 'printf takes a format first, as in printf("i=%u", i);');
  const spelling: Spelling = { format: [], words: [] };
  let used = 0;
  for (const match of literal
    .slice(0, -1)
    .matchAll(/%([-+0]*)(\d{0,2})(?:\.(\d\d?))?(.?)|\\(.)|(?!^)[^%\\]+/g)) {
    const [whole, flags, width, precision, letter, escaped] = match;
    const range = {
      start: first.start + match.index,
      end: first.start + match.index + whole.length,
    };
    if (letter === undefined || whole === '%%') {
      spelling.format.push(
        escaped ? ({ n: '\n', t: '\t' }[escaped] ?? escaped) : whole === '%%' ? '%' : whole,
      );
      continue;
    }
    if (!/^[dufx]$/.test(letter))
      throw new PrintError(range, `printf has %d, %u, %f, %x and %%, but no '${whole}'.`);
    const value = values[used];
    if (!value) throw new PrintError(range, `printf has no value for this ${whole}.`);
    const type = typeOfExpr(value, syntax);
    const { scalar } =
      type.kind === 'scalar' ? type : type.kind === 'vector' ? type.elem : { scalar: undefined };
    if (!scalar) {
      const advice =
        type.kind === 'unknown'
          ? 'Kernelbook cannot tell the type of this one. Convert it, as in f32(…).'
          : `this is a ${type.kind}.`;
      throw new PrintError(value, `printf takes scalars and vectors, and ${advice}`);
    }
    const isFloat = /f/.test(scalar);
    if (letter !== 'x' && isFloat !== (letter === 'f')) {
      throw new PrintError(
        range,
        `${whole} takes ${isFloat ? 'an integer' : 'a float'}, but its value is ${scalar}. Use ${isFloat ? '%f' : scalar === 'u32' ? '%u' : '%d'}.`,
      );
    }
    const conversion = {
      letter,
      flags,
      width: Number(width),
      precision: precision ? Number(precision) : undefined,
    };
    const { format, words } = spell(type, nameOf(used++), conversion as Conversion);
    spelling.format.push(...format);
    spelling.words.push(...words);
  }
  if (values[used])
    throw new PrintError(values[used]!, 'The format of this printf has no % for this value.');
  if (spelling.words.length > MOST_VALUES)
    throw new PrintError(call, `One printf takes up to ${MOST_VALUES} numbers.`);
  return spelling;
}
