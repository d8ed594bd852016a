// Writes the statements of one function out again, with what the instruments add.

import {
  typeOfDecl,
  typeOfExpr,
  type BlockElem,
  type DeclIdent,
  type ExpressionElem,
  type FnElem,
  type FunctionCallExpression,
  type IfElem,
  type Statement,
  type Type,
} from 'wesl/core';
import type { Range } from '../syntax/mapped-text.ts';
import { textOf } from '../syntax/syntax.ts';
import {
  access,
  barrier,
  callParts,
  expression,
  reference,
  type Reference,
  type Use,
} from './expressions.ts';
import { spell, type Format } from './format.ts';
import { MOST_VALUES } from './log-layout.ts';
import { capOf, type Loop } from './loops.ts';
import { builtinName, spellPrint } from './prints.ts';
import type { Recorder } from './recorder.ts';
import type { StepKind } from './sites.ts';
import { texelAccess } from './textures.ts';

/** A value to record at a step. */
type StepValue = Pick<Reference, 'again' | 'type' | 'label' | 'indices'>;

const FLOAT = 'bitcast<u32>(f32(';

export class Statements {
  constructor(
    readonly recorder: Recorder,
    readonly fn: FnElem,
    /** A name for the function's return type that no local can hide. */
    readonly resultType: string,
  ) {}

  list(statements: Statement[]): string {
    return statements.map((statement) => this.#statement(statement)).join('\n');
  }

  step(range: Range, step: StepKind, shown: StepValue[] = []): string {
    if (this.recorder.instruments.history !== 'steps') return '';
    const words: string[] = [];
    const values: { name: Format; value: Format }[] = [];
    for (const { again, type, label, indices } of shown) {
      const spelt = spell(type, again);
      if (
        spelt.words.length === 0 ||
        words.length + indices.length + spelt.words.length > MOST_VALUES
      )
        continue;
      words.push(...indices, ...spelt.words);
      values.push({ name: label, value: spelt.format });
    }
    return this.recorder.append(
      'history',
      range,
      { kind: 'step', step, function: this.fn.name.ident.originalName, values },
      words,
    );
  }

  declared(ident: DeclIdent): StepValue {
    const name = ident.originalName;
    return {
      again: name,
      type: typeOfDecl(ident, this.recorder.syntax),
      label: [name],
      indices: [],
    };
  }

  #statement(node: Statement): string {
    const { recorder } = this;
    const { syntax } = recorder;
    const attributes = (node.attributes ?? [])
      .map((attribute) => textOf(syntax, attribute))
      .join(' ');
    switch (node.kind) {
      case 'block':
        return `${attributes} { ${this.list(node.body)} }`;
      case 'let':
      case 'var':
        return this.#declaration(node);
      case 'assign': {
        if (node.lhs.kind === 'phony')
          return `_ = ${this.#value(node.rhs)}; ${this.step(node, 'statement')}`;
        return this.#store(
          node,
          node.lhs,
          () => ` ${node.op.value} ${this.#value(node.rhs)}`,
          node.op.value === '=' ? 'write' : 'modify',
        );
      }
      case 'increment':
      case 'decrement':
        return this.#store(
          node,
          node.target,
          () => (node.kind === 'increment' ? '++' : '--'),
          'modify',
        );
      case 'call':
        return this.#call(node.call);
      case 'if':
        return `${attributes} { ${this.#if(node)} }`;
      case 'switch': {
        const clauses = node.clauses.map(({ selectors, body }) => {
          const cases = selectors.map((selector) =>
            selector === 'default' ? selector : textOf(syntax, selector),
          );
          return `case ${cases.join(', ')}: ${this.#block(body)}`;
        });
        return `${attributes} { ${this.step(node.selector, 'statement')} switch ${this.#value(node.selector)} { ${clauses.join('\n')} } }`;
      }
      case 'for':
      case 'while':
      case 'loop':
        return `${attributes} { ${this.#loop(node)} }`;
      case 'return': {
        if (!node.value) return `${this.step(node, 'return')} return;`;
        if (recorder.instruments.history !== 'steps') return `return ${this.#value(node.value)};`;
        const again = recorder.name('result');
        const shown = {
          again,
          type: typeOfExpr(node.value, syntax),
          label: ['return'],
          indices: [],
        };
        return `let ${again}: ${this.resultType} = ${this.#value(node.value)}; ${this.step(node, 'return', [shown])} return ${again};`;
      }
      case 'break':
      case 'continue':
      case 'discard':
        return `${this.step(node, 'statement')} ${node.kind};`;
      default:
        return `${textOf(syntax, node).replace(/;$/, '')};`;
    }
  }

  #value(node: ExpressionElem): string {
    return expression(this.recorder, node);
  }

  #block(block: BlockElem): string {
    return this.#statement(block);
  }

  #condition(node: ExpressionElem): string {
    const { recorder } = this;
    if (recorder.instruments.history !== 'steps') return this.#value(node);
    const values = [
      { name: ['condition'], value: spell({ kind: 'scalar', scalar: 'bool' }, '').format },
    ];
    const site = recorder.site(node, 1, {
      kind: 'step',
      step: 'condition',
      function: this.fn.name.ident.originalName,
      values,
    });
    return `${recorder.$}condition(${site}, ${this.#value(node)})`;
  }

  #if({ condition, body, else: otherwise }: IfElem): string {
    const head = `if ${this.#condition(condition)} ${this.#block(body)}`;
    if (!otherwise) return head;
    return `${head} else ${otherwise.kind === 'if' ? this.#if(otherwise) : this.#block(otherwise)}`;
  }

  /** `for` and `while` become the `loop` that WGSL defines them as, where their parts are statements. */
  #loop(node: Loop): string {
    const [before, guard] = capOf(this.recorder, node);
    if (node.kind !== 'loop') {
      const init = node.kind === 'for' && node.init ? this.#statement(node.init) : '';
      const test = node.condition ? `if !(${this.#condition(node.condition)}) { break; }` : '';
      const body = this.#block(node.body);
      const update = node.kind === 'for' && node.update ? this.#statement(node.update) : '';
      return `${before} ${init} loop { ${test} ${guard} ${body} continuing { ${update} } }`;
    }
    const body = this.list(node.body.body.filter(({ kind }) => kind !== 'continuing'));
    const last = node.continuing?.body.body.at(-1);
    const breakIf =
      node.continuing?.breakIf ?? (last?.kind === 'break' ? last.condition : undefined);
    const continuing = this.list(
      node.continuing?.body.body.filter(({ kind }) => kind !== 'break') ?? [],
    );
    return `${before} loop { ${guard} ${body} continuing { ${continuing} ${breakIf ? `break if ${this.#condition(breakIf)};` : ''} } }`;
  }

  #declaration(node: Statement & { kind: 'let' | 'var' }): string {
    const { recorder } = this;
    const { ident } = node.name.decl;
    const head = node.init
      ? recorder.syntax.text.slice(node.start, node.init.start)
      : textOf(recorder.syntax, node).replace(/;$/, '');
    const shown = this.declared(ident);
    if (!node.init || !recorder.instruments.history || shown.type.kind !== 'ptr') {
      return `${head}${node.init ? this.#value(node.init) : ''}; ${this.step(node, 'statement', [shown])}`;
    }
    const { text, shared } = reference(recorder, node.init);
    if (shared) recorder.addresses.set(ident, recorder.name(`${shown.type.space}_address`));
    return `${head}${text}; ${shared ? `let ${recorder.addresses.get(ident)} = ${shared.address};` : ''} ${this.step(node, 'statement')}`;
  }

  #store(node: Range, target: ExpressionElem, rest: () => string, use: Use): string {
    const { recorder } = this;
    if (!recorder.instruments.history) return `${textOf(recorder.syntax, target)}${rest()};`;
    const found = reference(recorder, target);
    const store = `${found.text}${rest()};`;
    const checks = found.shared
      ? this.#finite(node, textOf(recorder.syntax, target), found.type, found.again)
      : '';
    return `${store} ${discarded(access(recorder, target, found, use))} ${checks} ${this.step(node, 'statement', [found])}`;
  }

  /** Looks for NaN and infinity among the floats of a value that has been stored. */
  #finite(range: Range, name: string, type: Type, again: string): string {
    const floats = spell(type, again).words.filter((word) => word.startsWith(FLOAT));
    if (floats.length === 0) return '';
    const site = this.recorder.site(range, 1, { kind: 'nan', name });
    return floats
      .map((word) => `${this.recorder.$}finite(${site}, f32(${word.slice(FLOAT.length)};`)
      .join(' ');
  }

  #call(call: FunctionCallExpression): string {
    const { recorder } = this;
    const { syntax, instruments } = recorder;
    const name = builtinName(syntax, call) ?? '';
    const step = (kind: StepKind = 'statement'): string => this.step(call, kind);
    if (name === 'assert') {
      const [condition] = call.arguments as [ExpressionElem];
      const record = recorder.append(
        'assert',
        call,
        { kind: 'assert', condition: textOf(syntax, condition) },
        [],
      );
      return `if !(${this.#condition(condition)}) { ${record} }`;
    }
    if (name === 'printf') {
      const values = call.arguments
        .slice(1)
        .map((value) => [recorder.name('value'), this.#value(value)]);
      const { format, words } = spellPrint(syntax, call, (index) => values[index]![0]!);
      const lets = values.map(([held, value]) => `let ${held} = ${value};`);
      return `${lets.join(' ')} ${recorder.append('print', call, { kind: 'print', format }, words)} ${step()}`;
    }
    if (!instruments.history) return `${textOf(syntax, call)};`;
    const space = /^(workgroup|storage|texture)Barrier$/.exec(name)?.[1] as 'storage' | undefined;
    if (space) return `${name}(); ${discarded(barrier(recorder, call, space))} ${step('barrier')}`;
    if (name === 'textureStore') return this.#textureStore(call);
    const { text, after } = callParts(recorder, call);
    return `${text}; ${discarded(...after)} ${step()}`;
  }

  #textureStore(call: FunctionCallExpression): string {
    const { recorder } = this;
    const texture = typeOfExpr(call.arguments[0]!, recorder.syntax);
    const format = (texture.kind === 'texture' && texture.format) || '';
    const scalar = format.endsWith('uint') ? 'u32' : format.endsWith('sint') ? 'i32' : 'f32';
    const type: Type = { kind: 'vector', size: 4, elem: { kind: 'scalar', scalar } };
    const {
      leading: [name, ...place],
      after,
    } = texelAccess(recorder, call, 'write', expression);
    const held = [...place, ''].map(() => recorder.name('value'));
    const again = held.at(-1)!;
    return `${place.map((text, index) => `let ${held[index]} = ${text};`).join(' ')}
      let ${again}: vec4<${scalar}> = ${this.#value(call.arguments.at(-1)!)};
      textureStore(${name}, ${held.join(', ')}); ${discarded(...after)} ${this.#finite(call, name!, type, again)}
      ${this.step(call, 'statement', [{ again, type, label: [name!], indices: [] }])}`;
  }
}

function discarded(...calls: string[]): string {
  return calls.flatMap((call) => (call ? `_ = ${call};` : [])).join(' ');
}
