import { html, nothing, type TemplateResult } from 'lit';
import { customElement, property } from 'lit/decorators.js';
import { live } from 'lit/directives/live.js';
import { KbElement } from '../../ui/element.ts';
import { wordValue, type Cell, type Language } from '../../notebook/model.ts';
import { commandButton, commandItem, sendCommand } from '../commands/command-buttons.ts';
import type { CommandId } from '../commands/commands.ts';
import { LANGUAGE_NAMES } from './describe.ts';
import { isFreeCode } from '../exercises/make.ts';
import { isExercise } from '../exercises/progress.ts';
import { icon } from '../../ui/icons.ts';
import '../../ui/kb-menu.ts';

const LANGUAGE_COMMANDS: Record<Language, CommandId> = {
  prose: 'toProse',
  wgsl: 'toWgsl',
  ts: 'toTypeScript',
};

@customElement('kb-cell-toolbar')
export class KbCellToolbar extends KbElement {
  @property({ attribute: false }) cell!: Cell;

  override render(): TemplateResult {
    const { language } = this.cell;
    return html`
      <span class="button handle" title="Drag to move">${icon('grip')}</span>
      <select class="button" aria-label="Language" @change=${this.#onLanguage}>
        ${Object.entries(LANGUAGE_NAMES).map(
          ([value, name]) =>
            html`<option value=${value} .selected=${live(value === language)}>${name}</option>`,
        )}
      </select>
      ${commandButton(language === 'prose' ? 'edit' : 'run')} ${commandButton('moveUp')}
      ${commandButton('moveDown')} ${commandButton('remove')}
      <kb-menu label="Cell options" .items=${() => this.#menu()}></kb-menu>
    `;
  }

  #menu(): TemplateResult {
    const { language, words } = this.cell;
    const wordItems = html`
      <label class="menu-row">
        Name
        <input
          placeholder="for imports"
          pattern="[A-Za-z_]\\w*"
          title="Letters, digits and underscores, not starting with a digit"
          spellcheck="false"
          autocapitalize="off"
          .value=${wordValue(this.cell, 'name') ?? ''}
          @change=${this.#onName}
        />
      </label>
      ${commandItem('toggleHidden', { checked: words.includes('hidden') })}
      ${commandItem('toggleManual', { checked: words.includes('manual') })}
      ${commandItem('toggleStatic', { checked: words.includes('static') })}
      ${language === 'ts' ? commandItem('toggleChecked', { checked: words.includes('checked') }) : nothing}
      ${isFreeCode(this.cell) ? commandItem('makeExercise') : nothing}
      ${isExercise(this.cell) ? commandItem('renameExercise') : nothing}
      <hr />
    `;
    return html`${language === 'prose' ? nothing : wordItems} ${commandItem('addAbove')}
    ${commandItem('addBelow')}`;
  }

  #onLanguage(event: Event): void {
    sendCommand(this, LANGUAGE_COMMANDS[(event.target as HTMLSelectElement).value as Language]);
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
