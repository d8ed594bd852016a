// Draws one phase of the access map as SVG: elements, invocations, and a wire for each access.

import { html, nothing, svg, type TemplateResult } from 'lit';
import type { AccessMap } from '../../sandbox/protocol/debug.ts';
import {
  elementLabel,
  shortLabel,
  type Access,
  type Layout,
  type Phase,
  type Strip,
} from './access-layout.ts';

/** One invocation, or one element. */
export type Subject = { invocation: number } | { variable: number; element: number };

const BOX = 20;
const FALL = 40;
const NAME = 20;

export function concerns(access: Access, subject: Subject): boolean {
  return 'invocation' in subject
    ? access.invocation === subject.invocation
    : access.variable === subject.variable && access.element === subject.element;
}

/** A read starts at a ring, a write ends in an arrow, and an atomic is dashed and ends in a diamond. */
export function wire(kind: Access['kind'], [x0, y0]: number[], [x1, y1]: number[]): TemplateResult {
  const [end, middle] = [kind === 'read' ? y1! : y1! - 6, (y0! + y1!) / 2];
  const tip = {
    read: svg`<circle cx=${x0} cy=${y0! + 2.5} r="2.5" />`,
    write: svg`<path class="tip" d="M${x1} ${y1}l-3.5 -7h7z" />`,
    atomic: svg`<path class="tip" d="M${x1} ${y1}l-4 -4l4 -4l4 4z" />`,
  }[kind];
  return svg`<path class="line" d="M${x0} ${y0}C${x0} ${middle} ${x1} ${middle - 4} ${x1} ${end}" />${tip}`;
}

export function phaseDiagram(
  map: AccessMap,
  { width, pitch, invocations }: Layout,
  { accesses, read, written }: Phase,
  subject: Subject | undefined,
  point: (subject: Subject | undefined) => unknown,
): TemplateResult {
  const middle = read.length > 0 ? NAME + BOX + FALL : 4;
  const bottom = middle + BOX + FALL;
  const height = written.length > 0 ? bottom + BOX + NAME : middle + BOX + 4;
  const isLit = (access: Access): boolean => !!subject && concerns(access, subject);

  const node = (own: Subject, label: string, x: number, y: number, among: Access[]): unknown => {
    const mine = among.filter((access) => concerns(access, own));
    const isInvocation = 'invocation' in own;
    const isFaulty = !isInvocation && mine.some((access) => access.isFaulty);
    const isOutside = !isInvocation && !(own.element >= 0 && own.element < lengthOf(own.variable));
    return svg`<g class=${isInvocation ? 'invocation' : 'element'} transform="translate(${x} ${y})" data-invocation=${isInvocation ? own.invocation : nothing}
      ?data-idle=${mine.length === 0} ?data-lit=${mine.some(isLit)} ?data-faulty=${isFaulty} ?data-outside=${isOutside}
      @pointerenter=${() => point(own)} @pointerleave=${() => point(undefined)}>
      <rect x=${1.5 - pitch / 2} width=${pitch - 3} height=${BOX} rx=${isInvocation ? BOX / 2 : 3} />
      <text y="13.5">${label}</text>
      ${isFaulty ? svg`<g class="fault" transform="translate(${pitch / 2 - 4} 0)"><circle r="5" /><text y="3">!</text></g>` : nothing}
    </g>`;
  };
  const lengthOf = (variable: number): number => map.variables[variable]!.length;
  const strip = ({ variable, places }: Strip, isRead: boolean): unknown => {
    const among = accesses.filter(({ kind }) => (kind === 'read') === isRead);
    const about = map.variables[variable]!;
    const xs = [...places.values()];
    return svg`<text class="name" x=${(xs[0]! + xs.at(-1)!) / 2} y=${isRead ? NAME - 7 : height - 5}>${about.name}</text>
      ${[...places].map(([element, x]) => node({ variable, element }, elementLabel(about, element), x, isRead ? NAME : bottom, among))}`;
  };
  const link = (access: Access): unknown => {
    const { kind, variable, element, invocation, isFaulty } = access;
    const strips = kind === 'read' ? read : written;
    const x = strips.find((strip) => strip.variable === variable)!.places.get(element)!;
    const own = invocations.get(invocation)!;
    return svg`<g class="access ${kind}" ?data-faulty=${isFaulty} ?data-lit=${isLit(access)}>
      ${kind === 'read' ? wire(kind, [x, NAME + BOX], [own, middle]) : wire(kind, [own, middle + BOX], [x, bottom])}
    </g>`;
  };
  return html`<svg width=${width} height=${height} aria-hidden="true">
    ${accesses.map(link)} ${read.map((it) => strip(it, true))} ${written.map((it) => strip(it, false))}
    ${[...invocations].map(([invocation, x]) => node({ invocation }, shortLabel(map.invocations[invocation]!.label), x, middle, accesses))}
  </svg>`;
}
