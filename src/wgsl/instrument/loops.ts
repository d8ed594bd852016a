// Limits the iterations of loops, so that an endless one cannot hang the GPU.

import type { ForElem, LoopElem, WhileElem } from 'wesl/core';
import { walk, type Node } from '../syntax/syntax.ts';
import { callsCollective, reachedFrom } from '../reflect/usage.ts';
import type { Recorder } from './recorder.ts';

export type Loop = ForElem | WhileElem | LoopElem;

/**
 * The flag's value once a loop has run out. It is not 1, which a fragment's helper invocation could
 * read by chance, since its atomics are indeterminate.
 */
const HALTED = '0x4a175eedu';
/** A loop checks whether another invocation has run out at its first iteration, and then this often. */
const POLL_INTERVAL = 1024;

export function hasLoop(root: Node): boolean {
  let found = false;
  walk(root, ({ kind }) => (found ||= kind === 'for' || kind === 'while' || kind === 'loop'));
  return found;
}

export function capDeclarations({ $, instruments: { loops, logged, history } }: Recorder): string {
  if (!loops) return '';
  // A halt also ends the later calls that share the log, but a checked call answers for itself.
  const halted = history ? `${HALTED} + 1u + ${$}call.serial` : HALTED;
  return `
var<private> ${$}spent: u32;
var<private> ${$}first: bool;
var<workgroup> ${$}skip: bool;
fn ${$}halted() -> bool { return ${logged ? `atomicLoad(&${$}log.halt) == ${halted}` : 'false'}; }
fn ${$}exhausted() -> bool {
  if (${$}spent % ${POLL_INTERVAL}u == 0u && ${$}halted()) { ${$}spent = ${loops.limit}u; }
  if (${$}spent >= ${loops.limit}u) { return true; }
  ${$}spent++;
  return false;
}
fn ${$}reports() -> bool {
  ${logged ? `if (atomicExchange(&${$}log.halt, ${halted}) != ${halted}) { ${$}first = true; }` : ''}
  return ${$}first;
}`;
}

/** A loop with a barrier cannot give up by itself, but later workgroups need not start. */
export function skipIfHalted({ $ }: Recorder): string {
  return `if (${$}halted()) { ${$}skip = true; } if (workgroupUniformLoad(&${$}skip)) { return; }`;
}

/**
 * What goes before a loop, and at the top of its body, where `continue` cannot skip it. The first
 * invocation to run out logs each loop that it leaves, with the iterations that it had made there.
 */
export function capOf(recorder: Recorder, loop: Loop): [before: string, guard: string] {
  const {
    syntax,
    $,
    instruments: { loops },
  } = recorder;
  if (!loops) return ['', ''];
  const trips = recorder.name('trips');
  const isLocal =
    loops.budget === 'call' ||
    [...reachedFrom(syntax, loop)].some((node) => callsCollective(syntax, node));
  // The count lives for the whole call of the function, so that an enclosing loop does not renew the
  // budget.
  const total = isLocal ? recorder.slot('u32') : undefined;
  const start = syntax.text.indexOf(
    loop.kind,
    Math.max(loop.start, loop.attributes?.at(-1)?.end ?? 0),
  );
  const record = recorder.append(
    'loop',
    { start, end: start + loop.kind.length },
    { kind: 'loop' },
    [trips],
  );
  const isOver = total ? `${total} >= ${loops.limit}u` : `${$}exhausted()`;
  const report = record && `if (${$}reports()) ${record}`;
  return [
    `var ${trips} = 0u;`,
    `if (${isOver}) { ${report} break; } ${trips}++; ${total ? `${total}++;` : ''}`,
  ];
}
