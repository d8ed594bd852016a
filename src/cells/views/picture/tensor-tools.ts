// The inputs that change how a tensor is laid out as pictures.

import { html, nothing, type TemplateResult } from 'lit';
import { extentOf, LAYOUTS, type Arrangement } from '../../../sandbox/protocol/tensor-picture.ts';
import { choice } from '../tools.ts';

type Arrange = (change: Partial<Arrangement>) => unknown;

export function axesTools(
  shape: number[],
  { layout, split }: Arrangement,
  arrange: Arrange,
): TemplateResult {
  const names = LAYOUTS.map((name) => name.toUpperCase());
  return html`
    ${choice('Axes', names, layout.toUpperCase(), (name) => arrange({ layout: LAYOUTS[names.indexOf(name)] }))}
    ${extentOf(shape, layout).channels === 3 ? html`<label><input type="checkbox" .checked=${!split} @change=${() => arrange({ split: !split })} /> Colour</label>` : nothing}
  `;
}

export function batchSlider(
  shape: number[],
  { layout, item = 0 }: Arrangement,
  arrange: Arrange,
): unknown {
  const { items } = extentOf(shape, layout);
  if (items < 2) return nothing;
  const shown = Math.min(item, items - 1);
  const step = (event: Event): unknown =>
    arrange({ item: (event.target as HTMLInputElement).valueAsNumber });
  return html`<div class="tools batch">
    <label>Batch <input type="range" aria-label="Batch" max=${items - 1} .value=${String(shown)} @input=${step} /> [${shown}] of ${items}</label>
  </div>`;
}
