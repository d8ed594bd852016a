// Rewrites JavaScript so that `Tasks` can follow it over each pause.

import type { Node } from 'estree';
import { CONTINUATIONS } from './tasks.ts';
import { applyEdits, type MappedCode, type Edit } from '../typescript/edits.ts';
import { childrenOf, parseJavaScript } from '../typescript/syntax.ts';

const TAKE_CALLBACKS = ['then', 'catch', 'finally'];

/**
 * Wraps each `await` and promise callback, without adding lines. The offsets handed to
 * `Continuations` are those of `before.code`.
 */
export function withContinuations(before: MappedCode): MappedCode {
  if (!/await|then|catch|finally/.test(before.code)) return before;
  const edits: Edit[] = [];
  const insert = (at: number, text: string): unknown => edits.push({ start: at, end: at, text });
  const visit = (node: Node): void => {
    for (const child of childrenOf(node).sort((a, b) => a.start - b.start)) {
      const method = wrapperOf(child, node);
      // The space parts the name from a keyword; the inner brackets keep `a, b` as one operand.
      if (method) insert(child.start, ` ${CONTINUATIONS}.${method}((`);
      visit(child);
      if (method) insert(child.end, `), ${child.start})`);
    }
  };
  visit(parseJavaScript(before));
  return applyEdits(before, edits);
}

/** The method of `Continuations` that `node` must pass through, if any. */
function wrapperOf(node: Node, parent: Node): string | undefined {
  if (parent.type === 'AwaitExpression') return 'awaited';
  if (parent.type === 'ForOfStatement' && parent.await && node === parent.right) return 'iterated';
  if (parent.type !== 'CallExpression' || node === parent.callee) return undefined;
  const { callee } = parent;
  const isChained =
    callee.type === 'MemberExpression' &&
    callee.property.type === 'Identifier' &&
    TAKE_CALLBACKS.includes(callee.property.name);
  return isChained && node.type !== 'SpreadElement' ? 'bound' : undefined;
}
