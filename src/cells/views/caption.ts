// The small print under an output: its label, its size, and its statistics.

import { html, nothing, type TemplateResult } from 'lit';
import type { Statistics } from '../../sandbox/protocol/appearance.ts';
import { formatCount } from '../../base/format.ts';
import { statisticsText } from './summary-text.ts';

export function caption(label: string | undefined, ...facts: string[]): TemplateResult {
  return html`<span class="caption">
    ${label ? html`<b>${label}</b>` : nothing} <span>${facts.join(' · ')}</span>
  </span>`;
}

export function statisticsLine(statistics: Statistics | undefined): TemplateResult {
  // An empty line keeps the space, so that nothing jumps when the statistics arrive.
  if (!statistics) return html`<span class="caption statistics">&nbsp;</span>`;
  const { nan, infinite } = statistics;
  const count = (amount: number, what: string): unknown =>
    amount > 0 ? html` · <mark>${formatCount(amount)} ${what}</mark>` : nothing;
  return html`<span class="caption statistics">${statisticsText(statistics)}${count(nan, 'NaN')}${count(infinite, 'infinite')}</span>`;
}
