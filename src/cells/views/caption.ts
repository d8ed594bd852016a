import { html, nothing, type TemplateResult } from 'lit';
import type { Statistics } from '../../sandbox/protocol/look.ts';
import { formatCount } from '../../base/format.ts';
import { statisticsText } from './facts.ts';

export function caption(label: string | undefined, ...facts: string[]): TemplateResult {
  return html`<span class="caption">
    ${label ? html`<b>${label}</b>` : nothing} <span>${facts.join(' · ')}</span>
  </span>`;
}

export function statisticsLine(statistics: Statistics | undefined): TemplateResult {
  // Its room is kept, so that nothing jumps when the figures come.
  if (!statistics) return html`<span class="caption statistics">&nbsp;</span>`;
  const { nan, infinite } = statistics;
  const count = (amount: number, what: string): unknown =>
    amount > 0 ? html` · <mark>${formatCount(amount)} ${what}</mark>` : nothing;
  return html`<span class="caption statistics">${statisticsText(statistics)}${count(nan, 'NaN')}${count(infinite, 'infinite')}</span>`;
}
