import { html, nothing, type TemplateResult } from 'lit';
import { customElement, property } from 'lit/decorators.js';
import { live } from 'lit/directives/live.js';
import { KbElement } from '../../../ui/element.ts';
import { controlValue, controlWord, fitControl, type Control } from '../../../notebook/controls.ts';
import type { Cell } from '../../../notebook/model.ts';
import { formatSetting } from '../../../base/format.ts';
import { icon } from '../../../ui/icons.ts';
import './controls.css';

/** The controls of a cell. Their values live in the cell's words, and so in the file. */
@customElement('kb-controls-view')
export class KbControlsView extends KbElement {
  @property({ attribute: false }) controls: readonly Control[] = [];
  @property({ attribute: false }) cell!: Cell;

  override render(): TemplateResult {
    return html`${this.controls.map((control) => this.#row(control))}`;
  }

  #row(control: Control): TemplateResult {
    const value = controlValue(control, this.cell);
    return html`<div class="control" role="group" aria-label=${control.name}>
      <span class="name">${control.name}</span>
      <span class="inputs">${this.#inputs(control, value)}</span>
      <button
        class="button reset"
        aria-label="Reset ${control.name}"
        title="Reset"
        ?disabled=${!controlWord(control, value)}
        @click=${() => this.#set(control, control.initial)}
      >
        ${icon('undo')}
      </button>
    </div>`;
  }

  #inputs(control: Control, value: number[]): unknown {
    const { kind, name, options = [] } = control;
    const read =
      (toValue: (input: HTMLInputElement) => number[]) =>
      (event: Event): void =>
        this.#set(control, toValue(event.target as HTMLInputElement));
    switch (kind) {
      case 'toggle':
        return html`<input type="checkbox" role="switch" aria-label=${name} .checked=${live(value[0] === 1)}
          @change=${read((input) => [Number(input.checked)])} />`;
      case 'choice':
        return html`<select aria-label=${name} @change=${read((input) => [Number(input.value)])}>
          ${options.map((text, index) => html`<option value=${index} .selected=${live(index === value[0])}>${text}</option>`)}
        </select>`;
      case 'color':
        return html`<span class="line">
            <input type="color" aria-label=${name} .value=${live(hexOf(value))}
              @input=${read((input) => [...channelsOf(input.value), ...value.slice(3)])} />
            <code>${hexOf(value)}</code>
          </span>
          ${value.length === 4 ? this.#slider(control, value, 3, 'alpha') : nothing}`;
      case 'slider':
        return value.map((_, index) =>
          this.#slider(control, value, index, value.length > 1 ? 'xyzw'[index] : undefined),
        );
    }
  }

  #slider(control: Control, value: number[], index: number, part?: string): TemplateResult {
    const { name, min, max, step } = control;
    const label = part ? `${name} ${part}` : name;
    const text = formatSetting(value[index]!);
    const set = (event: Event): void => {
      const typed = (event.target as HTMLInputElement).valueAsNumber;
      if (Number.isFinite(typed)) this.#set(control, value.with(index, fitControl(control, typed)));
    };
    // An entry that was empty or out of range gives way to the value that counts.
    const settle = (event: Event): void => {
      set(event);
      (event.target as HTMLInputElement).value = text;
    };
    return html`<span class="line">
      ${part ? html`<small>${part}</small>` : nothing}
      <input type="range" aria-label=${label} min=${min} max=${max} step=${step} .value=${live(text)} @input=${set} />
      <input type="number" aria-label="${label} value" min=${min} max=${max} step=${control.whole ? 1 : 'any'} .value=${text} @change=${settle} />
    </span>`;
  }

  #set(control: Control, value: number[]): void {
    this.emit('kb-control', { key: control.key, value: controlWord(control, value) });
  }
}

function hexOf(channels: number[]): string {
  const bytes = channels
    .slice(0, 3)
    .map((value) => Math.round(255 * Math.min(Math.max(value, 0), 1)));
  return `#${bytes.map((byte) => byte.toString(16).padStart(2, '0')).join('')}`;
}

function channelsOf(hex: string): number[] {
  return hex.match(/\w\w/g)!.map((pair) => Number((parseInt(pair, 16) / 255).toFixed(4)));
}

declare global {
  interface HTMLElementEventMap {
    'kb-control': CustomEvent<{ key: string; value: string | false }>;
  }
}
