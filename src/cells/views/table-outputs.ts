// The outputs that are plain tables, with no state of their own.

import { html, nothing, type TemplateResult } from 'lit';
import { styleMap } from 'lit/directives/style-map.js';
import type { BenchOutput, DifferencesOutput } from '../../sandbox/protocol/outputs.ts';
import { formatCount, formatDuration, plural } from '../../base/format.ts';
import {
  benchFootnote,
  benchWarnings,
  intervalText,
  speedText,
  verdictText,
} from './timing/bench-text.ts';
import { caption } from './caption.ts';

export function benchFigure(output: BenchOutput): TemplateResult {
  const longest = Math.max(...output.rows.map(({ high }) => high)) || 1;
  const percent = (milliseconds: number): string => `${(100 * milliseconds) / longest}%`;
  const rows = output.rows.map(
    (row) => html`<div role="row">
      <span role="rowheader">${row.name}</span>
      <span role="cell" class="track" title="${intervalText(row)}, ${plural(row.repeats, 'run')} a sample">
        <i class="bar" style=${styleMap({ width: percent(row.median) })}></i>
        <i class="whisker" style=${styleMap({ left: percent(row.low), width: percent(row.high - row.low) })}></i>
      </span>
      <b role="cell">${formatDuration(row.median)}</b>
      <small role="cell">${[intervalText(row), speedText(row, output), verdictText(row, output)].filter(Boolean).join(' · ')}</small>
    </div>`,
  );
  return html`<div class="bench" role="table" aria-label="Benchmark">${rows}</div>
    ${benchWarnings(output).map((warning) => html`<span class="caption warning">${warning}</span>`)}
    ${caption(undefined, benchFootnote(output))}`;
}

export function differencesFigure({ rows, count, length }: DifferencesOutput): TemplateResult {
  const shown = rows.filter(({ differs }) => differs).length;
  return html`<table class="numbers">
      <thead>
        <tr><td></td><th scope="col">expected</th><th scope="col">actual</th></tr>
      </thead>
      <tbody>
        ${rows.map(
          ({ place, expected, actual, differs }) => html`<tr>
            <th scope="row">${place}</th>
            <td>${expected}</td>
            <td>${differs ? html`<mark>${actual}</mark>` : actual}</td>
          </tr>`,
        )}
      </tbody>
    </table>
    ${count > shown ? caption(undefined, `The first ${shown} of ${formatCount(count)} differences in ${plural(length, 'value')}`) : nothing}`;
}
