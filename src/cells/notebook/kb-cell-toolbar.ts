import { html, nothing, type TemplateResult } from 'lit';
import { customElement, property } from 'lit/decorators.js';
import { live } from 'lit/directives/live.js';
import { isText, KINDS, LANGUAGES, optionsOf } from '../../notebook/kinds.ts';
import { KbElement } from '../../ui/element.ts';
import type { Cell, Language } from '../../notebook/model.ts';
import { commandButton, commandItem, sendCommand } from '../commands/command-buttons.ts';
import { isFreeCode } from '../exercises/make.ts';
import { isExercise } from '../exercises/progress.ts';
import { icon } from '../../ui/icons.ts';
import '../../ui/kb-menu.ts';

/** The buttons and the menu of one cell. */
@customElement('kb-cell-toolbar')
export class KbCellToolbar extends KbElement {
  @property({ attribute: false }) cell!: Cell;

  override render(): TemplateResult {
    const { language } = this.cell;
    return html`
      <span class="button handle" title="Drag to move">${icon('grip')}</span>
      <select class="button" aria-label="Language" @change=${this.#onLanguage}>
        ${LANGUAGES.map(
          (value) =>
            html`<option value=${value} .selected=${live(value === language)}>${KINDS[value].title}</option>`,
        )}
      </select>
      ${commandButton(isText(this.cell) ? 'edit' : 'run')} ${commandButton('moveUp')}
      ${commandButton('moveDown')} ${commandButton('remove')}
      <kb-menu label="Cell options" .items=${() => this.#menu()}></kb-menu>
    `;
  }

  #menu(): TemplateResult {
    const options = optionsOf(this.cell);
    const wordItems = html`
      <label class="menu-row">
        Name
        <input
          placeholder="for imports"
          pattern="[A-Za-z_]\\w*"
          title="Letters, digits and underscores, not starting with a digit"
          spellcheck="false"
          autocapitalize="off"
          .value=${optionsOf(this.cell).name ?? ''}
          @change=${this.#onName}
        />
      </label>
      ${commandItem('toggleHidden', { checked: options.hidden })}
      ${commandItem('toggleManual', { checked: options.manual })}
      ${commandItem('toggleStatic', { checked: options.static })}
      ${'checked' in options ? commandItem('toggleChecked', { checked: options.checked }) : nothing}
      ${isFreeCode(this.cell) ? commandItem('makeExercise') : nothing}
      ${isExercise(this.cell) ? commandItem('renameExercise') : nothing}
      <hr />
    `;
    return html`${isText(this.cell) ? nothing : wordItems} ${commandItem('addAbove')}
    ${commandItem('addBelow')}`;
  }

  #onLanguage(event: Event): void {
    sendCommand(this, `changeTo:${(event.target as HTMLSelectElement).value as Language}`);
  }

  #onName(event: Event): void {
    const input = event.target as HTMLInputElement;
    if (input.reportValidity()) this.emit('kb-word', { key: 'name', value: input.value || false });
  }
}

declare global {
  interface HTMLElementEventMap {
    'kb-word': CustomEvent<{ key: string; value: string | boolean }>;
  }
}
