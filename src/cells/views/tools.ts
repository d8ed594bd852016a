// The small inputs and buttons that views share.

import { html, nothing, type TemplateResult } from 'lit';
import { live } from 'lit/directives/live.js';
import { unsafeHTML } from 'lit/directives/unsafe-html.js';
import plot from 'lucide-static/icons/chart-line.svg?raw';
import download from 'lucide-static/icons/download.svg?raw';
import fullScreen from 'lucide-static/icons/maximize.svg?raw';
import inspect from 'lucide-static/icons/sliders-horizontal.svg?raw';
import record from 'lucide-static/icons/video.svg?raw';
import zoomIn from 'lucide-static/icons/zoom-in.svg?raw';
import zoomOut from 'lucide-static/icons/zoom-out.svg?raw';
import { formatNumber } from '../../base/format.ts';

const ICONS = { download, fullScreen, inspect, plot, record, zoomIn, zoomOut };

export function toolIcon(name: keyof typeof ICONS): TemplateResult {
  return html`<span class="icon" aria-hidden="true">${unsafeHTML(ICONS[name])}</span>`;
}

export function toolButton(
  name: keyof typeof ICONS,
  label: string,
  action: () => unknown,
  pressed?: boolean,
): TemplateResult {
  return html`<button class="button" aria-label=${label} title=${label} aria-pressed=${pressed ?? nothing} @click=${action}>
    ${toolIcon(name)}
  </button>`;
}

export function tabs<T extends string>(
  label: string,
  names: Partial<Record<T, string>>,
  current: T,
  choose: (tab: T) => unknown,
): TemplateResult {
  return html`<span class="tabs" role="group" aria-label=${label}>
    ${(Object.keys(names) as T[]).map((tab) => html`<button class="button" aria-pressed=${tab === current} @click=${() => choose(tab)}>${names[tab]}</button>`)}
  </span>`;
}

export function choice<T extends string>(
  label: string,
  options: readonly T[],
  current: T,
  choose: (option: T) => unknown,
): TemplateResult {
  const onChange = (event: Event): unknown =>
    choose(options[(event.target as HTMLSelectElement).selectedIndex]!);
  return html`<label>${label}
    <select aria-label=${label} @change=${onChange}>
      ${options.map((option) => html`<option .selected=${live(option === current)}>${option}</option>`)}
    </select>
  </label>`;
}

/** A number input. With `most`, it takes only whole numbers from 0 up to that. */
export function numberField(
  label: string,
  value: number | undefined,
  set: (value: number) => unknown,
  most?: number,
): TemplateResult {
  const onChange = (event: Event): void => {
    const typed = (event.target as HTMLInputElement).valueAsNumber;
    if (!Number.isFinite(typed)) return;
    set(most === undefined ? typed : Math.max(0, Math.min(Math.round(typed), most)));
  };
  const isIndex = most !== undefined;
  return html`<label>${label}
    <input type="number" step=${isIndex ? 1 : 'any'} min=${isIndex ? 0 : nothing} max=${most ?? nothing}
      .value=${value === undefined ? '' : formatNumber(Number(value))} @change=${onChange} />
  </label>`;
}

/** The button that zooms out again. */
export function showAllButton(action: () => void): TemplateResult {
  return html`<button class="button show-all" @click=${action}>Show all</button>`;
}
