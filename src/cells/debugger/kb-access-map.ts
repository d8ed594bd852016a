import { html, nothing, type PropertyValues, type TemplateResult } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import { KbElement } from '../../ui/element.ts';
import type { AccessCounts, AccessMap } from '../../sandbox/protocol/debug.ts';
import { plural } from '../../base/format.ts';
import { choice } from '../views/tools.ts';
import { concerns, phaseDiagram, wire, type Subject } from './access-diagram.ts';
import { elementLabel, layOut, shortLabel, type Access, type Layout } from './access-layout.ts';
import './access-map.css';

const ALL = 'all (storage only)';
const MOST_DRAWN = 2000;
const VERBS = { read: 'reads', write: 'writes', atomic: 'atomically uses' };
const COUNTS: Record<keyof AccessCounts, string> = {
  storageReads: 'Storage reads',
  storageWrites: 'Storage writes',
  workgroupReads: 'Workgroup reads',
  workgroupWrites: 'Workgroup writes',
  barriers: 'Barriers',
};

/** Which invocation read and wrote which element, phase by phase between barriers. */
@customElement('kb-access-map')
export class KbAccessMap extends KbElement {
  @property({ attribute: false }) map!: AccessMap;
  @property() label: string | undefined;
  @state() private chosen: string | undefined;
  @state() private subject: Subject | undefined;
  #workgroups: string[] = [];
  #workgroup = ALL;
  #layout!: Layout;
  #isCut = false;

  protected override willUpdate(changed: PropertyValues): void {
    if (!changed.has('map') && !changed.has('chosen')) return;
    const { invocations, variables, accesses, chosen: asked } = this.map;
    const old = changed.get('map') as AccessMap | undefined;
    if (old && old.invocations[old.chosen!]?.label !== invocations[asked!]?.label)
      this.chosen = undefined;
    const groupOf = (invocation: number): string => invocations[invocation]!.workgroup;
    const isShared = ({ variable }: Access): boolean => variables[variable]!.space === 'workgroup';
    const groups = [...new Set([...invocations.keys()].map(groupOf))];
    this.#workgroups = groups.length > 1 ? [...groups, ALL] : groups;
    // Each workgroup has its own workgroup memory, so that is shown for one at a time.
    const telling = accesses.find(({ isFaulty }) => isFaulty) ?? accesses.find(isShared);
    const faulty = accesses.filter((access) => access.isFaulty && !isShared(access));
    const own = faulty.find(({ invocation }) => invocation === asked);
    const racesOutside = faulty.some(
      ({ invocation, variable, element }) =>
        variable === own?.variable &&
        element === own.element &&
        groupOf(invocation) !== groupOf(own.invocation),
    );
    const shownFor = asked ?? (telling && isShared(telling) ? telling.invocation : undefined);
    const usual = shownFor === undefined || racesOutside ? ALL : groupOf(shownFor);
    const workgroup = [this.chosen, usual, groups[0]].find((it) => this.#workgroups.includes(it!));
    this.#workgroup = workgroup ?? ALL;
    const isIn = (invocation: number): boolean => [ALL, groupOf(invocation)].includes(workgroup!);
    const shown = accesses.filter(
      (access) => isIn(access.invocation) && !(workgroup === ALL && isShared(access)),
    );
    this.#isCut = shown.length > MOST_DRAWN;
    const members = [...invocations.keys()].filter(isIn);
    this.#layout = layOut(this.map, members, shown.slice(0, MOST_DRAWN));
    this.subject = undefined;
  }

  protected override updated(changed: PropertyValues): void {
    if (!changed.has('map')) return;
    const phases = this.querySelector('.phases')!;
    const node = phases.querySelector(`[data-invocation="${this.map.chosen}"]`);
    if (!node) return;
    const { left, width } = phases.getBoundingClientRect();
    phases.scrollBy(node.getBoundingClientRect().left - left - width / 2, 0);
  }

  override render(): TemplateResult {
    const { map, subject } = this;
    const { phases } = this.#layout;
    const point = (subject: Subject | undefined): unknown => (this.subject = subject);
    const key = (kind: Access['kind']): TemplateResult =>
      html`<span><svg width="10" height="20" aria-hidden="true"><g class="access ${kind}">${wire(kind, [5, 1], [5, 20])}</g></svg>${kind}</span>`;
    const isFaulty = map.accesses.some((access) => access.isFaulty);
    return html`
      <div class="key">
        <b>${this.label ?? map.kernel}</b>
        ${this.#workgroups.length > 1 ? choice('Workgroup', this.#workgroups, this.#workgroup, (it) => (this.chosen = it)) : nothing}
        ${key('read')} ${key('write')} ${key('atomic')}
        ${isFaulty ? html`<span class="faults"><b aria-hidden="true">!</b>race or out of bounds</span>` : nothing}
      </div>
      <p class="reading" role="status">${subject ? this.#describe(subject) : 'Invocations are round and elements are square. Point at one to follow it.'}</p>
      <div class="phases" tabindex="0" role="group" aria-label="Access map. Left and right choose; up and down switch between invocations and elements."
        ?data-pointed=${!!subject} @keydown=${this.#onKey} @click=${this.#onClick} @blur=${() => point(undefined)}>
        ${phases.map(
          (phase) => html`<div class="phase">
            ${phases.at(-1)!.phase > 0 ? html`<p><span>${phase.phase > 0 ? `After barrier ${phase.phase}` : 'Before any barrier'}</span></p>` : nothing}
            ${phaseDiagram(map, this.#layout, phase, subject, point)}
          </div>`,
        )}
        ${phases.length === 0 ? 'No storage or workgroup memory was touched.' : nothing}
      </div>
      ${this.#counts()}
      ${map.isPartial || this.#isCut ? html`<p class="partial">This is only a part of the dispatch. A smaller one is shown whole.</p>` : nothing}
    `;
  }

  #counts(): TemplateResult {
    const members = [...this.#layout.invocations.keys()].map((at) => this.map.invocations[at]!);
    const names = (Object.keys(COUNTS) as (keyof AccessCounts)[]).filter((name) =>
      members.some(({ counts }) => counts[name] > 0),
    );
    return html`<div class="counts" tabindex="0" role="group" aria-label="Counts for each invocation"><table>
      <tr><th scope="row">Invocation</th>${members.map(({ label }) => html`<th scope="col">${shortLabel(label)}</th>`)}</tr>
      ${names.map((name) => html`<tr><th scope="row">${COUNTS[name]}</th>${members.map(({ counts }) => html`<td>${counts[name]}</td>`)}</tr>`)}
    </table></div>`;
  }

  #describe(subject: Subject): string {
    const { invocations, variables } = this.map;
    const nameOf = ({ variable, element }: Pick<Access, 'variable' | 'element'>): string =>
      `${variables[variable]!.name}[${elementLabel(variables[variable]!, element)}]`;
    const own = this.#accesses.filter((access) => concerns(access, subject));
    const isInvocation = 'invocation' in subject;
    const parts = own.slice(0, 8).map((access) => {
      const deed = isInvocation
        ? `${VERBS[access.kind]} ${nameOf(access)}`
        : `${invocations[access.invocation]!.label} ${VERBS[access.kind]}`;
      return `${deed} (line ${access.line}${access.isFaulty ? ', faulty' : ''})`;
    });
    if (own.length > parts.length)
      parts.push(plural(own.length - parts.length, 'more access', 'more accesses'));
    const name = isInvocation
      ? `Invocation ${invocations[subject.invocation]!.label}`
      : nameOf(subject);
    return `${name}: ${parts.join(', ') || 'no accesses'}`;
  }

  get #accesses(): Access[] {
    return this.#layout.phases.flatMap(({ accesses }) => accesses);
  }

  #onClick(event: Event): void {
    const node = (event.target as Element).closest<SVGElement>('[data-invocation]');
    if (node) this.emit('kb-invocation', this.map.invocations[Number(node.dataset.invocation)]!.id);
  }

  #onKey(event: KeyboardEvent): void {
    const by = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: 0, ArrowDown: 0 }[event.key];
    if (by === undefined) return;
    event.preventDefault();
    const touched = Map.groupBy(
      this.#accesses,
      ({ variable, element }) => `${variable} ${element}`,
    );
    const elements = [...touched.values()]
      .map(([access]) => ({ variable: access!.variable, element: access!.element }))
      .sort((a, b) => a.variable - b.variable || a.element - b.element);
    const invocations = [...this.#layout.invocations.keys()].map((invocation) => ({ invocation }));
    const { subject } = this;
    const isOnElement = !!subject && 'element' in subject;
    const row: Subject[] = isOnElement === (by !== 0) ? elements : invocations;
    const at = row.findIndex((other) => JSON.stringify(other) === JSON.stringify(subject));
    this.subject = row.at(at < 0 ? 0 : (at + by) % row.length);
  }
}

declare global {
  interface HTMLElementTagNameMap {
    'kb-access-map': KbAccessMap;
  }
}
